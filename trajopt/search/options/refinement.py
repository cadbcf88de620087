"""The numbers of the way from a candidate to an exact extremal."""

from __future__ import annotations

from dataclasses import dataclass
from math import tau

from trajopt.numerics.continuation import AdaptiveStep
from trajopt.numerics.system import Correction


@dataclass(frozen=True)
class Refinement:
    working_error: float = 2e-7  # of a whole flight, until the last solve
    gap_error: float = 1e-4
    lost_error: float = 1e-3
    entry: Correction = Correction(30, 0.1, 8)
    later_entries: int = 2  # from narrower edges, on a short flight whose ends stay held
    fixed_slope: float = 0.7  # of the curve's tangent along the last longitude: under this, it is near a fold
    past_exit: tuple[float, ...] = (0.02, 0.4)  # where to try an arrival that the smoothed model has inside a zone
    corner_widths: float = 3.0
    family: tuple[float, float, float] = (1.005, 1.5, 1.06)  # a factor, radians' worth, and at most: dearer has slid
    family_span: float = 1.0  # so has one whose span differs by this, unless the flight is long
    # Edges this narrow hardly change the cost, so a dearer solution touches a pass that it had better enter.
    narrow_zone: float = 0.012
    narrow_throttle: float = 0.01
    narrow_rise: float = 3e-4
    wide_throttle: float = 0.02  # a wider one costs so much that it would hide the cost of needless touches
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
    one_batch_from: float = 75 * tau  # past this span, a batch that gives an extremal is the last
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
    matching_steps: int = 8  # of Gauss-Newton, to give a corner the costates after an exit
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
class Mirror:
    """Trying a free apse or node the other way round. Both numbers are shares of the change of orbit."""

    small: float = 0.1  # over a longer pair of elements the cost is not linear
    least_promise: float = 5e-5
    correction: Correction = Correction(24, 0.2, 8)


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
    shallowest_slope: float = 0.5  # in place of `eclipse_slope`, where those touches do not converge
    steerable: float = 0.4  # times the cube root of delta-v squared over the span: it stands for any greater damping
    # A season's outermost eclipse is made a touch if its slope is under a multiple of that, or of the root of delta-v:
    # steering it away then costs under about 4e-5 of the whole, however long the flight.
    edge_slope: tuple[float, float] = (1.5, 0.04)
    at_edges: Correction = Correction(20, 0.2, 4)
    edge_tries: int = 5  # each adds the pass that stood in the way
    blocking_slope: float = 0.3  # a pass nearer to grazing may stop an end short of its minimum
    undamped_rise: float = 1e-4  # exact jumps that cost more than damped ones by this have led elsewhere
    shares: tuple[float, ...] = (0.0, 0.5, 0.8)  # of the damping, tried in turn
    most_removed_factor: float = 2.0  # heavier damping than this is never removed at once
    tries: int = 2  # each adds a touch; one more where the damping goes altogether
    steps: int = 4
    heavy_steps: int = 6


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
