"""Names for the slots of the arrays that kernels read and write.

A kernel works on a block of rows by `LANES` doubles. Each lane is either a flight of its own, or lane 0 is one
flight and the others are its derivatives.
"""

LANES = 8
TANGENTS = LANES - 1

# A point of a flight: elements, mass ratio, time and costates, then what a kernel is told beside them.
P, F, G, H, K, L, MASS, TIME = range(8)
LAM_P, LAM_F, LAM_G, LAM_H, LAM_K, LAM_L, LAM_MASS = range(8, 15)
DELTA_V = 15
LAM_T = 16  # minus the Hamiltonian; a flight sets it
INTEGRATED = 17
CAPPED = 17  # 1 where a thruster draws its greatest power
THROTTLE = 18
# The independent variable. It starts at L and stays equal to it, unless `swept_clock` is 1: it then gains the angle
# that the radius sweeps, which rises even where a strong normal thrust turns L back.
CLOCK = 19
GIVEN = 20  # the clock to fly to, a jump's multiplier, or the averaged Hamiltonian on arrival
ZONE = 21
CROSSING = 22
SLOPE = 23
POINT_ROWS = 24

AVERAGED_HAMILTONIAN = INTEGRATED  # the row after the rates

# What row CROSSING tells the jump kernel.
ENTERING, LEAVING, TOUCHING = range(3)

# The limits on the path. Where a touch or an end names a zone, limit j counts as the j-th after the last zone.
FLOOR, CEILING, FIRST_USER_LIMIT = range(3)
MAX_LIMITS = FIRST_USER_LIMIT + 8

# Event function 0 is the switching function and 1 + j is zone j; each has a value row, then a slope row.
MAX_ZONES = 31
RESTART = 1 + MAX_ZONES + MAX_LIMITS  # the end of the delay after a shadow is an event that needs no rows
EVENT_ROWS = 2 * RESTART

# The delay's kernel: at a shadow's exit, the time of the restart and xi for a unit gain; and the gain anywhere.
RESTART_TIME, XI_A_GAIN, GAIN = range(3)

# The unknowns at departure. The first five slots hold a multiplier for each fixed element, then the free elements.
SLOW_SLOTS = 5
ENERGY_SLOT, MASS_SLOT, PHASE_SLOT = 5, 6, 7
DEPARTURE_SLOTS = 8

# The departure kernel writes a point, then these.
DEPARTURE_SLOPE, DEPARTURE_PHASE, DEPARTURE_SHARE, DEPARTURE_MISS = range(POINT_ROWS, POINT_ROWS + 4)
DEPARTURE_ROWS = POINT_ROWS + 4

# The arrival kernel's first five rows hold a miss for each constraint; the next five hold transversality.
TRANSVERSALITY = 5
ARRIVAL_MASS, ARRIVAL_SLOPE, ARRIVAL_PHASE, ARRIVAL_ENERGY, ARRIVAL_TIME = range(10, 15)
ARRIVAL_SHARE, ARRIVAL_COST = 15, 16
ARRIVAL_ROWS = 17

# How an end's longitude is held: at a number, by the orbit's own phase constraint, or on the edge of zone j.
PINNED, PHASED, ON_ZONE = 0, 1, 2

# A junction's kernel reads its variables, then the costates and lam_t of the leg that ends there and of the next.
DATE_SLOT, DURATION_SLOT, SHARE_SLOT, FIRST_CHART_SLOT = range(4)
FIRST_EXCESS_SLOT = FIRST_CHART_SLOT + 6
FIRST_TURN_SLOT = FIRST_EXCESS_SLOT + 3
JUNCTION_SLOTS = FIRST_TURN_SLOT + 2
COSTATES_BEFORE, COSTATES_AFTER, JUNCTION_INPUTS = (JUNCTION_SLOTS + 7 * side for side in range(3))
# It writes the cost's slope by each variable, the elements and time on each side, and these.
STATE_BEFORE, STATE_AFTER = COSTATES_BEFORE, COSTATES_AFTER
EXCESS_BEFORE, EXCESS_AFTER, JUNCTION_DATE = (JUNCTION_INPUTS + 3 * side for side in range(3))
BY_DATE, BY_DURATION, BY_EXCESS, BY_RADIUS, JUNCTION_ROWS = range(JUNCTION_DATE + 1, JUNCTION_DATE + 6)
# What settles the time of flight.
FIXED_DURATION, BOUNDED_DURATION, FREE_DURATION = range(3)

CURVE_TERMS = 8  # the most in a thruster's polynomial

# The observation kernel.
SWITCHING, PRIMER_RADIAL, PRIMER_TRANSVERSE, PRIMER_NORMAL, HAMILTONIAN, THRUST, FIRST_ZONE = range(7)

# Tables of time are piecewise polynomials with this many coefficients a piece.
TABLE_ORDER = 6
TABLE_WIDTHS = {"sun": 3, "moon": 3, "earth": 3, "target": 6}

PARAMETER_NAMES = (
    *("thrust", "inverse_exhaust", "price", "normal", "flip", "radius", "J2", "J3", "J4"),
    *("sun_mu", "moon_mu", "earth_mu", "sun_radius", "au", "sun_longitude", "sun_rate", "sun_cos_tilt", "sun_sin_tilt"),
    *("throttle_width", "zone_width", "zone_depth", "damping", "floor", "ceiling", "penalty_width", "cutoff", "nodes"),
    *("pole_x", "pole_y", "pole_z", "drag", "air_spin", "air_radius", "scale_height", "restart_delay", "node_rate"),
    *("distance_unit", "time_unit", "mass_unit", "energy_scale", "departure_hold", "arrival_hold", "swept_clock"),
    *("array_power", "housekeeping", "least_power", "primer_width"),
    *("window", "duration", "duration_kind", "time_price", "excess", "is_excess_bounded", "planet_mu", "least_radius"),
    *(f"{curve}_curve_{index}" for curve in ("thrust", "flow") for index in range(CURVE_TERMS)),
    *(f"{end}_{index}" for end in ("chart", "initial", "target") for index in range(6)),
    *(f"{table}_{part}" for table in TABLE_WIDTHS for part in ("start", "pieces_per_time", "last_piece")),
    *(f"zone_scale_{index}" for index in range(MAX_ZONES)),
    *(f"{name}_{index}" for name in ("limit_scale", "penalty_height") for index in range(MAX_LIMITS)),
    *(f"equation_scale_{index}" for index in range(SLOW_SLOTS)),
)
PARAMETER = {name: index for index, name in enumerate(PARAMETER_NAMES)}  # a user's own parameters follow these
