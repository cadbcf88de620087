"""The numbers of the search as a whole: its rounds, its corrector, and what counts as the same solution."""

from __future__ import annotations

from dataclasses import dataclass
from math import tau

from trajopt.numerics.system import Correction
from trajopt.search.sameness import Resolution


@dataclass(frozen=True)
class Spans:
    """The lengths of flight at which the character of a problem changes."""

    arc: float = 2 * tau  # under this, averaging means nothing, and one pass is a large part of the flight
    handful: float = 4 * tau  # under this, valleys are narrow and flights cheap
    few: float = 40.0  # under this a flight costs less than handing it to a thread, so starts are cheap
    direct: float = 12 * tau  # under this a direct swarm is quicker than an averaged one
    many_passes: float = 32 * tau  # past this, no single eclipse upsets Newton's method
    many: float = 40 * tau  # past this, phases no longer split the extremals into families
    very_many: float = 200 * tau  # past this, one revolution more or less hardly changes the cost
    most: float = 400 * tau  # the same for least fuel, whose smoothing blurs costs more; and for symmetric branches
    segmented: float = 1000 * tau  # past this, a candidate is refined by multiple shooting


@dataclass(frozen=True)
class Sameness:
    """How finely each kind of solution can be told from another."""

    extremal: Resolution = Resolution(cost=1e-8)  # the solver's tolerance
    candidate: Resolution = Resolution(cost=1e-4, longitude=0.3)  # interpolated between the points of a scan
    count: Resolution = Resolution(cost=0.02, longitude=1.0, costates=0.25)  # a candidate, and a guess a turn away
    start: Resolution = Resolution(cost=5e-4)  # solved roughly
    curve: Resolution = Resolution(cost=5e-3, longitude=0.04, costates=0.04)  # against a chord of a scan
    narrowed: Resolution = Resolution(cost=1e-4, costates=2e-3)  # averaged, and solved finely
    valley: Resolution = Resolution(cost=5e-4, longitude=0.45)  # the cost is for one smoothing, over `valley_span`
    valley_span: float = 100.0
    across_smoothings: float = 20.0  # how much more two smoothings blur the cost than one
    # Averaged branches differ in the bearing of their costates of shape or of plane, which may be small.
    averaged: Resolution = Resolution(cost=5e-4, costates=0.15, bearing=0.9, least_bearing=0.01)


@dataclass(frozen=True)
class Rounds:
    efforts: tuple[int, ...] = (1, 2, 4)  # each round's swarms and starts are so many times the first's
    spare: int = 6  # further rounds at the last effort,
    spare_steps: float = 1e6  # while the search has taken under this many integration steps: a few seconds
    confirmations: int = 3  # starts that must lead to the best for one round to be enough
    least_gain: float = 3e-4  # a round that gains less has confirmed the best
    # A transfer dearer than the averaged optimum by a share, and some radians' worth, is in doubt.
    doubt: tuple[float, float] = (0.01, 3.0)
    untested_steps: float = 5000.0  # the test of second order would add over a tenth to a search of fewer
    overtime: float = 0.25  # of the time limit, to finish a candidate if the limit finds no transfer in hand


@dataclass(frozen=True)
class Corrector:
    near: Correction = Correction(30, 0.1, 10)  # from a solution of almost the same equations
    far: Correction = Correction(30, 0.5, 10)
    short_flight_patience: int = 3  # a factor on flights and patience
    small_delta_v: float = 0.04  # under this, the errors allowed shrink with it
    most_miss: float = 0.3  # in radians' work: a quickest flight that misses by more has ended too soon
    # How rough the search may be, from 0 to 1, grows with the delta-v and falls with the square of the span.
    roughness_a_delta_v: float = 3.0
    full_roughness_span: float = 30.0
    rough_error: float = 0.02  # at full roughness, from here one Newton step is taken without flying it,
    rough_step: float = 0.02  # if it is this short
    rough_tolerance_factor: float = 20.0
    # A point of a curve is settled to this error, and a last step this short is not flown.
    settled_error: float = 5e-4
    settled_step: float = 0.01
    settling_flights: int = 5
    long_scan_factor: float = 8.0  # on both, among very many grazing passes


@dataclass(frozen=True)
class Coast:
    costates: float = 1e-14  # not quite zero, where the primer's length has no derivative
    correction: Correction = Correction(12, 1.0, 3)  # it stops as soon as the miss of the orbit is all that is left


@dataclass(frozen=True)
class Guess:
    samples: int = 256  # of the free initial elements, to start matching the guess's departure
    matching_steps: int = 8
    on_edge: float = 1e-7  # in psi
    same_problem: Correction = Correction(30, 0.05, 10)
    other_problem: Correction = Correction(30, 0.3, 10)
    reach: float = 1.15 * tau
    long_reach: float = 0.55 * tau


@dataclass(frozen=True)
class Diagnosis:
    samples: int = 16  # random flights, when no start flew at all
    halvings: int = 12  # of the span, until an attempt arrives
    # A singular arc is suspected where a throttle this narrow stays within some widths of zero for a share of the time.
    singular_width: float = 1e-3
    singular_widths: float = 3.0
    singular_share: float = 0.02
    notable_gain: float = 0.01
    burnt_share: float = 0.995
