"""The two ends of a transfer: the reduced parameter set at departure, and the residuals on arrival.

Both come from one rule: at an end, the costate is a combination of the gradients of that end's constraints.
The longitude is held by one constraint, chosen at run time: a number, the orbit's own phase, a zone's edge or a limit.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from trajopt.symbolic import kinematics as kin
from trajopt.symbolic import layout
from trajopt.symbolic.constraints import phase_constraint, slow_constraints
from trajopt.symbolic.dynamics import zone_geometry
from trajopt.symbolic.graph import Node
from trajopt.symbolic.hamiltonian import Hamiltonian, hamiltonian
from trajopt.symbolic.layout import LAM_L, LAM_MASS, LAM_P, MASS, SLOW_SLOTS, TIME, L, P
from trajopt.symbolic.mean_elements import mean_of, osculating_of
from trajopt.symbolic.program import Outputs, Program
from trajopt.symbolic.structure import EndShape, Structure, Variant
from trajopt.symbolic.tape import Tape


def _wrapped(program: Program, angle: Node) -> Node:
    return angle - math.tau * program.apply("floor", angle / math.tau + 0.5)


def _as_stated(program: Program, shape: EndShape, point: Sequence[Node]) -> list[Node]:
    """The point with the elements that its end's constraints speak of: mean ones, and in axes that drift."""
    stated = [*mean_of(program, point), *point[L + 1 :]] if shape.mean else list(point)
    if shape.drifting:
        angle = program.parameter["node_rate"] * point[TIME]
        cosine, sine = program.apply("cos", angle), program.apply("sin", angle)
        for x, y in ((layout.F, layout.G), (layout.H, layout.K)):
            stated[x], stated[y] = cosine * stated[x] + sine * stated[y], cosine * stated[y] - sine * stated[x]
        stated[L] -= angle
    return stated


def _misses(program: Program, structure: Structure, shape: EndShape, end: str, point: Sequence[Node]) -> list[Node]:
    """A user's equations are of the point as it is."""
    as_flown, as_stated = program.at(point), program.at(_as_stated(program, shape, point))
    pairs = zip(shape.constraints, slow_constraints(structure, shape, end), strict=True)
    return [(as_flown if kind == "equation" else as_stated)(miss) for kind, miss in pairs]


def _hold(
    program: Program, model: Hamiltonian, shape: EndShape, end: str, point: Sequence[Node], gain: Node
) -> list[Node]:
    """The miss of the constraint that holds L, its gradient scaled to a unit L part, and a factor on its multiplier.

    On a zone's edge that factor gives the share of the full jump, and on a limit the xi of a touch.
    """
    phase = program.at(_as_stated(program, shape, point))(phase_constraint(shape, end))
    miss = _wrapped(program, phase)
    along_longitude = [program.one if row == L else program.zero for row in range(TIME + 1)]
    options = [[miss, *along_longitude, program.zero]]
    gradient = program.gradient(phase, point[: TIME + 1]) if shape.phase else along_longitude
    options.append([miss, *(part / gradient[L] for part in gradient), program.zero])
    for index, zone in enumerate([*model.zones, *model.limits]):
        gradient, rate = zone_geometry(program, model, zone, point)
        scaled = [program.one if row == L else part / gradient[L] for row, part in enumerate(gradient)]
        factor = rate / gain if index < len(model.zones) else -program.one if end == "initial" else program.one
        options.append([program.at(point)(zone.psi), *scaled, factor / gradient[L]])
    hold = program.parameter["departure_hold" if end == "initial" else "arrival_hold"]
    return [program.pick(hold, column) for column in zip(*options, strict=True)]


def _departure_elements(program: Program, shape: EndShape) -> list[Node]:
    """The elements from the chart's fixed values, which follow a user's table, and its free slots."""
    chart = [program.parameter[f"chart_{index}"] for index in range(6)]
    for slot, index in enumerate(shape.free, len(shape.constraints)):
        chart[index] = program.rows[slot] if index else chart[0] * program.apply("exp", program.rows[slot])
    if shape.classical:
        size, e, i, raan, argp, anomaly = chart
        tilt, apse = program.apply("tan", i / 2), raan + argp
        pairs = [
            radius * program.apply(op, angle) for radius, angle in ((e, apse), (tilt, raan)) for op in ("cos", "sin")
        ]
        chart = [size, *pairs, apse + anomaly]
    if "a" in shape.constraints:
        chart[P] *= 1 - chart[layout.F] ** 2 - chart[layout.G] ** 2
    if shape.phase is None:
        chart[L] = program.rows[layout.PHASE_SLOT]
    if shape.mean:
        chart = osculating_of(program, chart)
    # Behind a barrier each element is its own variable, even where two have one value.
    return [program.apply("copy", element, index) for index, element in enumerate(chart)]


def _departure(program: Program, structure: Structure, variant: Variant, shape: EndShape) -> Outputs:
    model, slots, parameter = hamiltonian(structure, variant), program.rows, program.parameter
    state = [*_departure_elements(program, shape), program.apply("copy", 1.0, MASS), program.apply("copy", 0.0, TIME)]
    misses = _misses(program, structure, shape, "initial", state)
    costates = [program.zero] * (L + 1)
    for slot, miss in enumerate(misses):
        gradient = program.gradient(miss, state[: L + 1])
        weighted = [gradient[P] * state[P], *gradient[1:L]]
        share = slots[slot] / program.dot(weighted, weighted).sqrt()
        costates = [costate + share * part for costate, part in zip(costates, gradient, strict=True)]
    constraints_lam_l = costates.pop()  # mean elements vary with L
    worst_miss = program.dot(misses, misses)
    rest = [program.zero, program.zero, program.zero, program.one]  # delta-v, lam_t, the cap and the throttle

    # The unknown beside them is lam_t = -H, not lam_L: it does not swing around the orbit or jump at a shadow.
    lam_t = slots[layout.ENERGY_SLOT] * parameter["energy_scale"]
    if variant.averaged:
        point = [*state, *costates, lam_t, slots[layout.MASS_SLOT], *rest]
        return dict(enumerate(point)) | {layout.DEPARTURE_MISS: worst_miss}

    held_lam_l = program.apply("copy", 0.0, LAM_L)
    trial = [*state, *(program.apply("copy", costate, LAM_P + row) for row, costate in enumerate(costates))]
    trial += [held_lam_l, program.apply("copy", slots[layout.MASS_SLOT], LAM_MASS), *rest]
    translate = program.at(trial)
    gain = lit_gain = translate(model.gain)
    for index, zone in enumerate(() if variant.soft_zones else model.zones):
        on_edge = 0.25 - (parameter["departure_hold"] - (layout.ON_ZONE + index)) ** 2
        gain = on_edge.choose(gain, translate(zone.psi).choose(gain, 0.0))
    drift = translate(model.drift)
    (longitude_rate,) = program.gradient(drift, [held_lam_l])
    lam_l = (gain - drift - lam_t) / longitude_rate

    miss, *direction, to_share = _hold(program, model, shape, "initial", trial, lit_gain)
    multiplier = lam_l - constraints_lam_l
    costates = [costate + multiplier * part for costate, part in zip(costates, direction, strict=False)]
    return dict(enumerate([*state, *costates, lam_l, slots[layout.MASS_SLOT], *rest])) | {
        layout.DEPARTURE_SLOPE: multiplier * longitude_rate / parameter["energy_scale"],
        layout.DEPARTURE_PHASE: miss,
        layout.DEPARTURE_SHARE: multiplier * to_share,
        layout.DEPARTURE_MISS: worst_miss,
    }


def _remove_span(program: Program, covector: list[Node], gradients: list[list[Node]]) -> list[Node]:
    """Gram-Schmidt: what is left of the covector once the gradients' span is taken from its slow part."""
    vectors = [*gradients, covector]
    for index in range(len(gradients)):
        pivot = vectors[index]
        used = [row for row in range(SLOW_SLOTS) if not pivot[row].is_zero]
        for later in range(index + 1, len(vectors)):
            share = program.dot(vectors[later][:SLOW_SLOTS], pivot[:SLOW_SLOTS]) / program.dot(
                pivot[:SLOW_SLOTS], pivot[:SLOW_SLOTS]
            )
            vectors[later] = [
                program.zero if used == [row] else part - share * pivot[row] for row, part in enumerate(vectors[later])
            ]
    return vectors[-1]


def _arrival(program: Program, structure: Structure, variant: Variant, shape: EndShape) -> Outputs:
    model, point, scale = hamiltonian(structure, variant), program.rows, program.parameter["energy_scale"]
    translate = program.at(point)
    if variant.averaged:
        lam_l, lam_t = -point[layout.GIVEN], point[LAM_L]
        longitude_rate = translate(((1 - kin.f**2 - kin.g**2) / kin.p) ** 1.5)
    else:
        lam_l, lam_t = point[LAM_L], point[layout.LAM_T]
        longitude_rate = translate(kin.longitude_rate)
    misses = _misses(program, structure, shape, "target", point)

    def per_log_p(covector: Sequence[Node]) -> list[Node]:
        return [covector[P] * point[P], *covector[1:]]

    gradients = [per_log_p(program.gradient(miss, point[: TIME + 1])) for miss in misses]
    left = _remove_span(program, per_log_p([*point[LAM_P:LAM_L], lam_l, point[LAM_MASS], lam_t]), gradients)
    phase_miss, *direction, to_share = _hold(program, model, shape, "target", point, translate(model.gain))
    direction = _remove_span(program, per_log_p(direction), gradients)
    slope = left[L]
    multiplier = slope / direction[L]
    left = [part - multiplier * along for part, along in zip(left, direction, strict=True)]

    outputs = dict.fromkeys(range(layout.ARRIVAL_ROWS), program.zero) | dict(enumerate(misses))
    return (
        outputs
        | dict(enumerate(left[:SLOW_SLOTS], layout.TRANSVERSALITY))
        | {
            layout.ARRIVAL_MASS: left[MASS],
            layout.ARRIVAL_SLOPE: slope * longitude_rate / scale,
            layout.ARRIVAL_PHASE: phase_miss,
            layout.ARRIVAL_ENERGY: left[TIME] / scale,
            layout.ARRIVAL_TIME: point[TIME],
            layout.ARRIVAL_SHARE: multiplier * to_share,
            layout.ARRIVAL_COST: program.parameter["price"].choose(point[layout.DELTA_V], point[TIME]),
        }
    )


def boundary_tapes(structure: Structure, variant: Variant, shape: EndShape, end: str) -> dict[str, Tape]:
    """The kernel of one end, "initial" or "target", named by its mode."""
    program = Program(structure)
    outputs = (_departure if end == "initial" else _arrival)(program, structure, variant, shape)
    return {mode: program.tape(outputs, mode) for mode in ("lanes", "tangents")}
