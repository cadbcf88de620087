"""Checks that the parts of a mission fit each other and the rest of the problem."""

from __future__ import annotations

from dataclasses import replace

from trajopt.errors import InputError
from trajopt.problem import limits
from trajopt.problem.dates import ADD_EPOCH
from trajopt.problem.frozen import as_tuple
from trajopt.problem.known_elements import known_elements
from trajopt.problem.mission_parts import Assist
from trajopt.problem.mission_tables import numbered
from trajopt.problem.missions import mission_keys, window_s
from trajopt.problem.orbit_checks import checked_orbit, size_key
from trajopt.problem.orbit_forms import CartesianState, ClassicalOrbit, EquinoctialOrbit, Planet, is_mean
from trajopt.problem.parts import Body, Statement


def checked_assists(problem: Statement) -> tuple[Assist, ...]:
    """In their standard form."""
    given, assists = as_tuple(problem.assists), []
    if len(given) > limits.MAX_ASSISTS:
        raise InputError(f"is given {len(given)} times, and the limit is {limits.MAX_ASSISTS}; remove some", "assist")
    for number, assist in enumerate(given, 1):
        if not isinstance(assist, Assist):
            raise InputError(f"must each be Assist, not {type(assist).__name__}", "assists")
        with numbered(number, len(given)):
            assists.append(_with_checked_orbit(assist, problem.body))
    return tuple(assists)


def _with_checked_orbit(assist: Assist, body: Body) -> Assist:
    orbit, key = assist.orbit, "assist.orbit"
    if orbit is None or body.name != "sun":  # about another body, the assist itself is refused
        return assist
    if not isinstance(orbit, ClassicalOrbit | EquinoctialOrbit | CartesianState) or is_mean(orbit):
        raise InputError("must be osculating elements or a state; leave it out for the ephemeris", key)
    if orbit.epoch is None:
        raise InputError("is missing; add the date on which this orbit holds under [assist.orbit]", f"{key}.epoch")
    orbit = checked_orbit(orbit, body, key)
    if known_elements(orbit, body)["e"] >= 1:
        raise InputError("makes an open orbit, which no planet has; check the units", f"{key}.{size_key(orbit)}")
    return replace(assist, orbit=orbit)


def check_mission(problem: Statement) -> None:
    _check_engine(problem)
    if not (keys := mission_keys(problem)):
        return
    if problem.body.name != "sun":
        fix = "give duration" if keys[0] == "objective.max_duration" else "remove it"
        reason = f'belongs to a mission between planets; {fix}, or set name = "sun" under [body]'
        raise InputError(reason, keys[0])
    _check_unsupported(problem, keys[0] if "." in keys[0] else f"[{keys[0]}]".replace("[assist]", "[[assist]]"))
    _check_dates(problem)


def _check_engine(problem: Statement) -> None:
    craft = problem.spacecraft
    if problem.thruster is None:
        if problem.power is not None:
            fix = "add one, or remove [power] and set spacecraft.solar_power for a thrust that falls as 1/r^2"
            raise InputError(f"feeds a [thruster], and there is none; {fix}", "power")
        if craft.thrust_n is None:
            raise InputError("is missing; give a thrust and an exhaust velocity, or a thruster", "spacecraft.thrust")
    elif craft.thrust_n is not None:
        raise InputError("conflicts with [thruster], whose curves give it; keep one of the two", "spacecraft.thrust")
    elif craft.solar_power:
        reason = "conflicts with [thruster], whose power already falls with the distance; remove it"
        raise InputError(reason, "spacecraft.solar_power")
    elif problem.power is None:
        raise InputError(
            'is missing, and [thruster] needs it; add [power] with a line such as at_1_au = "10 kW"', "power"
        )


def _check_unsupported(problem: Statement, cause: str) -> None:
    objective, target = problem.objective, problem.target
    drifts = isinstance(target, ClassicalOrbit) and target.raan_rate_rad_s is not None
    no_mean = "mean elements are for an oblate planet"
    for key, stated, why in (
        ("spacecraft.min_burn", problem.spacecraft.min_burn_s, "a mission's burns are not held to a least length"),
        ("objective.revolutions", objective.revolutions is not None, "a mission's search chooses its own revolutions"),
        ("objective.planar", objective.planar, "a mission is always solved in three dimensions"),
        ("initial.elements", is_mean(problem.initial), no_mean),
        ("target.elements", is_mean(target), no_mean),
        ("target.raan_rate", drifts, "a drifting plane is for an oblate planet"),
        ("custom.target_equations", problem.custom and problem.custom.has_target, "a mission ends on [target] alone"),
    ):
        if stated:
            raise InputError(f"does not go with {cause}, since {why}; remove one of the two", key)


def _check_dates(problem: Statement) -> None:
    epoch, latest = problem.epoch, problem.launch and problem.launch.latest
    if epoch is None:
        if latest or problem.assists:
            needs = "launch.latest" if latest else "an assist"
            raise InputError(f"is missing, and {needs} needs it; {ADD_EPOCH}", "epoch")
        return
    if latest and latest < epoch:
        reason = f"is {latest:%Y-%m-%d %H:%M}, before the epoch, {epoch:%Y-%m-%d %H:%M}, at which the window opens"
        raise InputError(f"{reason}; swap the two, or correct the year", "launch.latest")
    objective, last_start_s = problem.objective, window_s(problem)
    flight_key = "objective.duration" if objective.duration_s else "objective.max_duration"
    flight_s = objective.duration_s or objective.max_duration_s or 0.0
    met = [assist.planet for assist in problem.assists if assist.orbit is None]
    met += [problem.target.name] if isinstance(problem.target, Planet) else []
    planets = [*met, problem.initial.name] if isinstance(problem.initial, Planet) else met
    _require_years(problem, planets, 0.0, "epoch", "move the epoch")
    _require_years(problem, planets, last_start_s, "launch.latest", "close the window sooner")
    _require_years(problem, met, last_start_s + flight_s, flight_key, "shorten the flight, or leave sooner")


def _require_years(problem: Statement, planets: list[str], t_s: float, key: str, fix: str) -> None:
    from trajopt.orbits.ephemeris import require_years  # late: only a mission needs ERFA here

    assert problem.epoch is not None
    for planet in planets:
        try:
            require_years(planet, problem.epoch, t_s)
        except ValueError as error:
            raise InputError(f"{str(error).rpartition(':')[0]}; {fix}", key) from None
