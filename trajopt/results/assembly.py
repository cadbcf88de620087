"""From what the search found to a `Solution`."""

from __future__ import annotations

import math
from functools import cache, partial
from importlib.metadata import version

from trajopt.bvp.extremal import Extremal
from trajopt.propagation.coverage import covered_s, require_covered
from trajopt.results.arcs import arcs_of, spells, zone_passes
from trajopt.results.columns import table_of
from trajopt.results.flown import Flown
from trajopt.results.itinerary import mission_figures
from trajopt.results.limits import limits_of
from trajopt.results.peak_thrust import greatest_thrust_n
from trajopt.results.review import review_figures
from trajopt.results.solution import Alternative, Solution, Status
from trajopt.search.findings import Findings
from trajopt.symbolic.layout import DELTA_V, MASS, TIME, L


@cache
def _version() -> str:
    """Read once: it takes as long as building a short flight's table."""
    return version("trajopt-indirect")


def solution_of(findings: Findings, *, seed: int, method: str) -> Solution:
    """The best flight of `findings`, which must have one. If they hold a failure it is marked "failed".

    Raises InputError if the transfer turns out to last past the end of an ephemeris.
    """
    best = findings.best
    assert best is not None
    flown = Flown(best)
    problem, units, nodes = flown.model.problem, flown.model.units, flown.trajectory.nodes
    arcs, failed = arcs_of(flown), findings.failure is not None or best.status == "failed"
    last_point = nodes[flown.legs[-1].last if flown.legs else -1]
    end = last_point.tolist()
    if not failed:
        require_covered(flown.model, flown.departure_s + end[TIME] * units.time_s)
    longest_s = covered_s(flown.model)
    status: Status = "failed" if failed else "averaged" if flown.averaged else best.status
    highest_km = flown.trajectory.highest_radius * units.length_km - problem.body.radius_km
    solution = Solution(
        problem=problem,
        status=status,
        averaged=flown.averaged,
        time_of_flight_s=end[TIME] * units.time_s,
        final_mass_kg=end[MASS] * units.mass_kg,
        propellant_kg=(1 - end[MASS]) * units.mass_kg,
        delta_v_km_s=end[DELTA_V] * units.speed_km_s,
        revolutions=float(end[L] - nodes[0, L]) / math.tau,
        eclipses=None if flown.averaged else len(spells(arcs, "eclipse")),
        thrust_arcs=None if flown.averaged else len(spells(arcs, "thrust")),
        zone_passes=None if flown.averaged else zone_passes(flown),
        greatest_thrust_n=greatest_thrust_n(flown),
        lowest_altitude_km=flown.trajectory.lowest_radius * units.length_km - problem.body.radius_km,
        highest_altitude_km=highest_km if math.isfinite(highest_km) else None,
        **review_figures(flown, arcs, last_point, failed=failed),
        **mission_figures(flown, arcs, optimal=status == "optimal"),
        limits=limits_of(flown, arcs, optimal=status == "optimal"),
        residuals=dict(best.residuals),
        unmet=best.unmet,
        failure=findings.failure,
        notes=findings.notes,
        others=tuple(other for other in map(_alternative, findings.others) if other.time_of_flight_s < longest_s),
        history=findings.history,
        swarm_merits=findings.swarm_merits,
        seed=seed,
        method=method,
        version=_version(),
        units=units,
        turned_axes=flown.model.turned,
        costates_of=flown.costates_of,
        initial_costates=flown.initial_costates,
        arcs=arcs,
        table=partial(table_of, flown),
        _record=best.flight_record(),
    )
    vars(solution).update(_extremal=best, _flown=flown)  # fill the caches: there is no need to fly it again
    return solution


def _alternative(extremal: Extremal) -> Alternative:
    units, end = extremal.model.units, extremal.path.flight.end[:, 0].tolist()
    return Alternative(
        status=extremal.status,
        revolutions=(end[L] - float(extremal.first_point[L])) / math.tau,
        time_of_flight_s=end[TIME] * units.time_s,
        final_mass_kg=end[MASS] * units.mass_kg,
        delta_v_km_s=end[DELTA_V] * units.speed_km_s,
    )
