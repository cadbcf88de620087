"""Every tunable number of the search, with its reason.

Spans and longitudes are in radians, and differences of cost are shares. A `Correction` is a corrector's flights, its
first trust radius, and the flights that it waits for the residual to halve.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import pi, tau

from trajopt.numerics.continuation import AdaptiveStep, StepSchedule
from trajopt.numerics.pseudo_arclength import ArclengthOptions
from trajopt.numerics.reduced_gradient import DescentOptions
from trajopt.numerics.system import Correction
from trajopt.search.heuristics import Heuristic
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
    # and to some radians' worth.
    promising: float = 1.5
    promising_averaged: tuple[float, float] = (1.004, 2.0)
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
    margin: float = 0.03  # dearer solutions are dropped
    carried: int = 4  # and as many again that cost the same as the best to `agreement`
    close_runner_up: float = 0.01
    bifurcation_gain: float = 2e-3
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
class EarliestArrival:
    """Predicting where a quickest transfer ends, in the place of a scan."""

    least_swing: float = 6.0  # of J2, in radians' work; or else
    small: float = 0.25  # a change of orbit under this,
    most_phase_change: float = 100.0  # and under this when times the span
    reach: tuple[float, float] = (0.1, 2 * tau)  # from the averaged arrival: a share of the span, and a margin
    samples: int = 24  # a revolution
    tries: int = 12  # the first may be out of reach, to second order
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


@dataclass(frozen=True)
class Smoothing:
    # The swarm's widths. The throttle never falls under a quarter of its width squared, which must be small beside
    # the share of the flight spent thrusting; so the width is a multiple of that share's root.
    throttle_width: float = 0.6
    zone_width: float = 0.15
    error: float = 1e-5
    nodes: int = 32
    nodes_with_zones: int = 48
    averaged_tolerance: float = 3e-5
    # The scan's.
    scan_throttle_divisor: float = 6.0
    scan_zone_width: float = 0.06
    scan_error: float = 3e-6
    scan_nodes: int = 64
    scan_nodes_with_zones: int = 112
    # A homotopy from one set of widths to another.
    steps: AdaptiveStep = AdaptiveStep(first=1.0, least=0.01, most_tries=60)
    correction: Correction = Correction(24, 0.3, 8)
    unpredicted_residual: float = 0.02  # under this, a tangent costs more flights than it saves
    # The way to the exact model divides the widths by these, so many times at most.
    throttle_divisor: float = 5.0
    zone_divisor: float = 2.5
    least_zone_width: float = 0.002  # narrower edges are stiffer than the jumps that they stand for
    fuel_narrowings: int = 7
    time_narrowings: int = 4


@dataclass(frozen=True)
class Scan:
    reach: float = 1.3 * tau  # past the last fall in the cost: over two local minima
    short_reach: float = 0.6 * tau
    departure_reach: float = 0.8 * tau
    long_departure_reach: float = 0.55 * tau
    tail_from: float = 100 * tau  # past this span a scan flies only the last revolutions,
    tail: float = 5 * tau  # from so far before its start's arrival,
    tail_reach: float = 0.05  # unless the unknowns move by more than this: the cost errs by about its cube
    stride: float = 0.55  # in longitude: a quarter of the way between minima
    steps: AdaptiveStep = AdaptiveStep(first=0.08, least=2e-4, most=0.5, growth=1.6)
    arclength: ArclengthOptions = ArclengthOptions()
    trusted_share: float = 0.2  # of a step's length: a Newton step this short is not flown
    radius: tuple[float, float] = (0.5, 0.01)  # the corrector's: a share of the step's length, and a floor
    # With sharp zones the curve has gaps, which even steps in the longitude cross by these multiples of the stride.
    strides: StepSchedule = StepSchedule((1, 2, 3, 4))
    flights_a_gap: int = 3
    least_slope: float = 0.3  # of the tangent along the longitude, for it to predict
    least_advance: float = 0.2  # of the stride
    least_sharp_cover: float = 5.0  # a sharp curve that covers less has broken off
    least_cover: float = 1.0  # and any curve that covers less is no curve
    least_fall: float = 2e-5
    # A scan stops where the cost is this multiple of the best, a radian or more past its lowest point. A curve that
    # lies over some radians' worth above the best gets only a share of the reach.
    hopeless: float = 1.3
    hopeless_distance: float = 1.0
    competitive_radians: float = 0.3
    competitive_least_span: float = 3.0
    uncompetitive_reach: float = 0.4
    # Near a singular flight the curve crawls: so many points cover under this longitude, and gain under this.
    crawl_points: int = 25
    crawl_checked_every: int = 5
    crawl_longitude: float = 0.25
    crawl_gain: float = 0.003
    most_points: int = 300
    least_gain: float = 1e-3  # under this, two points of a scan cost the same
    blur_a_throttle_width: float = 0.5  # how far a smoothed throttle moves the minimum's cost
    joint: Correction = Correction(10, 0.1, 4)
    # Departures are scanned on curves within this of the best, from so many candidates within this of the curve's.
    departure_margin: float = 1.05
    alternation_margin: float = 1.01
    alternation_starts: int = 2
    alternations: int = 2


@dataclass(frozen=True)
class Count:
    """The descent in the count of revolutions."""

    # A scan whose cost still falls this far from its start hands over: if it has met no minimum, and if it has.
    scanned: tuple[float, float] = (1.2 * tau, 3 * tau)
    unseen: float = 0.5 * tau  # one that ended nearer than this to its lowest point says nothing of the next turn
    same_phase: float = 1.0
    least_fall: float = 5e-5  # in a turn
    steps: AdaptiveStep = AdaptiveStep(first=1.2, least=0.75, most=32.0, most_tries=100, growth=1.3, after_failure=0.5)
    correction: Correction = Correction(20, 0.1, 6)
    most_descents: int = 8


@dataclass(frozen=True)
class Refinement:
    working_error: float = 2e-7  # of a whole flight, until the last solve
    gap_error: float = 1e-4
    lost_error: float = 1e-3
    entry: Correction = Correction(30, 0.1, 8)
    fixed_slope: float = 0.7  # of the curve's tangent along the last longitude: under this, it is near a fold
    past_exit: tuple[float, ...] = (0.02, 0.4)  # where to try an arrival that the smoothed model has inside a zone
    corner_widths: float = 3.0
    family: tuple[float, float, float] = (1.005, 1.5, 1.06)  # a factor, radians' worth, and at most: dearer has slid
    # Edges this narrow hardly change the cost, so a dearer solution touches a pass that it had better enter.
    narrow_zone: float = 0.012
    narrow_throttle: float = 0.01
    narrow_rise: float = 3e-4
    # The last solve. Time errs by the tolerance times the duration, which must be small beside a weak engine's work.
    last: Correction = Correction(30, 0.01, 5)
    timing_error: float = 2e-5
    finest_tolerance: float = 5e-15  # rounding
    last_goal_divisor: float = 30.0
    # How many candidates are refined: in all, once one has given a transfer, an extremal, and when in haste.
    most_tried: int = 8
    most_after_transfer: int = 6
    most_after_extremal: int = 4
    most_in_haste: int = 2
    batch: int = 2
    # How far behind a candidate may be and still win, since smoothing biases each differently: as a share of one
    # revolution's cost, over a floor.
    revolution: float = 6.3
    margin_floor: float = 2e-5
    fuel_margin: float = 0.1
    zone_margin: float = 0.03
    plain_margin: float = 0.01
    few_passes_margin: float = 0.15
    rendezvous_margin: float = 0.25  # of the whole cost: users want to see the other revolution counts
    penalty_margin: float = 0.012
    widening: tuple[float, float, float] = (0.002, 2.0, 0.02)  # with no extremal yet: a floor, a factor, and its limit
    extremal_premium: float = 3e-4  # an extremal is preferred to a feasible transfer that is cheaper by less


@dataclass(frozen=True)
class Proximal:
    """Switches held by a proximal term. A step's size is the first weight over its own."""

    count: int = 2  # smoothed solutions a round
    mismatch: float = 0.3  # of a rounded burn's first harmonic
    first_holds: tuple[float, ...] = (1.0, 10.0, 0.03)  # in the switching function, over a burn's length; tried in turn
    entry: Correction = Correction(160, 0.1, 40)
    steps: AdaptiveStep = AdaptiveStep(first=4.0, least=0.01, most=1e9, most_tries=150, growth=4.0, after_failure=0.25)
    correction: Correction = Correction(24, 0.1, 6)
    rise: float = 1e-7  # noise
    release_gain: float = 1e-4  # after a step that gains less, shooting is tried with no switch held
    release: Correction = Correction(16, 0.1, 4)
    hidden_factor: float = 5.0  # an arc is added where the sign is wrong by so many times more than at any switch,
    gross_violation: float = 0.05  # or on the way to a stronger engine, only where it is wrong by this much,
    new_arc: float = 1e-4  # and at first reaches this share of a typical burn each way
    short_share: float = 0.1  # of a typical burn: shorter ones are held more firmly
    recentred_share: float = 0.02  # and shorter ones still are moved to the switching function's peak,
    recentring: float = 0.05  # by at most this a step,
    difference: float = 1e-3  # from differences over this
    patience: int = 12  # it ends when so many steps, not all of them taken,
    least_gain: float = 1e-5  # gain less than this
    # The last digits: it ends when so many steps do not halve the switching law's residual.
    resting_steps: AdaptiveStep = AdaptiveStep(
        first=1.0, least=1e-3, most=1e9, most_tries=150, growth=1.1, after_failure=0.3
    )
    resting_patience: int = 80
    memory: int = 12  # of Anderson's extrapolation,
    secant_cutoff: float = 1e-6  # which leaves out singular values under this,
    most_shrinkage: float = 0.7  # and takes no more than this share off an arc


@dataclass(frozen=True)
class SwitchingTimes:
    """Newton's method with the switches among the unknowns. A step's size is about its greatest move."""

    most_burns: int = 30  # a step's time grows as their square
    steps: AdaptiveStep = AdaptiveStep(first=0.2, least=1e-4, most=1.0, most_tries=80, growth=2.0, after_failure=0.3)
    difference: float = 1e-5
    curvature_margin: float = 1.5  # the least damping, over the most negative curvature
    stiff_curvature: float = 1.0  # a more negative one belongs to a move that the target forbids
    corrections: int = 10  # within a step,
    accuracy: float = 0.01  # until this share of the error is left;
    contraction: float = 0.2  # one that leaves more than this renews the Jacobian
    most_costate_step: float = 0.2
    last_sizes: tuple[float, ...] = (1.0, 0.1, 0.01)  # of the steps after convergence,
    rounding: float = 3e-12  # down to this error
    holds: tuple[float, ...] = (0.0, 1e-4, 1e-2, 1.0)  # as `Proximal.first_holds`, for the answer; tried in turn
    # The homotopy in thrust, by its logarithm, and the descent at each thrust on the way.
    thrust_steps: AdaptiveStep = AdaptiveStep(first=0.5, least=0.05, most=2.0, most_tries=20, growth=2.0)
    rough_goal: float = 3e-3
    rough_steps: AdaptiveStep = AdaptiveStep(
        first=0.2, least=0.01, most=1.0, most_tries=20, growth=2.0, after_failure=0.3
    )
    rise: float = 1e-4  # the start's cost is only rough
    stationary_error: float = 1e-5  # the most in a finished extremal that the solver's tolerance explains


@dataclass(frozen=True)
class Ends:
    correction: Correction = Correction(24, 0.1, 7)
    near_edge: float = 0.25  # an end this near a zone's edge may have a corner there
    on_edge: float = 1e-3
    # The cost may rise on the way to a minimum: by a floor, a multiple of the goal, and a share under the penalty.
    rise_floor: float = 2e-6
    rise_in_goals: float = 3.0
    rise_under_penalty: float = 0.01
    rise_at_root: float = 1e-5
    descents: int = 2
    strides: tuple[float, ...] = (0.3, 0.04)
    most_points: int = 25
    root_slope: float = 1e-6
    root_iterations: int = 8
    long_root_iterations: int = 2


@dataclass(frozen=True)
class Touches:
    damping: float = 0.02  # the slope of psi, per radian, under which the search first fades a jump
    entry_divisor: float = 4.0  # less is needed when grazing passes are touches from the start
    heavy_factors: tuple[float, ...] = (3.0, 8.0)
    correction: Correction = Correction(30, 0.2, 6)
    most: int = 14  # two flights' worth of tangents; with more, it takes multiple shooting
    entry_counts: tuple[int, ...] = (5, 1, 14, 200)
    entry_depth: float = 0.8  # a pass d from the edge of a shadow of half-angle b has a slope of about sqrt(2 b d)
    same_pass: float = 1.5
    # Near misses are the minima of psi under this, and not this near an end.
    near_psi: float = 0.15
    end_margin: float = 0.1
    # Past about one damping, the damped multiplier falls with depth as the exact one does. So these multiples of it
    # bound the slopes of the eclipses and near misses that are first taken for touches, and of any that is added.
    eclipse_slope: float = 1.4
    near_miss_slope: float = 2.5
    added_slope: float = 8.0
    steerable: float = 0.4  # times the cube root of delta-v squared over the span: it stands for any greater damping
    blocking_slope: float = 0.3  # a pass nearer to grazing may stop an end short of its minimum
    shares: tuple[float, ...] = (0.0, 0.5, 0.8)  # of the damping, tried in turn
    most_removed_factor: float = 2.0  # heavier damping than this is never removed at once
    tries: int = 2  # each adds a touch; one more where the damping goes altogether
    steps: int = 4
    heavy_steps: int = 6


@dataclass(frozen=True)
class Penalty:
    """The exterior penalty. Its heights and widths are shares of the radius, and its depths of the change of orbit."""

    # The swarms'. A lower one would bias the steering less, but be too stiff for single shooting.
    height: float = 0.1
    width: float = 0.15
    first_push: float = 0.3  # the most that the first penalty could change the costates of a flight that breaks a limit
    stiffening: StepSchedule = StepSchedule((2.0,), most_steps=20)
    least_step: float = 0.05
    least_single_step: float = 0.3  # a shorter one shows that single shooting has become unstable
    slight_breach: float = 0.005  # a flight that is past its limit by less has about the right span
    scan_depth: float = 0.15
    averaged_depth: float = 0.03
    averaged_nodes: int = 160
    resolved_depth: float = 0.02  # of the radius, times e: a shallower penalty would fall between those nodes
    # A penalty that stays is raised by this multiple of what the flight lacks of the margin.
    raising: StepSchedule = StepSchedule((1.2,), most_steps=12)
    margin: float = 2e-6
    least_gain: float = 0.002  # what a flight that breaks a limit must promise
    low_periapsis: float = 2.0  # over the floor: a search that finds nothing is then tried under the penalty
    symmetric_count: int = 3
    unscanned: float = 1.0  # an extremal that ends this far from every candidate has neighbours that no scan has seen


@dataclass(frozen=True)
class Limits:
    """Touches of the limits. Clearances are shares of the radius, and depths are as for the penalty."""

    watched_periapsis: float = 3.0  # over the floor
    blur: float = 0.03  # a smoothed flight that breaks a limit by less is refined as if it did not
    near: float = 0.12  # a pass with less clearance gets a multiplier,
    near_turns: float = 3.0  # or with more, by what so many revolutions change the orbit
    entry_depth: float = 0.04  # from here touches are tried at each stiffening,
    least_smoothed_depth: float = 5e-3  # until here in a smoothed model,
    least_depth: float = 3e-4  # and here in the exact one
    correction: Correction = Correction(30, 0.2, 8)
    listings: int = 3  # how often the passes are listed, since a solution may break a limit on a new one


@dataclass(frozen=True)
class Mesh:
    """The nodes of multiple shooting. A segment lasts a revolution, within these bounds on their count."""

    least_segments: int = 16  # to fill the lanes
    most_segments: int = 100
    most_turns: float = 3.0  # a segment's touches then still fit one flight of tangents
    averaged_segments: int = 16
    # A node takes the place near its own that has the most room from the events, up to this much.
    spacing: float = 0.1
    most_places: int = 200
    room: float = 1.0
    least_room: float = 0.15  # with less it is left out, if it might fall within a delay
    evenness: float = 0.05  # the room that it gives up to stay a whole segment nearer its own place


@dataclass(frozen=True)
class MinBurn:
    """Burns that are too short are dropped a few at a time, so that the others lengthen; or else held."""

    # The share of the whole impulse that one step drops.
    steps: AdaptiveStep = AdaptiveStep(first=0.05, least=1e-4, most=0.2, most_tries=40, growth=1.5, after_failure=0.3)
    correction: Correction = Correction(30, 0.1, 8)
    spare: float = 1e-3  # a burn counts as short until it is longer than the least by this
    room: tuple[float, float] = (0.3, 0.6)  # for a burn to grow into the next coast: a share of that, and at most
    few: int = 8  # with no more burns than this, holding is tried too,
    least_gain: float = 5e-4  # and preferred if it costs this much less
    held_length: float = 1.01  # over the least
    holdings: int = 4
    later_share: float = 0.05  # of the least burn: the steps by which a quickest transfer's arrival is put off


@dataclass(frozen=True)
class Restoration:
    """Looking for any exact transfer where no extremal is found."""

    count: int = 2
    least_gain: float = 0.005
    tolerance: float = 1e-11
    error: float = 1e-6  # from here the last solve takes over
    dampings: tuple[float, ...] = (0.03, 0.1)
    correction: Correction = Correction(100, 0.02, 20)
    # Random restarts at a narrower throttle, from 1 to 30 widths away.
    kicks: int = 40
    kick_decades: float = 1.5
    kick_divisor: float = 3.0
    kick_rise: float = 0.002
    kick_correction: Correction = Correction(100, 0.1, 20)


@dataclass(frozen=True)
class Thrust:
    """The homotopy from a weaker engine."""

    ratio: float = 2**0.5  # of one thrust to the last; a family folds within about this
    levels: tuple[int, ...] = (2, 4, 6, 8)  # how far down to start, tried in turn
    effort: int = 2
    carried: int = 4
    tolerance: float = 1e-9  # such flights magnify each step's error a thousandfold
    steps: AdaptiveStep = AdaptiveStep(first=0.3, least=0.002, most_tries=60)
    arrival: Correction = Correction(100, 0.5, 40)  # from wherever the homotopy stopped
    feasible_steps: AdaptiveStep = AdaptiveStep(first=0.05, least=5e-4, most=0.2)
    feasible: Correction = Correction(80, 0.05, 25)
    descent: DescentOptions = DescentOptions()
    clearance: float = 0.005  # that the descent keeps from the limits, since the exact flight differs a little
    restoring: Correction = Correction(12, 0.5, 6)  # its radius is a share of the step


@dataclass(frozen=True)
class ShortBurns:
    """The homotopy in thrust for least fuel. A duty is the share of the flight spent thrusting."""

    most_duty: float = 0.1  # burns are short under this
    duties: tuple[float, ...] = (0.3, 0.5, 0.2)  # of the weaker engine; each round starts with the next
    most_tried: int = 5
    carried: int = 3
    # Transfers at the best cost that end the search: with an extremal, and without, as a tiny burn often hinders one.
    agreeing: tuple[int, int] = (2, 6)
    other_span: float = 1.0  # candidates nearer than this lead to the same transfer
    holds: tuple[float, ...] = (1.0, 30.0)  # as `Proximal.first_holds`; the firmer keeps a tiny burn alive
    descents: int = 20  # the most proximal steps at each thrust,
    violation: float = 0.003  # to bring the switching law this near
    steps: AdaptiveStep = AdaptiveStep(first=0.3, least=0.01, most=1.0, most_tries=60)  # in the thrust's logarithm


@dataclass(frozen=True)
class Escape:
    """The homotopy from a bound orbit."""

    strength: float = 0.02  # the thrust over gravity there, small enough for averaging,
    least_rise: float = 0.7  # unless its energy would then be under this share of the initial one
    least_c3: float = -1e-3  # the estimate's error on a parabola
    carried: int = 2
    steps: AdaptiveStep = AdaptiveStep(first=0.1, least=0.001, most_tries=100)
    arrival: Correction = Correction(60, 0.3, 20)  # from wherever the homotopy stopped


@dataclass(frozen=True)
class MinimumTime:
    """What a least-fuel search draws from the quickest transfer. Radii are in multiples of the costates' size."""

    sizes: tuple[float, ...] = (3.0, 8.0, 30.0)  # of its costates: the larger, the less the price of fuel matters
    first_stretch: float = 0.3  # of the minimum time, over that size
    first: Correction = Correction(80, 0.2, 20)
    steps: AdaptiveStep = AdaptiveStep(first=0.1, least=0.003, most_tries=60)
    arrival: Correction = Correction(60, 0.5, 10)
    # The quickest transfer and then a coast: the switching function is kept this high, within a limit on the size.
    least_switching: float = 3.0
    most_size: float = 1e3
    slacks: tuple[float, ...] = (0.02, 0.08)  # of the burn: under perturbations the orbit drifts during the wait
    waiting: Correction = Correction(100, 0.1, 25)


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


@dataclass(frozen=True)
class Options:
    disabled: frozenset[Heuristic] = frozenset()
    spans: Spans = Spans()
    sameness: Sameness = Sameness()
    rounds: Rounds = Rounds()
    corrector: Corrector = Corrector()
    swarm: Swarm = Swarm()
    seeding: Seeding = Seeding()
    pure_swarm: PureSwarm = PureSwarm()
    starts: Starts = Starts()
    restarts: Restarts = Restarts()
    averaged: Averaged = Averaged()
    earliest_arrival: EarliestArrival = EarliestArrival()
    eccentric: Eccentric = Eccentric()
    smoothing: Smoothing = Smoothing()
    scan: Scan = Scan()
    count: Count = Count()
    refinement: Refinement = Refinement()
    proximal: Proximal = Proximal()
    switching_times: SwitchingTimes = SwitchingTimes()
    ends: Ends = Ends()
    touches: Touches = Touches()
    penalty: Penalty = Penalty()
    limits: Limits = Limits()
    mesh: Mesh = Mesh()
    min_burn: MinBurn = MinBurn()
    restoration: Restoration = Restoration()
    thrust: Thrust = Thrust()
    short_burns: ShortBurns = ShortBurns()
    escape: Escape = Escape()
    minimum_time: MinimumTime = MinimumTime()
    coast: Coast = Coast()
    guess: Guess = Guess()
    diagnosis: Diagnosis = Diagnosis()
