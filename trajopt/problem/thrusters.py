"""Published fits of thrust and mass flow against input power, for one thruster.

All are those of NASA's EMTG (https://github.com/nasa/EMTG). Its NEXT-C curves are fitted to Fisher, "NEXT-C flight ion
system status" (AIAA 2020-3604).
"""

from __future__ import annotations

import re
from typing import NamedTuple

from trajopt.errors import InputError
from trajopt.problem.spelling import as_word, shown


class Fit(NamedTuple):
    """The coefficients are those of rising powers of the input in kW."""

    thrust_mn: tuple[float, ...]
    mass_flow_mg_s: tuple[float, ...]
    min_power_kw: float
    max_power_kw: float


FITS = {
    "NSTAR": Fit(
        (26.337459, -51.694393, 90.486509, -36.720293, 5.145602),
        (2.5060, -5.3568, 6.2539, -2.5372, 0.36985),
        0.525,
        2.6,
    ),
    "BPT-4000 high thrust": Fit(
        (-8.597025, 77.342132, -2.118891, -1.150940, 0.173870),
        (0.352444, 6.847936, -1.632373, 0.235144, -0.011949),
        0.302,
        4.839,
    ),
    "BPT-4000 high Isp": Fit(
        (-7.181341, 72.030104, -9.517167, 1.637023, -0.095437),
        (1.244345, 3.743362, -0.802790, 0.148511, -0.008432),
        0.302,
        4.839,
    ),
    "NEXT-C high thrust": Fit(
        (-13.39446, 58.293, -5.86349, 0.34576), (0.48699, 1.87664, -0.28947, 0.01796), 0.64, 7.33
    ),
    "NEXT-C high Isp": Fit((9.19015, 26.1648, 0.60239, 0.00494), (2.08805, -0.47568, 0.2355, -0.0139), 0.64, 7.33),
}


def fit_name(written: object) -> str:
    """The key of `FITS` that is meant, whatever the letter case and the punctuation."""
    letters = _letters(written)
    near = [name for name in FITS if letters and _letters(name).startswith(letters)]
    if len(near) == 1 and _letters(near[0]) == letters:
        return near[0]
    choices = ", ".join(f'"{name}"' for name in near or FITS)
    raise InputError(f"cannot be {shown(written)}; choose from {choices}, or give the curves", "thruster.name")


def _letters(name: object) -> str:
    return re.sub(r"[\W_]", "", as_word(name))
