"""Checks that a restart delay and a least burn leave the engine time to run."""

from __future__ import annotations

from trajopt.errors import InputError
from trajopt.problem.end_radii import end_elements
from trajopt.problem.known_elements import apses_km, period_s
from trajopt.problem.missions import reference_engine
from trajopt.problem.parts import Statement
from trajopt.problem.sunlight import beta_rad, sunlit_share

_LOW_RADII = 1.5  # under this an eclipse season lasts hundreds of revolutions, and cannot be waited out
_DELAY, _BURN = "shadow.restart_delay", "spacecraft.min_burn"


def check_burns(problem: Statement) -> None:
    craft, delay_s = problem.spacecraft, problem.restart_delay_s
    burn_s, duration_s = craft.min_burn_s or 0.0, problem.objective.duration_s
    if duration_s is not None and burn_s > duration_s:
        reason = f"is {_span(burn_s)}, longer than objective.duration, {_span(duration_s)}; check its unit"
        raise InputError(reason, _BURN)
    thrust_n, exhaust_km_s = reference_engine(problem)
    used_kg = burn_s * thrust_n / (1e3 * exhaust_km_s)
    if used_kg > (most_kg := craft.mass_kg - (craft.dry_mass_kg or 0.0)):
        raise InputError(
            f"takes {used_kg:.4g} kg of propellant, and there is at most {most_kg:.4g} kg; shorten it", _BURN
        )
    for end in ("initial", "target") if problem.shadow and (delay_s or burn_s) else ():
        sunlit_s = _sunlit_stretch_s(problem, end)
        if sunlit_s is None or delay_s + burn_s < sunlit_s:
            continue
        stretch = f"the {end} orbit is sunlit for only about {_span(sunlit_s)} at a time"
        if delay_s >= sunlit_s:
            raise InputError(
                f"is {_span(delay_s)}, and {stretch}, so the engine would never restart; shorten it", _DELAY
            )
        less = f", less {_span(delay_s)} for {_DELAY}" if delay_s else ""
        raise InputError(f"is {_span(burn_s)}, and {stretch}{less}, so no burn would fit; shorten it", _BURN)


def _sunlit_stretch_s(problem: Statement, end: str) -> float | None:
    """The time from one eclipse to the next, on the long side. None unless the orbit is low and has eclipses."""
    known = end_elements(problem, end)
    if (
        "a" not in known
        or "e" not in known
        or (top_km := apses_km(known).apoapsis) > _LOW_RADII * problem.body.radius_km
    ):
        return None
    share = sunlit_share(problem, top_km, beta_rad(problem, end))
    # The shadow is crossed no faster than at the periapsis.
    dark = (1 - share) * (1 - known["e"]) ** 2
    return (1 - dark) * period_s(problem.body, known["a"]) if dark else None


def _span(time_s: float) -> str:
    size_s, unit = (86400, "days") if time_s > 172800 else (3600, "h") if time_s > 10800 else (60, "min")
    return f"{time_s / size_s:.3g} {unit}"
