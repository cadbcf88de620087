"""The warnings that a transfer's own figures call for."""

from __future__ import annotations

from collections.abc import Mapping

from trajopt.problem.end_radii import end_radii
from trajopt.problem.model import Problem
from trajopt.results.limits import LimitOutcome

_LOW_ALTITUDE_AT_EARTH_KM = 150.0
_USUAL_FLOOR_AT_EARTH_KM = 200.0
_THRUST_MARGIN = 1e-3  # so that a start at the stated thrust, and a slight dip sunward, pass without a word


def low_pass(
    problem: Problem, lowest_altitude_km: float, limits: Mapping[str, LimitOutcome], unmet: tuple[str, ...]
) -> list[str]:
    """That the transfer rests on a floor which nobody chose, that it enters Earth's air, or both."""
    in_air = problem.body.name == "earth" and lowest_altitude_km < _LOW_ALTITUDE_AT_EARTH_KM
    air = f"under {_LOW_ALTITUDE_AT_EARTH_KM:g} km the atmosphere matters"
    floor = limits.get("floor")
    if floor is None or floor.stated or not (floor.touches or "periapsis_guard" in unmet):
        return [f"the transfer comes down to an altitude of {lowest_altitude_km:.1f} km; {air}"] if in_air else []
    rests = f"the transfer rests on the default floor, and comes down to an altitude of {lowest_altitude_km:z.1f} km"
    return ["; ".join([rests, *[air] * in_air, f"state a real floor under [limits]{_usual_floor(problem)}"])]


def _usual_floor(problem: Problem) -> str:
    """With a value only where one is customary, and both ends allow it."""
    ends = [radii.low.km for end in ("initial", "target") if (radii := end_radii(problem, end))]
    if problem.body.name == "earth" and all(km >= problem.body.radius_km + _USUAL_FLOOR_AT_EARTH_KM for km in ends):
        return f', such as min_altitude = "{_USUAL_FLOOR_AT_EARTH_KM:g} km"'
    return ", as min_altitude or min_radius"


def excess_thrust(problem: Problem, greatest_mean_n: float) -> list[str]:
    craft = problem.spacecraft
    if craft.thrust_n is None:  # a thruster has a cap
        return []
    greatest_n = greatest_mean_n * (craft.thrust_n / craft.mean_thrust_n)  # what the engine gives while it is on
    if greatest_n <= craft.thrust_n * (1 + _THRUST_MARGIN):
        return []
    cause = "solar_power has no cap" if craft.solar_power else "custom.thrust_factor rises over 1"
    warning = (
        f"the thrust reaches {greatest_n:.4g} N, {greatest_n / craft.thrust_n:.4g} times the stated "
        f"{craft.thrust_n:.4g} N, since {cause}; if the engine cannot give that, use a custom thrust_factor "
        "with a cap, such as Min(1, ...)"
    )
    return [warning]
