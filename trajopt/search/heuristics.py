"""Every rule that helps only some problems, with the cause that it answers.

Each is counted in the history when it acts, and `Options.disabled` switches it off. `docs/heuristics.md` has what each
gains on paired draws; a rule that gains nothing goes.
"""

from __future__ import annotations

import enum


class Heuristic(enum.Enum):
    # When to stop
    SPARE_ROUNDS = "the best family's basin may be narrow, and on a short flight another round costs little"
    SECOND_ROUND_FOR_SHORT_ARCS = "under two revolutions, starts agree on one family though there are several"
    # Starts
    AVERAGED_SECOND_OPINION = "over few revolutions the averaged model finds families that a direct swarm misses"
    NODES_FROM_AVERAGED = "one flight from mean costates may stray from the averaged path, and segments on it cannot"
    OTHER_ARRIVAL_PHASE = "an averaged solution may end in a shadow, where no exact one does"
    EARLIEST_ARRIVAL = "a small change, or one in which J2 swings the elements much, has no curve of arrivals to scan"
    EARLIER_ARRIVALS = "the averaged model cannot see which bearing of a small eccentricity J2's swing favours"
    WITHOUT_SHADOW = "shadows cut a weaker engine's long burns, though the short ones that they shrink to may miss them"
    LOCAL_SWARM = "where one revolution changes the orbit much, mean costates only show where to look"
    ESTIMATED_COSTATES = "most of the box steers away from the target, and shooting from there is slow or lost"
    BANDED_SWARM = "left alone, a swarm gathers at one span"
    SPAN_OF_ESTIMATE = "against a drift, swarms may agree on a family that lasts several times as long as it need"
    EXTRA_STARTS = "on a short flight a start costs milliseconds, and the best family's basin may be narrow"
    SPAN_CUTOFF = "a quicker transfer than one in hand cannot be much longer"
    ORBIT_BEFORE_RENDEZVOUS = "reaching the target's orbit is far easier than meeting the target on it"
    EARLY_AGREEMENT = "where a swarm's best places all lead to one solution, so will the rest"
    SHORT_FLIGHT_PATIENCE = "short flights are cheap, and their valleys narrow"
    LOOSE_TOLERANCES = "over few revolutions transfers differ much in cost, so rough solutions rank them"
    # Perturbed restarts
    RESTARTS = "a swarm misses the families next to its own"
    BASIN_HOPPING = "some families exist only at narrow widths, and others have basins too small for a swarm"
    FAR_HOPS = "on a hard flight near hops return to the same few minima, and a swarm hardly meets any other"
    RESTART_ON_KNOWN_CURVE = "a scan with sharp zones skips folds, so the archive does not know restarts on them"
    OTHER_ARRIVALS = "where the curve of arrivals closes or breaks off, the minima beyond lie on curves of their own"
    EARLIER_MEETINGS = "where J2 swings the elements much, each count of revolutions has a closed curve of its own"
    SYMMETRIC_BRANCH = "near-symmetric branches lie so close that one passes for the other"
    AVERAGED_RESTARTS = "an averaged swarm misses the families next to its own"
    COST_OF_ESTIMATE = "where J2 can do most of the work, a dear family that fights it has the widest basin"
    AVERAGED_DURATION_HOMOTOPY = "where J2 turns a stated plane for a fixed time, hardly a start ends near it"
    RUNNER_UP_RESTARTS = "where two averaged solutions are close, or most starts fail, more are hidden"
    AVERAGED_SYMMETRY = "branches that cost the same when averaged part in the exact model"
    MORE_SYMMETRIC_BRANCHES = "more averaged solutions may cost the same than are usually carried over"
    BEST_BEARINGS = "from a circle, the averaged cost hardly tells which way to stretch it; the point of departure does"
    RESTARTS_PAST_BIFURCATION = "as the throttle narrows a family can fork, and go on as a saddle"
    MIRRORED_AVERAGE = "the wide throttle of a swarm may have only the dearer bearing of a small final e or i"
    ESCAPE_A_TURN_APART = "the last turn of a bound flight can lead to an escape that must first stop and fall back"
    ESCAPE_IN_FEWER_TURNS = "a bound orbit that is given the whole duration spends more turns than the cheapest escape"
    ECCENTRIC_FAMILY = "with time to spare, ellipses beat a circular spiral, but only at a narrow throttle"
    PINNED_ARRIVAL = "a small final e or i swings by more than itself, so shooting may reach it from the dearer side"
    # Scans of the longitudes
    SHARP_ZONES = "sharp zones fly several times faster, and among many passes none upsets Newton's method"
    ROUGH_LONG_SCAN = "among very many passes some always graze, which roughens the residual but not the cost"
    SHORT_SCAN = "over very many revolutions one turn holds every phase, and the count hardly matters"
    TAIL_SCAN = "a long flight's arrival moves its unknowns so little that all but its last turns follow them linearly"
    CLOSING_IN = "between orbits of nearly the same period, the first meeting lies past the usual reach of a scan"
    COUNT_DESCENT = "the cost can fall for tens of revolutions, past the gaps and the length of any scan"
    SMOOTH_RESCAN = "a curve with sharp zones can break off at a gap"
    LOWEST_POINT = "a curve can be lost while its cost still falls"
    JOINT_TRANSVERSALITY = "scanning the two ends in turn approaches their common minimum slowly"
    VALLEY_SCAN = "a minimum that lies along the valley of two free ends is on the scan of neither"
    ONE_DEPARTURE_SCAN = "over many revolutions the two ends hardly affect each other"
    ESTIMATED_DEPARTURE = "a long flight's costates hardly depend on where it leaves, so they show where is best"
    KNOWN_VALLEY = "many starts lead to the same valley in the two longitudes"
    # Refinement
    FIRST_EXTREMAL = "over very many revolutions candidates differ less than refining them changes"
    WIDE_MARGIN_FOR_FEW_PASSES = "one smoothed edge can be a large part of a short flight"
    WIDE_MARGIN_UNDER_PENALTY = "each candidate's penalty has still to be set"
    DESCENT_ONLY_WHEN_EXACT = "a very long flight's ends are worth less than its smoothing, and dear to move"
    SEGMENTS = "one very long flight magnifies its rounding, fills no lanes and keeps to one thread"
    SMOOTH_OVER_GAP = "a candidate can lie in a gap of the curve with sharp zones"
    CORNER_ON_ENTRY = "an end inside a smoothed edge is a corner of the exact model"
    ARRIVAL_PAST_ZONE = "a smoothed edge lets a flight finish before a shadow that the exact one must wait out"
    SEASON_EDGES = "a season's first eclipses upset a whole flight, and so which passes graze at the later seasons"
    UNDAMPED_IN_SEGMENTS = "one flight magnifies a small change in a jump, and then fails or slides to a dearer arrival"
    TOUCHES_ON_ENTRY = "a pass inside a smoothed edge is a touch of the exact model"
    HEAVY_DAMPING = "a season of grazing passes has too many touches to guess at once"
    STEERABLE_PASSES = "a weak engine cannot steer a shallow eclipse away, so that is no touch"
    FAMILY_CHECK = "shooting the exact model from a smoothed solution can slide into a dearer family"
    OTHER_WAYS_IN = "shot as it is, a flight that skirts a shadow can converge through it, to a far dearer transfer"
    LATER_ENTRY = "from wide edges, shooting can reach an exact solution whose curve breaks off short of its minimum"
    TRANSVERSALITY_AFTER_DAMPING = "without damping the curve can be followed more closely"
    TOUCH_AT_MINIMUM = "moving an end downhill can push a near miss into the shadow"
    SLOPE_ROOT = "near a minimum the cost is too flat to choose by"
    FIXED_ENDS_FALLBACK = "the cost can be too flat in an end's longitude for the last digits to settle"
    MIRRORED_ARRIVAL = "a small final e or i is stationary at two opposite bearings, which cost nearly the same"
    EXACT_STEP_OFF = "smoothing can fill a shallow saddle, and then every step off it leads back"
    ANDERSON_ACCELERATION = "where the cost is nearly flat in the switches, proximal steps only creep"
    VALLEY_OF_ENDS = "two free ends are cheap to move together and dear to move apart, so moving each in turn zigzags"
    NEWTON_ON_SWITCHES = "held switches only creep where the cost is flat, as when burns could share a job"
    THROTTLE_RESTARTS = "where burns are almost equally good, solutions fold back as the throttle narrows"
    REDUCED_GRADIENT = "the extremals of a weaker engine can end, where the primer passes through zero"
    # The limits
    PENALISED_SEARCH = "the best family may dive so deep that it is never seen without the penalty"
    SELDOM_SOLVED = "where few starts converge, the others may be lost on their way to a family that dives"
    PENALISED_HOPPING = "a flight that meets its limit has neighbouring families too, which plain flights cannot reach"
    STALLED_STIFFENING = "a family that folds while far past its limit does so unaveraged too, and far more slowly"
    PENALTY_BEFORE_TOUCHES = "a scan among thousands of touches can spend the time limit before there is any transfer"
    SMOOTHED_AMONG_TOUCHES = "a long flight's other candidates have the same touches, so they would stay smoothed too"
    TOUCHES_RANKED_APART = "a flight under a weak penalty still breaks its limit, and so seems the cheapest"
    SCAN_AFTER_STIFFENING = "a stiffening penalty can carry the arrival turns away, to the first minimum that it meets"
    PENALISED_SYMMETRY = "branches that cost the same past a limit part once they are held within it"

    @property
    def key(self) -> str:
        return self.name.lower()
