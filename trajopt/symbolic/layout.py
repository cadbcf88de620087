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
THROTTLE = 17
# The independent variable. It starts at L and stays equal to it, unless `swept_clock` is 1: it then gains the angle
# that the radius sweeps, which rises even where a strong normal thrust turns L back.
CLOCK = 18
GIVEN = 19  # the clock to fly to, a jump's multiplier, or the averaged Hamiltonian on arrival
ZONE = 20
CROSSING = 21
SLOPE = 22
POINT_ROWS = 23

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
    *(f"{end}_{index}" for end in ("chart", "initial", "target") for index in range(6)),
    *(f"{table}_{part}" for table in TABLE_WIDTHS for part in ("start", "pieces_per_time", "last_piece")),
    *(f"zone_scale_{index}" for index in range(MAX_ZONES)),
    *(f"{name}_{index}" for name in ("limit_scale", "penalty_height") for index in range(MAX_LIMITS)),
    *(f"equation_scale_{index}" for index in range(SLOW_SLOTS)),
)
PARAMETER = {name: index for index, name in enumerate(PARAMETER_NAMES)}  # a user's own parameters follow these
