"""The body that a file's states are counted from."""

from __future__ import annotations

from trajopt.orbit_files.faults import OrbitFileError, quoted
from trajopt.orbits.bodies import BODIES

_OTHER_NAMES = {
    "10": "sun", "199": "mercury", "299": "venus", "399": "earth", "301": "moon", "499": "mars",
    "599": "jupiter", "699": "saturn", "799": "uranus", "899": "neptune",  # NAIF's numbers
    "luna": "moon", "earth's moon": "moon",
    # These lie within a metre of the planet's centre.
    "mercury barycenter": "mercury", "venus barycenter": "venus", "mars barycenter": "mars",
}  # fmt: skip


def center_named(name: str, line: int | None) -> str:
    words = " ".join(name.lower().replace("_", " ").split())
    center = _OTHER_NAMES.get(words, words)
    if center not in BODIES:
        fix = "have the file written about the centre of the Sun, the Moon or a planet"
        raise OrbitFileError(f"the centre {quoted(name)} is not one that a problem can have; {fix}", line)
    return center
