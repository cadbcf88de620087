"""Everything about a problem that changes the generated code. Numbers are left to run time."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from trajopt.symbolic.layout import FIRST_USER_LIMIT

if TYPE_CHECKING:
    from trajopt.symbolic.user import UserTerms


@dataclass(frozen=True, kw_only=True)
class Structure:
    """Which terms the Hamiltonian has. Its `repr` names its kernels in the cache."""

    zonal_count: int = 0
    third_bodies: tuple[str, ...] = ()
    shadow: str | None = None
    sun: Literal["centre", "circular", "table"] | None = None
    solar_power: bool = False
    thruster: bool = False  # its thrust and flow are polynomials in its power
    tilted_pole: bool = False  # the body's pole is not the z axis
    drag: Literal["exponential", "harris-priester"] | None = None
    restart_delay: bool = False
    # How the limits on the path act: not at all, by a running cost beyond them, or by costate jumps where they are met.
    limits: Literal["penalty", "touches"] | None = None
    user_fingerprint: str = ""
    user: UserTerms | None = field(default=None, repr=False, compare=False)

    @property
    def zone_count(self) -> int:
        return (self.shadow is not None) + self.thruster + (len(self.user.zones) if self.user else 0)

    @property
    def needs_sun(self) -> bool:
        """For its built-in terms."""
        return bool(self.shadow) or "sun" in self.third_bodies or self.drag == "harris-priester"

    @property
    def limit_count(self) -> int:
        return FIRST_USER_LIMIT + (len(self.user.constraints) if self.user else 0)


@dataclass(frozen=True, kw_only=True)
class Variant:
    """The exact model, or one of the softer ones that lead the search to it."""

    throttle: Literal["full", "switched", "soft"]
    soft_zones: bool = False
    averaged: bool = False
    # Thrust then grows from zero with the primer, and the row of delta-v holds the integral of the running cost.
    soft_primer: bool = False


@dataclass(frozen=True, kw_only=True)
class EndShape:
    """The kinds of constraint at one end of the transfer; `trajopt.symbolic.constraints` defines each."""

    constraints: tuple[str, ...]
    phase: Literal["longitude", "anomaly", "latitude"] | None
    moving: bool = False
    drifting: bool = False  # the stated orbit turns about z at a steady rate
    mean: bool = False  # its elements are mean ones
    # At departure only: the chart, and which of its five slow elements the solver chooses.
    classical: bool = False
    free: tuple[int, ...] = ()


ChartVariable = Literal["log_size", "component", "root", "angle"]


@dataclass(frozen=True, kw_only=True)
class JunctionShape:
    """Where a mission's leg starts or ends: at a body read from a table, or on an orbit with these constraints."""

    role: Literal["departure", "assist", "arrival"]
    orbit: EndShape | None = None

    @property
    def has_free_conic(self) -> bool:
        """Whether only the energy is stated, so that p is free and settles the eccentricity."""
        return self.orbit is not None and "c3" in self.orbit.constraints

    @property
    def chart(self) -> dict[int, ChartVariable]:
        """What each free one of the six elements' variables is. A root's square is the length of a pair."""
        if self.orbit is None:
            return {}
        stated = set(self.orbit.constraints)
        found: dict[int, ChartVariable] = {} if stated & {"p", "a", "periapsis", "apoapsis"} else {0: "log_size"}
        needs_length = bool(stated & {"periapsis", "apoapsis"})
        pairs = (
            (1, "fg", {"e", "c3"}, {"periapsis_longitude", "argp"}, needs_length),
            (3, "hk", {"i"}, {"raan"}, False),
        )
        for first, names, lengths, angles, is_polar in pairs:
            if is_polar or stated & (lengths | angles):
                found |= {} if stated & lengths else {first: "root"}
                found |= {} if stated & angles else {first + 1: "angle"}
            else:
                found |= {first + index: "component" for index, name in enumerate(names) if name not in stated}
        return found | ({} if self.orbit.phase else {5: "angle"})
