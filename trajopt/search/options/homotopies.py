"""The numbers of the paths that are followed: scans, and homotopies in the model or in the problem."""

from __future__ import annotations

from dataclasses import dataclass
from math import tau

from trajopt.numerics.continuation import AdaptiveStep, StepSchedule
from trajopt.numerics.pseudo_arclength import ArclengthOptions
from trajopt.numerics.reduced_gradient import DescentOptions
from trajopt.numerics.system import Correction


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
    least_long_step: float = 0.1  # over very many revolutions, creeping up to a fold takes minutes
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
    leader_noise: float = 1e-4  # a candidate that may beat a solved one by less is not solved
    departure_reach: float = 0.8 * tau
    long_departure_reach: float = 0.55 * tau
    valley_reach: float = 0.55 * tau
    departure_samples: int = 360  # of the estimate that stands for that scan on a long flight,
    departure_gain: float = 1e-4  # unless it promises more than this elsewhere
    tail_from: float = 100 * tau  # past this span a scan flies only the last revolutions,
    tail: float = 5 * tau  # from so far before its start's arrival, and to no more than so far after it,
    tail_reach: float = 0.05  # unless the unknowns move by more than this: the cost errs by about its cube
    lost_error: float = 5e-3  # a start that stays further off is on no curve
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
    lowest_point_gain: float = 1e-4  # a point this far under every minimum that was met shows that one was passed over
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
    stalled_breach: float = 0.1  # an averaged one that no stiffening brings nearer than this is given up
    scan_depth: float = 0.15
    averaged_depth: float = 0.03
    averaged_nodes: int = 160
    resolved_depth: float = 0.02  # of the radius, times e: a shallower penalty would fall between those nodes
    # A penalty that stays is raised by this multiple of what the flight lacks of the margin.
    raising: AdaptiveStep = AdaptiveStep(first=1.2, least=1.2, most=3.0, most_tries=12)
    margin: float = 2e-6
    least_gain: float = 0.002  # what a flight that breaks a limit must promise
    low_periapsis: float = 2.0  # over the floor: a search that finds nothing is then tried under the penalty
    seldom_solved: tuple[float, int] = (0.25, 20)  # as is one that solves under this share of so many starts or more
    symmetric_count: int = 3
    unscanned: float = 1.0  # an extremal that ends this far from every candidate has neighbours that no scan has seen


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
    other_span: float = 3.0  # and the best that ends so far from the first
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
