"""The numbers of the swarms, the restarts and the averaged model, which supply the starts."""

from __future__ import annotations

from dataclasses import dataclass
from math import pi, tau

from trajopt.numerics.continuation import StepSchedule
from trajopt.numerics.system import Correction
from trajopt.search.sameness import Resolution


@dataclass(frozen=True)
class Swarm:
    # The memetic swarm of the first round. The averaged model has few families, and gains nothing by it.
    particles: int = 6
    flights: int = 150  # no move begins once these are spent
    batch: int = 2  # particles that move at once, whatever the threads, so that the answer does not depend on them
    # The places flown for a particle's first move, and for the others. More would favour the widest basin.
    trials: tuple[int, int] = (8, 4)
    descent: Correction = Correction(60, 0.5, 16)  # the slow ones often lead to the best family
    ranking_error: float = 0.06  # from here the cost is good enough to rank by
    # A move is Gaussian. Its mean and its deviation are these shares of the way from the leader to the particle's best.
    own_share: float = 0.3
    spread: float = 0.4
    span_spread: float = 0.2  # of the range, for least fuel
    # The swarm that only flies.
    size: int = 48  # times the effort, as are the generations
    generations: int = 8
    most_generations: int = 28  # shooting does the rest far more quickly
    bands: int = 4
    separation: float = 0.12  # of two starts, in the unit box
    tolerance_factor: float = 100.0  # particles only need ranking,
    loosest_tolerance: float = 3e-4  # but past this the integrator loses the orbit
    # A particle that needs more steps a radian is lost: the whole generation would wait for it.
    pace: float = 10.0
    smoothed_pace: float = 30.0
    transversality_weight: float = 0.3  # it is easy for shooting to meet, once the target is near
    fuel_costate_range: float = 1.5  # the primer must pass 1 to thrust; least-time costates are on the unit sphere
    energy_range: tuple[float, float] = (-1.5, 1.5)
    least_time_energy_range: tuple[float, float] = (0.0, 2.0)  # to a target at rest, H has one sign
    most_eccentricity: float = 0.95  # for spreading departures in eccentric anomaly
    radians_a_thread: float = 3000.0  # less work than this is not worth handing on
    radians_a_node: float = 3.0  # the work of an averaged flight


@dataclass(frozen=True)
class Seeding:
    """The memetic swarm's places about the estimate. A size is a median, and the deviation of its logarithm."""

    scatters: tuple[float, float] = (0.25, 0.375)  # of the costates' length: at first, and while nothing is solved
    least_length: float = 0.05  # the gradient of a delta-v is about 1, unless the orbits are one
    fuel_size: tuple[float, float] = (0.7, 0.3)  # an engine that may coast steers better than Edelbaum's
    fuel_energy: tuple[float, float] = (0.25, 0.2)  # a mean and a deviation
    least_time_energy: tuple[float, float] = (0.7, 0.6)  # a size
    span_deviation: float = 0.4  # of its logarithm


@dataclass(frozen=True)
class PureSwarm:
    """The paper's method, which has no shooting to finish its work."""

    size: int = 96
    generations: int = 1500  # at most
    elite_share: float = 1 / 3  # of the personal bests, whose principal axes the random weights are drawn along
    # A ring keeps several basins alive for so many generations, or this share of them if fewer. Then all follow one.
    neighbours: int = 3
    ring_generations: int = 180
    ring_share: float = 0.3
    # The next tolerance takes over at this multiple of a flight's error, while the swarm is still wider than that.
    tolerances: tuple[float, ...] = (1e-8, 1e-10, 1e-12)
    error_margin: float = 30.0
    pace: float = 6.0  # steps a radian at the first tolerance,
    spare_steps: float = 600.0  # and so many more over the flight
    mass_costate_range: float = 3.0  # in delta-vs
    report_every: int = 25  # generations; the best particle is judged as often


@dataclass(frozen=True)
class Starts:
    count: int = 4  # from each swarm, and for each unit of effort:
    count_an_effort: int = 2
    rendezvous_an_effort: int = 3  # at most, with one for each revolution in the range
    extra_an_effort: int = 6
    to_orbit: int = 6
    first_batch: int = 3  # if these agree the others are dropped; one more where flights are long or averaged
    most_dropped_count: int = 7  # a round that asks for more is looking for rare families
    pace: float = 80.0  # steps a radian
    direct: Correction = Correction(80, 0.5, 20)
    averaged: Correction = Correction(80, 0.5, 14)
    finishing: Correction = Correction(60, 0.2, 20)
    span_cutoff: tuple[float, float] = (1.3, pi)  # a factor on the best span, and a margin
    other_phase: float = 2.4  # times the effort: the golden angle, so that no phase repeats
    # A solution is scanned if it costs under this multiple of the best. An averaged one's cost is known to a share,
    # and to some radians' worth; but over thousands of revolutions, to less than that share.
    promising: float = 1.5
    promising_averaged: tuple[float, float] = (0.004, 2.0)
    most_promising_radians: float = 40.0
    symmetric_margin: float = 0.05  # or one radian's worth, if less
    # The local swarm about an averaged solution, unless a candidate costs about as little already.
    local_margin: float = 1.02
    local_spans: tuple[float, float] = (0.85, 1.1)
    local_box: float = 0.2
    local_generations: int = 16
    local_count: int = 6
    local_tolerance: float = 1e-5


@dataclass(frozen=True)
class Restarts:
    turns: tuple[float, ...] = (pi, 1.4, -1.4)  # of the costates of shape, and of plane
    kicks: tuple[float, ...] = (0.3, 0.6)  # random, as shares of the costates' length
    averaged_turns: tuple[float, ...] = (pi, 1.4, -1.4, 0.5, -0.5)  # more, since each is cheap beside a scan
    averaged_kicks: tuple[float, ...] = (0.3, 0.6, 0.1, 0.3, 0.1, 1.0)
    least_turned: float = 0.02  # turning a smaller share of the costates changes nothing,
    least_turned_with_symmetry: float = 0.004  # unless an element is free
    arrival_shifts: tuple[float, ...] = (-1.0, -0.5, 0.5, 1.0)  # revolutions; a rendezvous takes the whole ones
    departure_shifts: tuple[float, ...] = (0.25, 0.5, 0.75)
    least_gain: float = 1e-3  # a new best that gains less is not restarted from
    other_count: float = 4.0  # spans further apart than this are different counts of revolutions,
    same_count: float = 2.0  # and nearer than this the same
    # Where no scan led a turn from the best: the revolutions to move its arrival by, and how much dearer, in radians'
    # worth, a solution there may be for it to be scanned.
    unscanned_shifts: tuple[float, ...] = (-1.0, -2 / 3, -1 / 3, 1 / 3, 2 / 3, 1.0)
    unscanned: Correction = Correction(20, 0.2, 6)
    unscanned_radians: float = 0.6
    off_saddle: tuple[float, ...] = (0.03, -0.03, 0.15, -0.15, 0.5, -0.5, 1.0, -1.0)  # shares of the costates, downhill


@dataclass(frozen=True, kw_only=True)
class StoppingRule:
    """Hops end when a new minimum is this unlikely, or their batches are spent, or their integration steps.

    Those are so many, and a share of the search's before them.
    """

    unseen_share: float
    batches: int
    steps: float
    share_of_steps: float = 0.0


@dataclass(frozen=True)
class Hopping:
    """Basin hopping from the best transfer, in the scans' model and in one narrower by these divisors."""

    throttle_divisor: float = 4.0
    zone_divisor: float = 2.0
    kicks: tuple[float, ...] = (0.05, 0.15, 0.5)  # deviations, as shares of the costates' length
    most_turns: float = 2.0  # by which the arrival moves
    spare_duty: float = 0.25  # a rendezvous that thrusts for less of its time has other passes to burn on
    others_share: float = 0.4  # of the hops, which begin at one of
    others: int = 3  # so many runners-up
    batch: int = 4  # whatever the threads, so that the answer does not depend on them
    # Multiples of the best cost: a solution under the first is moved downhill, and under the second to a minimum.
    descended: float = 1.3
    competitive: float = 1.06
    margin: float = 3e-3  # a minimum this near to its model's least is refined
    same_minimum: Resolution = Resolution(cost=1e-4)  # by the cost alone, for a symmetry makes copies
    counterpart: Resolution = Resolution(cost=0.06, longitude=1.0, costates=0.2)  # of an extremal, when smoothed
    near: StoppingRule = StoppingRule(unseen_share=0.01, batches=48, steps=1e6, share_of_steps=0.3)
    least_steps: float = 1.5e5  # so few take no time that a user would notice, and that estimate is poor from few hops
    # Far hops change the costates and the arrival at once. Most are lost, and soon.
    far: StoppingRule = StoppingRule(unseen_share=0.001, batches=240, steps=1.5e6)
    far_kick: float = 0.35
    far_turns: float = 1.5
    hard_steps: float = 3e5  # a least-fuel rendezvous that took so many, about a second, gets them too


@dataclass(frozen=True)
class Averaged:
    most_swarms: int = 8  # they fly until the best cost has been met `Rounds.confirmations` times,
    agreement: float = 1e-3  # to this,
    late_agreement: float = 1e-2  # or from that many swarms on, to this
    fruitless_swarms: int = 3  # or until so many have found nothing
    near_estimate: tuple[float, float] = (
        0.8,
        1.25,
    )  # times the estimated span: where they look if the best lies far past it
    far_over_estimate: float = 3.0  # times the estimated delta-v: a best so dear is never confirmed
    margin: float = 0.03  # dearer solutions are dropped
    carried: int = 4  # and as many again that cost the same as the best to `agreement`
    close_runner_up: float = 0.01
    bifurcation_gain: float = 5e-4
    # From mean costates to osculating ones.
    shifts: tuple[float, ...] = (0.0, 2.0, -2.0, 6.0)  # of the last longitude, which may fall in a shadow
    throttle_factor: float = 2.5  # an extra width to try, between the scan's and the swarm's
    osculating: Correction = Correction(40, 0.2, 10)
    long_flights: int = 25
    allowance: tuple[float, float] = (0.05, 20.0)  # a share, and radians' worth: dearer is another family
    # `--method averaged` narrows the widths once more.
    estimate_tolerance: float = 1e-10
    estimate_nodes: int = 384


@dataclass(frozen=True)
class Bearings:
    """The ring of averaged solutions from a nearly circular orbit."""

    count: int = 10
    most_tilt: float = 0.03  # in h and k, of an orbit that counts as equatorial
    # Of the costates: the bearing of less hardly matters. For least fuel it places the burns, however small it is.
    least_share: float = 0.1
    least_share_for_fuel: float = 0.01
    correction: Correction = Correction(20, 0.2, 6)
    margin: float = 5e-4  # those whose estimates are this near the least are unaveraged,
    carried: int = 3  # up to so many
    same: Resolution = Resolution(cost=5e-4, bearing=0.25, least_bearing=0.02)


@dataclass(frozen=True)
class EarliestArrival:
    """Predicting where a quickest transfer ends, in the place of a scan."""

    least_swing: float = 6.0  # of J2, in radians' work; or else
    small: float = 0.25  # a change of orbit under this
    reach: tuple[float, float] = (0.1, 2 * tau)  # from the averaged arrival: a share of the span, and a margin
    sharp_eccentricity: float = 0.3  # over this at either end, the zones stay smoothed
    samples: int = 24  # a revolution
    tries: int = 12  # the first may be out of reach, to second order
    earlier_turns: StepSchedule = StepSchedule((1,), most_steps=40)  # back from the first minimum
    apart: float = 1.0
    correction: Correction = Correction(16, 0.2, 4)
    minima: int = 2


@dataclass(frozen=True)
class Eccentric:
    """The least-fuel family that leaves a nearly circular orbit by way of ellipses."""

    most_eccentricity: float = 0.2
    most_duty: float = 0.9
    sizes: tuple[float, ...] = (0.15, 0.35, 0.6)  # of the costates of shape, as shares of all
    turns: tuple[float, ...] = (0.0, pi)
    scales: tuple[float, float, int] = (0.3, 1.5, 400)  # on all the costates: the least, the most, and how many to try
    least_gain: float = 1e-3
    same_cost: float = 1e-4
    # While the switching function varies by under so many widths, the throttle is narrowed and the kicks repeated.
    flat_widths: float = 3.0
    divisor: float = 3.0
    narrowings: int = 4
