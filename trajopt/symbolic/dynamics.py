"""The programs that a flight runs, all derived from one Hamiltonian: rates, event functions and jumps."""

from __future__ import annotations

from collections.abc import Sequence

import sympy

from trajopt.symbolic import kinematics as kin
from trajopt.symbolic import layout
from trajopt.symbolic.graph import Node
from trajopt.symbolic.hamiltonian import Hamiltonian, hamiltonian, primer_of
from trajopt.symbolic.layout import LAM_L, LAM_MASS, LAM_P, LAM_T, MASS, TIME, L
from trajopt.symbolic.limits import clearances, penalty_depths
from trajopt.symbolic.program import Outputs, Program
from trajopt.symbolic.structure import Structure, Variant
from trajopt.symbolic.tape import KEPLERIAN_MARK, Tape
from trajopt.symbolic.thruster import cap_event
from trajopt.symbolic.zones import Zone

STATE_ROWS = range(MASS + 1)
COSTATE_ROWS = range(LAM_P, LAM_MASS + 1)
_DECAY = 1.0  # per radian; much more would limit the steps


def _acceleration(program: Program, value: Node) -> Node:
    """The rate of delta-v, times the consumption. The flow in use is the Hamiltonian's derivative by its price."""
    return program.gradient(value, [program.parameter["price"]])[0] / program.rows[MASS]


def _running_cost(program: Program, model: Hamiltonian) -> Node:
    """H less lam . f, to which the drift adds nothing."""
    costates, gain = [program.rows[row] for row in COSTATE_ROWS], program.at(program.rows)(model.gain)
    return program.dot(costates, program.gradient(gain, costates)) - gain


def _rates_by_clock(program: Program, model: Hamiltonian, variant: Variant) -> Outputs:
    """Hamilton's equations, with terms added that are zero as long as H + lam_t is.

    An error in lam_L would feed the other costates for the rest of the flight, and so dictate the steps. With these
    terms the Keplerian motion uses the lam_L that H + lam_t = 0 gives, and the error itself decays.
    """
    point, translate = program.rows, program.at(program.rows)
    value, keplerian = translate(model.value), translate(kin.longitude_rate)
    excess = (value + point[LAM_T]) * translate(1 / kin.longitude_rate)
    held = program.apply("copy", -excess, LAM_L)
    wanted = [point[row] for row in (*COSTATE_ROWS, *STATE_ROWS, TIME)]
    slopes = program.gradient(value + held * keplerian, [*wanted, held])
    rates = dict(zip(STATE_ROWS, slopes, strict=False)) | {TIME: program.one}
    rates |= {row: -slope for row, slope in zip((*COSTATE_ROWS, LAM_T), slopes[len(STATE_ROWS) :], strict=False)}
    rates[layout.DELTA_V] = _acceleration(program, value) / translate(model.consumption)
    if variant.soft_primer:
        rates[layout.DELTA_V] = _running_cost(program, model)
    swept = program.parameter["swept_clock"]
    by_clock = {row: rate / swept.choose(keplerian, rates[L]) for row, rate in rates.items()}
    return by_clock | {L: swept.choose(by_clock[L], 1.0), LAM_L: by_clock[LAM_L] - _DECAY * excess}


def _energy_balances(program: Program, model: Hamiltonian) -> dict[str, Outputs]:
    """Two ways to make H + lam_t zero: by lam_t, where a flight starts or H jumps; and by lam_L, to undo its error."""
    point, translate = program.rows, program.at(program.rows)
    value = translate(model.value)
    restored = point[LAM_L] - (value + point[LAM_T]) * translate(1 / kin.longitude_rate)
    return {"anchor": {LAM_T: -value}, "restore": {LAM_L: restored}}


def _averaged_rates(program: Program, model: Hamiltonian) -> Outputs:
    """Hamilton's equations of K = (H + lam_t) dt/dL, whose mean over L is the averaged model.

    L is the independent variable, so time is a state; its costate lam_t takes the row of lam_L.
    """
    point = [program.leaf("angle", 0) if row == L else node for row, node in enumerate(program.rows)]
    translate = program.at(point, {kin.COSTATES[L]: program.zero})
    value = (translate(model.value) + point[LAM_L]) * translate(1 / kin.longitude_rate)
    states = [TIME if row == L else row for row in STATE_ROWS]
    slopes = program.gradient(value, [point[row] for row in (*COSTATE_ROWS, *states)])
    rates = dict(zip(states, slopes, strict=False)) | {L: program.one, layout.AVERAGED_HAMILTONIAN: value}
    rates |= {row: -slope for row, slope in zip(COSTATE_ROWS, slopes[len(states) :], strict=True)}
    # The step control looks for lam_t's error in its usual row.
    return rates | {layout.DELTA_V: _acceleration(program, value), LAM_T: rates[LAM_L]}


def _events(program: Program, model: Hamiltonian, structure: Structure, variant: Variant, rates: Outputs) -> Outputs:
    """Each event function and its slope. A soft edge, in widths, is no event, but it limits the steps near it."""
    translate, widths = program.at(program.rows), program.parameter
    watched = {} if variant.throttle == "full" else {0: translate(model.switching)}
    if variant.throttle == "switched":  # a last resort of the search stops the engine for good at a longitude
        left = program.parameter["cutoff"] - program.rows[L]
        watched[0] = (left - watched[0]).choose(watched[0], left)
    if variant.throttle == "soft":
        watched[0] /= widths["throttle_width"]
    for index, zone in enumerate(model.zones, 1):
        watched[index] = translate(zone.angle) / widths["zone_width"] if variant.soft_zones else translate(zone.psi)
    if structure.thruster:  # a mission watches no limits
        cap = translate(cap_event())
        watched[1 + len(model.zones)] = 2 * cap / widths["zone_width"] if variant.soft_zones else cap
    is_penalised = structure.limits == "penalty"
    limits = [-depth for depth in penalty_depths(structure)] if is_penalised else [item.psi for item in model.limits]
    watched |= dict(enumerate(map(translate, limits), 1 + len(model.zones)))
    flow = [(program.rows[row], rate) for row, rate in rates.items()]
    slopes = program.differentials(list(watched.values()), flow)
    outputs = {2 * index: value for index, value in watched.items()}
    return outputs | {2 * index + 1: slope for index, slope in zip(watched, slopes, strict=True)}


def zone_geometry(program: Program, model: Hamiltonian, zone: Zone, point: Sequence[Node]) -> tuple[list[Node], Node]:
    """The gradient of psi by the states and time, and D, its rate of change in time on a coast."""
    translate = program.at(point)
    gradient = program.gradient(translate(zone.psi), point[: TIME + 1])
    coasting = program.gradient(translate(model.drift), point[LAM_P : LAM_MASS + 1])
    return gradient, program.dot(gradient, [*coasting, program.one])


def _leaving_multiplier(program: Program, model: Hamiltonian, gradient: list[Node], rate: Node) -> Node:
    """The root of -xi D = u S(lam - xi grad psi) with the smallest size, from the equation squared."""
    translate = program.at(program.rows)
    thrust, kappa = translate(model.thrust), program.parameter["inverse_exhaust"]
    burning = thrust * translate(model.consumption)
    reach = thrust / program.rows[MASS]
    primer = [translate(part) * reach for part in model.primer]
    turned = program.at(program.rows, dict(zip(kin.COSTATES, gradient, strict=False)))
    turn = [turned(part) * reach for part in primer_of(sympy.Matrix(kin.COSTATES))]
    net_rate = rate - burning * kappa * gradient[MASS]
    offset = burning * (kappa * program.rows[LAM_MASS] - program.parameter["price"])

    a = net_rate**2 - program.dot(turn, turn)
    half_b = net_rate * offset + program.dot(primer, turn)
    c = offset**2 - program.dot(primer, primer)
    root = (half_b**2 - a * c).sqrt()
    far = -(half_b + half_b.choose(root, -root))
    small, large = c / far, far / a
    return (-small * net_rate - offset).choose(small, large)


def _undamped(program: Program, slope: Node) -> Node:
    """Damping takes xi smoothly to zero on a grazing pass, where it is otherwise unbounded."""
    return slope**4 / (slope**4 + program.parameter["damping"] ** 4)


def _delay(program: Program, model: Hamiltonian) -> Outputs:
    """The restart moves with the shadow's exit, so the jump there obeys -xi D = the gain at the restart."""
    translate = program.at(program.rows)
    rate = zone_geometry(program, model, model.zones[0], program.rows)[1]
    return {
        layout.RESTART_TIME: program.rows[TIME] + program.parameter["restart_delay"],
        layout.XI_A_GAIN: -_undamped(program, rate / translate(kin.longitude_rate)) / rate,
        layout.GAIN: translate(model.gain),
    }


def _jump(program: Program, model: Hamiltonian, variant: Variant) -> Outputs:
    """lam+ = lam- - xi grad psi on the zone that row ZONE names, with xi chosen as row CROSSING says."""
    point = program.rows
    translate = program.at(point)
    gain = translate(model.gain)
    options = []
    for index, zone in enumerate([*model.zones, *model.limits]):
        gradient, rate = zone_geometry(program, model, zone, point)
        leaving = -gain / rate
        if not zone.position_only and variant.throttle != "soft":
            leaving = _leaving_multiplier(program, model, gradient, rate)
        slope = rate / translate(kin.longitude_rate)
        undamped = _undamped(program, slope)
        xi = program.pick(point[layout.CROSSING], [gain / rate * undamped, leaving * undamped, point[layout.GIVEN]])
        if variant.soft_zones or index >= len(model.zones):  # these are never crossed
            xi = point[layout.GIVEN]
        options.append([*(point[LAM_P + row] - xi * gradient[row] for row in STATE_ROWS), xi, slope])
    chosen = [program.pick(point[layout.ZONE], column) for column in zip(*options, strict=True)]
    return dict(zip((*COSTATE_ROWS, layout.GIVEN, layout.SLOPE), chosen, strict=True))


def _observation(program: Program, model: Hamiltonian) -> Outputs:
    wanted = [model.switching, *model.primer, model.value, model.thrust, *(zone.psi for zone in model.zones)]
    return dict(enumerate(map(program.at(program.rows), wanted)))


def flight_tapes(structure: Structure, variant: Variant) -> dict[str, Tape]:
    """Every kernel of one model, named "<job>_<mode>"."""
    program, model = Program(structure), hamiltonian(structure, variant)
    rates = _averaged_rates(program, model) if variant.averaged else _rates_by_clock(program, model, variant)
    tapes = {f"rates_{mode}": program.tape(rates, mode) for mode in ("lanes", "tangents")}
    tapes["observe_lanes"] = program.tape(_observation(program, model), "lanes")
    tapes["limits_lanes"] = program.tape(dict(enumerate(map(program.at(program.rows), clearances(structure)))), "lanes")
    if model.is_keplerian:
        tapes[KEPLERIAN_MARK] = program.tape({}, "single")
    if variant.averaged:
        return tapes
    for name, outputs in _energy_balances(program, model).items():
        tapes |= {f"{name}_{mode}": program.tape(outputs, mode) for mode in ("single", "tangents")}
    if events := _events(program, model, structure, variant, rates):
        tapes |= {f"events_{mode}": program.tape(events, mode) for mode in ("lanes", "single", "tangents")}
    if (model.zones and not variant.soft_zones) or structure.limits == "touches":
        jump = _jump(program, model, variant)
        tapes |= {f"jump_{mode}": program.tape(jump, mode) for mode in ("single", "tangents")}
    if structure.restart_delay and not variant.soft_zones:
        tapes |= {f"delay_{mode}": program.tape(_delay(program, model), mode) for mode in ("single", "tangents")}
    return tapes
