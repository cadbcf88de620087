"""Every public function and class says what it takes, in which units, and what it gives."""

import dataclasses
import inspect
import re
from functools import cached_property
from importlib import import_module
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
MODULES = re.findall(r"^\| `(trajopt[\w.]*)` \|", PAGE, re.MULTILINE)
# The longer endings come first.
UNITS = {
    "km3_s2": "km^3/s^2",
    "km2_s2": "km^2/s^2",
    "km_s2": "km/s^2",
    "kg_m3": "kg/m^3",
    "km_s": "km/s",
    "rad_s": "rad/s",
    "mg_s": "mg/s",
    "m2": "m^2",
    "kw": "kW",
    "mn": "mN",
    "n": "N",
    **{unit: unit for unit in ("km", "kg", "rad", "deg", "s", "h")},
}


def section(docstring, title):
    """The text under each name of a section in NumPy's style."""
    found = re.search(rf"^{title}\n-+\n(.*?)(?=\n\n\w+\n-+\n|\Z)", docstring, re.MULTILINE | re.DOTALL)
    entries = re.findall(r"^(\S.*)\n((?: +.*\n?)+)", found[1], re.MULTILINE) if found else []
    return {name.strip("* "): " ".join(text.split()) for names, text in entries for name in names.split(",")}


def lacks_unit(name, text):
    unit = next((unit for ending, unit in UNITS.items() if name.endswith(f"_{ending}")), None)
    return unit is not None and not re.search(rf"\b[Ii]n {re.escape(unit)}(?![\w/^])", text)


def arguments(function):
    return [name for name in inspect.signature(function).parameters if name not in ("self", "cls")]


def faults(name, thing):
    docstring = inspect.cleandoc(thing.__doc__ or "")
    if not docstring or docstring.startswith(f"{name.rpartition('.')[2]}("):  # which `dataclass` makes up
        yield f"{name} has no docstring"
    elif isinstance(thing, property | cached_property):
        if lacks_unit(name, docstring):
            yield f"{name} does not give its unit"
    elif inspect.isclass(thing):
        yield from class_faults(name, thing, docstring)
    else:
        yield from entry_faults(name, arguments(thing), section(docstring, "Parameters"))
        if inspect.signature(thing).return_annotation != "None" and not section(docstring, "Returns"):
            yield f"{name} does not say what it returns"


def class_faults(name, kind, docstring):
    if dataclasses.is_dataclass(kind):
        wanted = [field.name for field in dataclasses.fields(kind) if not field.name.startswith("_")]
    else:
        wanted = arguments(kind.__init__) if "__init__" in vars(kind) else []
    yield from entry_faults(name, wanted, section(docstring, "Parameters") | section(docstring, "Attributes"))
    for member, thing in inspect.getmembers(kind):
        is_own = inspect.isfunction(thing) or inspect.ismethod(thing) or isinstance(thing, property | cached_property)
        if is_own and not member.startswith("_"):
            yield from faults(f"{name}.{member}", thing)


def entry_faults(name, wanted, entries):
    yield from (f"{name} does not describe {missing}" for missing in wanted if missing not in entries)
    yield from (f"{name} describes {stray}, which it does not have" for stray in entries if stray not in wanted)
    yield from (f"{name} does not give the unit of {key}" for key, text in entries.items() if lacks_unit(key, text))


@pytest.mark.parametrize("name", MODULES)
def test_a_public_module_is_documented(name):
    module = import_module(name)
    public = {key: getattr(module, key) for key in module.__all__}
    checked = {key: thing for key, thing in public.items() if inspect.isclass(thing) or inspect.isfunction(thing)}
    assert checked
    assert [fault for key, thing in checked.items() for fault in faults(key, thing)] == []


def test_a_poor_docstring_is_caught():
    def coast(duration_s: float, mass_kg: float) -> float:
        """Coast.

        Parameters
        ----------
        duration_s
            How long, in km/s.
        thrust
            None.
        """

    assert list(faults("coast", coast)) == [
        "coast does not describe mass_kg",
        "coast describes thrust, which it does not have",
        "coast does not give the unit of duration_s",
        "coast does not say what it returns",
    ]
