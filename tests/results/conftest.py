"""Small solutions for these tests, and flights made from them without a search."""

import math
from dataclasses import replace

import erfa
import pytest

from trajopt.propagation.propagator import NO_CONTACTS
from trajopt.results.assembly import solution_of
from trajopt.search.findings import Findings
from trajopt.symbolic.layout import GIVEN, LAM_MASS, LAM_P, L

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


@pytest.fixture(scope="session")
def mars(solved):
    """Least fuel: three burns."""
    return solved("earth-mars")


@pytest.fixture(scope="session")
def spiral(solved):
    """Least time: 42 eclipses, and a departure on the shadow's edge."""
    return solved("eclipse-spiral")


@pytest.fixture(scope="session")
def reflown():
    """`reflown(solution, revolutions, thrust=0.1)` flies its costates on with the thrust scaled: a failed attempt."""

    def fly(solution, revolutions, *, thrust=1.0, costates=None):
        extremal = solution._extremal
        point = extremal.first_point.copy()
        if costates is not None:
            point[LAM_P : LAM_MASS + 1] = costates
        point[GIVEN] = point[L] + math.tau * revolutions
        model = extremal.model.with_parameters(thrust=thrust * extremal.model["thrust"])
        attempt = replace(extremal, first_point=point, model=replace(model, horizon=math.inf), contacts=NO_CONTACTS)
        return solution_of(Findings(best=attempt, failure="not searched"), seed=0, method="shooting")

    return fly


@pytest.fixture(scope="session")
def long_spiral(spiral, reflown):
    """A thousand revolutions, each with an eclipse."""
    return reflown(spiral, 1000, thrust=0.03, costates=[-1, 0, 0, 0, 0, 0, 1])


def leap_second_table():
    """ERFA's, in the layout of the USNO's tai-utc.dat."""
    return "".join(
        f" {year} {_MONTHS[month - 1]}  1 =JD {sum(erfa.cal2jd(year, month, 1)):.1f}  TAI-UTC= {offset:11.7f} S "
        "+ (MJD - 41317.) X 0.0      S\n"
        for year, month, offset in erfa.leap_seconds.get()
        if year >= 1972
    )


@pytest.fixture(scope="session")
def orekit(tmp_path_factory):
    """Orekit's context, with no data set but the leap seconds. This needs Java and the `orekit` extra."""
    wrapper = pytest.importorskip("orekit_jpype")
    jpype = pytest.importorskip("jpype")
    try:
        wrapper.initVM()
    except jpype.JVMNotFoundException:
        pytest.skip("Java is not installed")
    from java.io import File
    from org.orekit.data import DataContext, DirectoryCrawler

    folder, context = tmp_path_factory.mktemp("orekit-data"), DataContext.getDefault()
    (folder / "tai-utc.dat").write_text(leap_second_table())
    context.getDataProvidersManager().addProvider(DirectoryCrawler(File(str(folder))))
    return context
