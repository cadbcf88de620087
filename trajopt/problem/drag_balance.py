"""Whether the engine can climb against the drag, as means over a revolution.

Of all orbits of one size the circle meets the least air. So if the drag beats the thrust on the circle of the start's
size, no steering gains energy, and every revolution is lower than the last. An eccentric orbit on which it does so may
yet be saved by lifting its periapsis, and only draws a warning.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from trajopt.errors import InputError
from trajopt.orbits.bodies import SPIN_RAD_S
from trajopt.problem.end_radii import end_elements
from trajopt.problem.known_elements import apses_km, period_s
from trajopt.problem.orbit_forms import is_mean
from trajopt.problem.parts import Statement, has_custom_force
from trajopt.problem.sunlight import beta_rad, sunlit_share

_HOPELESS = 1.1  # drag over thrust; the margin is for the change of the seasons and of the bulge in the first days
_CLOSE = 0.5
_SAMPLES = 360  # of half a revolution; a GTO is within a scale height of its perigee for 8 of them
_HIGHEST_BALANCE_RADII = 100.0
_LARGEST_EXPONENT = 200.0


def check_drag(problem: Statement) -> None:
    """Refuse a climb that cannot begin."""
    if not _must_climb(problem) or has_custom_force(problem):
        return
    air = _Air.at(problem, "initial")
    radius_km = _mean_radius_km(problem, "initial")
    if air.drag_over_thrust(radius_km) > _HOPELESS:
        fix = "start higher, raise spacecraft.thrust, or check the units under [drag]"
        raise InputError(f"beats the thrust, so the orbit can only decay: {air.in_words(radius_km)}; {fix}", "drag")


def drag_doubts(problem: Statement) -> Iterator[str]:
    """A warning if the drag takes much of the thrust at either end of a climb."""
    for end in ("initial", "target") if _must_climb(problem) else ():
        known = end_elements(problem, end)
        if known.get("a", 0.0) <= 0:
            continue
        air, radius_km, e = _Air.at(problem, end), _mean_radius_km(problem, end), known.get("e", 0.0)
        if (ratio := air.drag_over_thrust(radius_km, e)) > _CLOSE:
            verdict = "beats the thrust" if ratio >= 1 else f"takes {ratio:.0%} of the thrust"
            yield f"drag: {verdict} on the {end} orbit, so the climb may be slow or fail: {air.in_words(radius_km, e)}"
            return


@dataclass(frozen=True)
class _Air:
    """The air and the sunlight in the plane of one end."""

    problem: Statement
    cos_i: float
    beta_rad: float
    bulge: float  # the mean weight of Harris-Priester's greatest density

    @classmethod
    def at(cls, problem: Statement, end: str) -> _Air:
        assert problem.drag is not None
        bulge = 0.0
        if problem.drag.model == "harris-priester":
            from trajopt.orbits.atmosphere import BULGE_LAG_RAD  # late: it needs NumPy

            bulge = (1 + math.cos(beta_rad(problem, end, eastward_rad=BULGE_LAG_RAD)) ** 2 / 2) / 4
        cos_i = math.cos(end_elements(problem, end).get("i", 0.0))
        return cls(problem, cos_i, beta_rad(problem, end) if problem.shadow else 0.0, bulge)

    def drag_over_thrust(self, a_km: float, e: float = 0.0) -> float:
        thrust_n = self.thrust_n(a_km)
        return self.drag_n(a_km, e) / thrust_n if thrust_n else math.inf

    def thrust_n(self, a_km: float) -> float:
        share = sunlit_share(self.problem, a_km, self.beta_rad)
        waiting = self.problem.restart_delay_s / period_s(self.problem.body, a_km) if share < 1 else 0.0
        return self.problem.spacecraft.mean_thrust_n * max(share - waiting, 0.0)

    def drag_n(self, a_km: float, e: float) -> float:
        """The mean over the distance flown, which is what the energy feels."""
        body, drag = self.problem.body, self.problem.drag
        assert drag is not None
        spin = SPIN_RAD_S[body.name or ""] * self.cos_i
        momentum, work, distance = math.sqrt(body.mu_km3_s2 * a_km * (1 - e * e)), 0.0, 0.0
        for sample in range(_SAMPLES if e else 1):
            radius = a_km * (1 - e * math.cos(math.pi * (sample + 0.5) / _SAMPLES))
            speed = math.sqrt(body.mu_km3_s2 * (2 / radius - 1 / a_km))
            wind_m_s = 1e3 * (speed - spin * momentum / speed)  # along the path
            step = speed * radius  # of the path, for equal steps of the eccentric anomaly
            work += self.density(radius - body.radius_km) * wind_m_s * abs(wind_m_s) * step
            distance += step
        return drag.coefficient * drag.area_m2 / 2 * work / distance

    def density(self, altitude_km: float) -> float:
        drag = self.problem.drag
        assert drag is not None
        if drag.density_kg_m3 is None or drag.altitude_km is None or drag.scale_height_km is None:
            from trajopt.orbits.atmosphere import harris_priester_range

            least, greatest = harris_priester_range(altitude_km)
            return float(least + self.bulge * (greatest - least))
        return drag.density_kg_m3 * math.exp(
            min((drag.altitude_km - altitude_km) / drag.scale_height_km, _LARGEST_EXPONENT)
        )

    def balance_km(self) -> float | None:
        """The altitude of the circle on which the two are equal, by bisection."""
        surface_km = self.problem.body.radius_km
        low, high = surface_km, _HIGHEST_BALANCE_RADII * surface_km
        if self.drag_over_thrust(low) < 1 or self.drag_over_thrust(high) > 1:
            return None
        while high - low > 1e-6 * surface_km:
            middle = (low + high) / 2
            low, high = (middle, high) if self.drag_over_thrust(middle) > 1 else (low, middle)
        return high - surface_km

    def in_words(self, a_km: float, e: float = 0.0) -> str:
        height = f"at {'a periapsis' if e > 0.01 else 'a mean altitude'} of "
        height += f"{a_km * (1 - e * (e > 0.01)) - self.problem.body.radius_km:.0f} km"
        thrust_n, balance_km = self.thrust_n(a_km), self.balance_km()
        allowing = ", allowing for eclipses" if thrust_n < self.problem.spacecraft.mean_thrust_n else ""
        means = (
            f"{height} the mean drag is {1e3 * self.drag_n(a_km, e):.4g} mN and the mean thrust {1e3 * thrust_n:.4g} mN"
        )
        return means + allowing + ("" if balance_km is None else f"; on a circle they balance at {balance_km:.0f} km")


def _must_climb(problem: Statement) -> bool:
    """Whether there is air, and the target has at least the energy of the start."""
    if problem.drag is None or end_elements(problem, "initial").get("a", 0.0) <= 0:
        return False
    goal = end_elements(problem, "target")
    if apses_km(goal).apoapsis == math.inf:
        return True
    if "a" in goal:
        return _mean_a_km(problem, "target", -1.0) >= _mean_a_km(problem, "initial", 1.0)
    least_km = goal.get("p") or goal.get("periapsis") or (goal.get("apoapsis", 0.0) + problem.body.radius_km) / 2
    return least_km - _j2_km(problem, least_km) >= _mean_a_km(problem, "initial", 1.0)


def _j2_km(problem: Statement, a_km: float) -> float:
    """How far J2 swings the a of a polar circle either way."""
    return 1.5 * sum(problem.forces.zonal[:1]) * problem.body.radius_km**2 / a_km


def _mean_a_km(problem: Statement, end: str, side: float) -> float:
    """Without J2's swing, as on a circle. Where the phase is free, the highest for a `side` of 1, or the lowest."""
    known = end_elements(problem, end)
    if is_mean(getattr(problem, end)):
        return known["a"]
    swing_km = _j2_km(problem, known["a"]) * math.sin(known.get("i", math.pi / 2)) ** 2
    if "true_longitude" in known and "raan" in known:
        return known["a"] - swing_km * math.cos(2 * (known["true_longitude"] - known["raan"]))
    return known["a"] + side * abs(swing_km)


def _mean_radius_km(problem: Statement, end: str) -> float:
    """Of the circle of an end's size, on the high side. Under J2 that is not its mean a."""
    known = end_elements(problem, end)
    tilt = (3 * math.cos(known.get("i", math.pi / 2)) ** 2 - 1) / 2
    return max(_mean_a_km(problem, end, 1.0) - _j2_km(problem, known["a"]) * tilt, problem.body.radius_km)
