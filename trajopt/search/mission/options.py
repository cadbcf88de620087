"""Every tunable number of the search for a mission, with its reason."""

from __future__ import annotations

from dataclasses import dataclass, field

from trajopt.numerics.constrained_newton.interface import NewtonOptions
from trajopt.numerics.continuation import AdaptiveStep


@dataclass(frozen=True, kw_only=True)
class SwarmOptions:
    """The swarm need only tell the basins apart, for Newton's method finds the bottom of each."""

    particles: int = 32
    particles_an_assist: int = 48
    generations_a_variable: float = 1.0
    generations_with_assists: float = 2.0  # also for each variable
    starts: int = 16  # of the best particles that descend: many, for the energy ranks the basins only roughly
    starts_an_assist: int = 6
    neighbours: int = 1  # so that many basins stay alive
    tolerance: float = 1e-6  # of a step
    nudge: float = 1e-3  # of a costate, well over that tolerance's noise
    newton_shares: tuple[float, ...] = (0.4, 0.7, 1.0, 1.0, 1.0)  # of the steps that solve a leg from a coast
    longest_step: float = 4.0  # in the costates, unless they are already larger
    miss_weight: float = 10.0  # a leg that still misses costs so many times more, for each unit of its miss
    durations: tuple[float, float] = (0.15, 2.0)  # over the estimate, where the time is free
    excess: float = 1.5  # each component of an assist's or a flyby's, in fifths of the first circular speed
    flatness: float = 0.4  # the range of an excess out of the plane, over that within it
    log_size: float = 1.2
    component: float = 0.3
    root: float = 0.9
    pace: tuple[float, float] = (-0.3, 1.3)  # of a leg, from its first orbit's mean motion to its last one's


@dataclass(frozen=True, kw_only=True)
class MissionOptions:
    swarm: SwarmOptions = field(default_factory=SwarmOptions)
    # With no assist the energy often has one minimum. If all this swarm's starts lead to that, it is enough.
    small_swarm: SwarmOptions = field(
        default_factory=lambda: SwarmOptions(
            particles=16, generations_a_variable=0.4, starts=4, tolerance=1e-4, nudge=1e-2, newton_shares=(0.6, 1, 1)
        )
    )
    newton: NewtonOptions = field(default_factory=NewtonOptions)
    rounds: int = 6
    rounds_an_assist: int = 4
    confirmations: int = 2  # rounds that find nothing cheaper, after which the search ends
    confirmations_an_assist: int = 1
    apart: float = 0.5  # rad: particles whose dates differ by less are in one basin
    first_smoothing: float = 30.0  # the engine is then so strong that nearly any leg can be flown
    # The smoothings at which candidates are compared. One is dropped if it costs so many times the best at that one.
    levels: tuple[tuple[float, float], ...] = ((30.0, 3.0), (1.0, 1.6), (0.3, 1.3), (0.1, 1.12), (0.03, 1.05))
    last_smoothings: tuple[float, ...] = (5e-3, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7)  # the exact model is tried from each
    steps: AdaptiveStep = field(  # in the smoothing's logarithm
        default_factory=lambda: AdaptiveStep(first=1.2, least=0.04, most=2.0, most_tries=25)
    )
    # The tolerances of a step and of the residual, and the distance over which tangents are differences, if any.
    coarse: tuple[float, float, float] = (1e-6, 1e-4, 1e-7)
    fine: tuple[float, float, float] = (1e-12, 1e-6, 0.0)
    fine_below: float = 1e-3  # a smoothing so small makes the flight magnify each error
    proximal_weights: tuple[float, float] = (0.1, 1e-7)  # the first and the last
    release: AdaptiveStep = field(default_factory=lambda: AdaptiveStep(first=1.0, least=0.02, most=1.5, most_tries=60))
    rounding_samples: int = 2000
    cells: tuple[float, ...] = (100.0, 0.5, 0.15)  # rad: ever finer roundings are tried, until one meets the target
    least_burn: float = 0.02  # rad, or that share of a cell
    short_burn: float = 0.05  # a shorter one is held more firmly
    open_throttle: float = 0.9  # a dip that stays over this parts no burns
    most_rounded: float = 0.1  # a homotopy that stalls under this smoothing goes on by its switches
    new_arcs: int = 3
    birth_weight: float = 0.8  # a share of that at which the release stalls, to show the arc that is born there
    birth_apart: float = 0.02  # rad from the other switches
    held_restorations: int = 10
    held_residual: float = 1e-8
    margin: float = 0.01  # of the problem's tolerance, to which the exact equations are solved
    noise: float = 30.0  # the error of a flight's cost over the tolerance of a step
    least_leg: float = 2e-3  # the share of the flight that is kept for the last leg
    same_cost: float = 2e-4
    # The Earth swings about its barycentre with the Moon, so the cost has a minimum in each month.
    month_days: float = 27.32
    month_shifts: tuple[float, ...] = (-1.0, -0.5, 0.5, 1.0)
