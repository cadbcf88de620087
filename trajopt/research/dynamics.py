"""One problem's compiled equations, to be flown from any costates."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np

from trajopt.bvp.estimate import estimate
from trajopt.errors import InputError
from trajopt.problem import limits
from trajopt.problem.model import Problem
from trajopt.problem.spelling import parse_choice
from trajopt.propagation import kernels
from trajopt.propagation.coverage import covered_s, require_covered
from trajopt.propagation.job import Mark, Outcome
from trajopt.propagation.prepare import prepare, with_horizon
from trajopt.propagation.propagator import Contacts, Propagator
from trajopt.propagation.trajectory import Leg, Trajectory
from trajopt.research.equations import Equations, equations_of
from trajopt.research.records import Event, Flight, Point, Residual, point_of, row_of
from trajopt.results.solution import Solution
from trajopt.symbolic import layout
from trajopt.symbolic.layout import GIVEN, LANES, POINT_ROWS, SLOW_SLOTS, THROTTLE, L
from trajopt.symbolic.structure import Structure, Variant

_ON_EDGE = 1e-9
_KINDS: dict[Mark | None, Literal["entry", "exit"]] = {Mark.ENTRY: "entry", Mark.EXIT: "exit"}


class Dynamics:
    """The state and costate equations of a problem. `units` has the canonical `length_km`, `time_s` and `mass_kg`.

    Parameters
    ----------
    problem
        Whose equations these are.
    horizon_s
        The time in s up to which the real Sun, the Moon and a moving target are tabulated, and where a flight stops. By
        default it is a few times the transfer's likely duration, or the end of an ephemeris if that comes sooner.
    """

    def __init__(self, problem: Problem, *, horizon_s: float | None = None) -> None:
        if not isinstance(problem, Problem):
            raise InputError("must be a Problem; read a file with trajopt.load(path)", "problem")
        model = prepare(problem)
        self.problem, self.units = problem, model.units
        with np.errstate(all="ignore"):
            stated = None if horizon_s is None else limits.positive(horizon_s, "horizon_s", "s") / model.units.time_s
            if horizon_s is not None:
                require_covered(model, horizon_s)
            if model.tables:
                model = with_horizon(
                    model, stated or min(estimate(model).horizon, covered_s(model) / self.units.time_s)
                )
        # Without its price, the kernels' H is that of the published costates, which end with lam_m = -1.
        self._mass_is_cost = model.minimises_fuel and model["inverse_exhaust"] > 0
        self._model = replace(model, horizon=model.horizon if model.tables else math.inf).with_parameters(
            price=float(model.minimises_fuel and not self._mass_is_cost),
            energy_scale=1.0,
            arrival_hold=layout.PINNED if model.arrival.shape.phase is None else layout.PHASED,
        )
        self._propagator = Propagator(self._model, model.exact)

    @cached_property
    def equations(self) -> Equations:
        """The Hamiltonian and all that follows from it, in SymPy."""
        return equations_of(self._model)

    def departure(self, solution: Solution) -> Point:
        """The first point of a solution of this problem.

        Parameters
        ----------
        solution
            One that is not averaged.

        Returns
        -------
        Point
            Its elements and costates at departure, in canonical units.
        """
        if not isinstance(solution, Solution) or solution.averaged or solution.units != self.units:
            raise InputError("must be a Solution of this problem in the exact model", "solution")
        p_km, *others = (solution.table[name][0] for name in ("p_km", *"fghk", "true_longitude_rad"))
        return Point(np.array([p_km / self.units.length_km, *others]), solution.initial_costates)

    def fly(self, point: Point, final_longitude: float) -> Flight:
        """Fly through every switch and eclipse, with its jump.

        Parameters
        ----------
        point
            Where to start. A point on a zone's exit counts as outside it.
        final_longitude
            The true longitude at which to stop, in rad and not wrapped.

        Returns
        -------
        Flight
            Its end, its events and its sensitivity, in canonical units.
        """
        path = self._trajectory(point, final_longitude)
        events = tuple(self._event(path, leg) for leg in path.legs[:-1])
        sensitivity = np.column_stack([path.flight.end[: layout.DELTA_V, 1:], path.flight.end_rates[: layout.DELTA_V]])
        return Flight(_in_words(path.outcome), point_of(path.nodes[-1]), events, sensitivity, path)

    def residual(self, point: Point, final_longitude: float) -> Residual:
        """The shooting function: zero on an extremal that has no touch and does not end on a zone's edge or a bound.

        Parameters
        ----------
        point
            Where to start.
        final_longitude
            The true longitude at which to stop, in rad and not wrapped.

        Returns
        -------
        Residual
            The conditions on arrival, and their Jacobian.
        """
        model, path = self._model, self._trajectory(point, final_longitude)
        if path.outcome != Outcome.ARRIVED:
            raise InputError(f"is not reached from this point: {_in_words(path.outcome)}", "final_longitude")
        kernel = kernels.boundary(model.structure, model.exact, model.arrival.shape, "target").address("tangents")
        onwards = path.flight.end.copy()
        onwards[:, 1], onwards[: layout.INTEGRATED, 1] = 0.0, path.flight.end_rates
        by_costates, by_longitude = (
            self._propagator.call(kernel, at, layout.ARRIVAL_ROWS) for at in (path.flight.end, onwards)
        )
        conditions = self._conditions()
        rows, wanted = map(list, zip(*conditions.values(), strict=True))
        jacobian = np.column_stack([by_costates[rows, 1:], by_longitude[rows, 1]])
        return Residual(tuple(conditions), by_costates[rows, 0] - wanted, jacobian)

    def coast(self, point: Point, final_longitude: float) -> Point:
        """Make a Keplerian coast in closed form, forwards or backwards.

        Parameters
        ----------
        point
            Where to start.
        final_longitude
            The true longitude at which to stop, in rad and not wrapped.

        Returns
        -------
        Point
            The point there, costates included.
        """
        if not self._model.is_keplerian:
            raise InputError("a coast has a closed form only without perturbing forces; use fly", "forces")
        row = row_of(point, final_longitude)
        e, apse = math.hypot(*point.elements[1:3]), math.atan2(point.elements[2], point.elements[1])
        anomaly = math.remainder(row[L] - apse, math.tau) + row[GIVEN] - row[L]
        if e >= 1 and abs(anomaly) >= math.acos(-1 / e):
            raise InputError("is past the asymptote of this open orbit; coast less far", "final_longitude")
        row[THROTTLE] = 0.0
        return point_of(self._coaster.advance(row[None])[0])

    def jump(self, point: Point, kind: Literal["entry", "exit"], zone: int = 0) -> Event:
        """The costate jump at a zone's edge.

        Parameters
        ----------
        point
            A point on the edge, before the jump.
        kind
            "entry" or "exit".
        zone
            0 is the shadow if there is one; a user's zones follow.

        Returns
        -------
        Event
            The multiplier, and the point after the jump.
        """
        kind, row = parse_choice(kind, ("entry", "exit"), "kind"), row_of(point, 0.0)
        if not self._model.structure.zone_count:
            raise InputError("the problem has no shadow and no no-thrust zone, so nothing jumps", "zone")
        row[layout.ZONE] = zone = limits.whole(zone, 0, self._model.structure.zone_count - 1, "zone")
        if kind == "exit" and zone == 0 and self.problem.restart_delay_s:
            reason = "makes the jump at the shadow's exit depend on the flight up to the restart; use fly"
            raise InputError(reason, "shadow.restart_delay")
        row[layout.CROSSING] = layout.ENTERING if kind == "entry" else layout.LEAVING
        if self._model.minimises_fuel and self._propagator.observe(row[None])[0, layout.SWITCHING] <= 0:
            return Event(kind, zone, 0.0, point, point)
        block = np.zeros((POINT_ROWS, LANES))
        block[:, 0] = row
        jumped = self._propagator.call(self._propagator.library.address("jump_single"), block, POINT_ROWS)[:, 0]
        if not np.isfinite(jumped).all():
            raise InputError("has no jump: the flight grazes the edge there, or thrust would turn it back", "point")
        after = replace(point, costates=jumped[layout.LAM_P : layout.LAM_MASS + 1])
        return Event(kind, zone, self._published_xi(float(jumped[GIVEN]), zone), point, after)

    @cached_property
    def _coaster(self) -> Propagator:
        return Propagator(replace(self._model, structure=Structure()), Variant(throttle="switched"))

    def _trajectory(self, point: Point, final_longitude: float) -> Trajectory:
        row = row_of(point, final_longitude)
        if not 0 < row[GIVEN] - row[L] <= math.tau * limits.MAX_REVOLUTIONS:
            raise InputError(
                f"must be after the point's L, by at most {limits.MAX_REVOLUTIONS} turns", "final_longitude"
            )
        pair = np.array([row, row])
        pair[1, L] += 1e-6
        here, ahead = self._propagator.observe(pair)[:, layout.FIRST_ZONE :]
        leaving = np.flatnonzero((np.abs(here) < _ON_EDGE) & (ahead > here))
        path = Trajectory(self._propagator, row, Contacts(departure_zone=int(leaving[0]) if len(leaving) else -1))
        if not np.isfinite(path.nodes).all():
            raise InputError("leads to a flight that is not a number, as a jump with no real root does", "point")
        return path

    def _event(self, path: Trajectory, leg: Leg) -> Event:
        before, after = point_of(path.nodes[leg.last]), point_of(path.nodes[leg.last + 1])
        if leg.ended_by not in _KINDS:
            return Event("restart" if leg.ended_by == Mark.RESTART else "switch", None, 0.0, before, after)
        return Event(_KINDS[leg.ended_by], leg.zone, self._published_xi(leg.xi, leg.zone), before, after)

    def _published_xi(self, xi: float, zone: int) -> float:
        """The kernels rescale a user's psi, but not the shadow's."""
        return xi if zone == 0 and self.problem.shadow else xi * self._model[f"zone_scale_{zone}"]

    def _conditions(self) -> dict[str, tuple[int, float]]:
        """Each residual's row of the arrival kernel, and the value that it must have."""
        model, shape = self._model, self._model.arrival.shape
        kinds = [f"{kind}_{index}" if kind == "equation" else kind for index, kind in enumerate(shape.constraints)]
        found = {f"target_{kind}": (row, 0.0) for row, kind in enumerate(kinds)}
        if len(kinds) < SLOW_SLOTS:
            found |= {f"transversality_{name}": (row, 0.0) for row, name in enumerate("pfghk", layout.TRANSVERSALITY)}
        found["mass_costate"] = layout.ARRIVAL_MASS, -float(self._mass_is_cost)
        if shape.phase is None:
            found["arrival_phase"] = layout.ARRIVAL_SLOPE, 0.0
        else:
            found["target_phase"] = layout.ARRIVAL_PHASE, 0.0
        if model.duration is not None:
            return found | {"duration": (layout.ARRIVAL_TIME, model.duration)}
        return found | {"final_hamiltonian": (layout.ARRIVAL_ENERGY, float(not model.minimises_fuel))}


def _in_words(outcome: Outcome) -> str:
    return outcome.name.lower().replace("_", " ")
