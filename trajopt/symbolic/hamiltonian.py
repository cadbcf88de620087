"""The Hamiltonian, minimised over the thrust direction, of the exact model and of its soft variants.

The fuel cost is the impulse, a running cost of `price` per unit of thrust, so lam_m(tf) = 0 for both objectives
and an engine without mass flow needs no special case. `price` is 0 for minimum time and 1 for minimum fuel.
A thruster's impulse counts by its propellant: it is weighted by the `consumption`.
"""

from __future__ import annotations

from dataclasses import dataclass

import sympy
from sympy import Matrix, sqrt

from trajopt.symbolic import kinematics as kin
from trajopt.symbolic.forces import full_thrust, perturbation
from trajopt.symbolic.kinematics import parameter
from trajopt.symbolic.limits import clearances, penalty
from trajopt.symbolic.structure import Structure, Variant
from trajopt.symbolic.thruster import throttling
from trajopt.symbolic.zones import Zone, zones


@dataclass(frozen=True)
class Hamiltonian:
    """H = `drift` - throttle * `gain`; the thrust points along `primer`."""

    drift: sympy.Expr
    gain: sympy.Expr
    thrust: sympy.Expr
    consumption: sympy.Expr  # the flow for a unit of thrust, over that at the greatest power
    switching: sympy.Expr
    primer: Matrix
    zones: list[Zone]
    limits: list[Zone]  # which no flight may enter; none where the structure ignores them

    @property
    def value(self) -> sympy.Expr:
        return self.drift - kin.throttle * self.gain

    @property
    def is_keplerian(self) -> bool:
        """Whether a coast has the closed form: no force and no running cost acts with the engine off."""
        return bool(self.drift == kin.COSTATES[5] * kin.longitude_rate)


def _project(covector: Matrix) -> Matrix:
    """B^T covector less Gauss's common factor, with z taken out of the normal part so that it is multiplied once."""
    parts = kin.GAUSS_CORE.T * covector
    return Matrix([parts[0], parts[1], sympy.collect(parts[2], [kin.z, kin.s2], exact=True)])


def primer_of(covector: Matrix) -> Matrix:
    """-B^T covector, over the axes that the engine may use."""
    parts = _project(covector)
    return -kin.GAUSS_FACTOR * Matrix([parts[0], parts[1], parts[2] * parameter["normal"]])


def _light(angle: sympy.Expr) -> sympy.Expr:
    """A smooth step from 1 - depth inside the zone to 1 outside. Its tails fall as the fourth power."""
    step = angle / sqrt(angle**2 + parameter["zone_width"] ** 2)
    return 1 - parameter["zone_depth"] * (2 - step * (3 - step**2)) / 4


def _soft_size(switching: sympy.Expr) -> sympy.Expr:
    return sqrt(switching**2 + parameter["throttle_width"] ** 2)


def _with_soft_primer(reach: sympy.Expr, consumption: sympy.Expr, variant: Variant) -> tuple[sympy.Expr, sympy.Expr]:
    """The switching function, and the gain of a unit of thrust less that with zero costates, free of cancellation.

    A coast must cost nothing, or the smoothing would pay for a longer flight.
    """
    width = parameter["primer_width"]
    at_rest = width - consumption * parameter["price"]
    rise = reach**2 / (sqrt(reach**2 + width**2) + width) + consumption * kin.lam_m * parameter["inverse_exhaust"]
    switching = at_rest + rise
    if variant.throttle != "soft":
        return switching, rise
    return switching, rise * (1 + (switching + at_rest) / (_soft_size(switching) + _soft_size(at_rest))) / 2


def hamiltonian(structure: Structure, variant: Variant) -> Hamiltonian:
    costates = Matrix(kin.COSTATES)
    parts = _project(costates)
    # The tiny term keeps the derivatives finite where the primer vanishes.
    length = kin.GAUSS_FACTOR * sqrt(parts[0] ** 2 + parts[1] ** 2 + parameter["normal"] * parts[2] ** 2 + 1e-200)
    engine, all_zones = throttling(structure, soft=variant.soft_zones), zones(structure, soft=variant.soft_zones)
    flow_price = kin.lam_m * parameter["inverse_exhaust"] - parameter["price"]
    switching = engine.thrust / engine.scale * length / kin.m + engine.flow / engine.scale * flow_price
    thrust, consumption = full_thrust(structure) * engine.thrust, engine.flow / engine.thrust

    worth = (switching + _soft_size(switching)) / 2 if variant.throttle == "soft" else switching
    if variant.soft_primer:
        switching, worth = _with_soft_primer(length / kin.m, consumption, variant)
    gain = full_thrust(structure) * engine.scale * worth
    if variant.soft_zones:
        gain *= sympy.Mul(*(_light(zone.angle) for zone in all_zones))

    drift = costates[5] * kin.longitude_rate + kin.GAUSS_FACTOR * parts.dot(perturbation(structure))
    if structure.limits == "penalty":
        drift += penalty(structure)
    limits = [Zone(psi, psi, position_only=True) for psi in clearances(structure)] if structure.limits else []
    return Hamiltonian(drift, gain, thrust, consumption, switching, primer_of(costates), all_zones, limits)
