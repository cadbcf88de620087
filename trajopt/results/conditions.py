"""What each residual means when it is over the tolerance, in plain words."""

from __future__ import annotations

_WORDS = {
    "initial_orbit": "the flight does not start on the initial orbit",
    "target_orbit": "the flight does not end on the target orbit",
    "target_phase": "the flight ends at the wrong place on the target orbit",
    "duration": "the flight does not last the duration asked for",
    "revolutions": "the flight does not make the revolutions asked for",
    "thrust_in_zone": "the engine runs in the shadow or in a no-thrust zone",
    "surface": "the flight passes under the surface",
    "propellant": "the flight needs more propellant than the dry mass leaves",
    "final_hamiltonian": "the Hamiltonian does not meet its condition on arrival, so another duration may cost less",
    "hamiltonian_sign": "the Hamiltonian on arrival has the sign of a slowest transfer, not of a quickest",
    "transversality": "the final costates are not orthogonal to the free elements, so other final values may cost less",
    "mass_costate": "the mass costate misses its final value",
    "departure_phase": "the cost is not stationary in the point of departure, so another one may cost less",
    "arrival_phase": "the cost is not stationary in the point of arrival, so another one may cost less",
    "departure_corner": "the flight starts on a shadow's edge, but starting off it would cost less",
    "arrival_corner": "the flight ends on a shadow's edge, but ending off it would cost less",
    "touch_distance": "a pass that should just graze the shadow misses its edge",
    "touch_sign": "a pass is held on the shadow's edge, but moving clear of it would cost less",
    "switching_law": "the engine stops at a set point, not where the switching function says",
    "jump_damping": "the costate jumps of grazing eclipses are damped, so the steering is not quite the best",
    "periapsis_guard": "the steering is biased to keep the periapsis above the surface",
}


def in_words(name: str) -> str:
    """The meaning of an unmet condition. A name from a later version is given as it is."""
    return _WORDS.get(name, f"the condition {name} does not hold")
