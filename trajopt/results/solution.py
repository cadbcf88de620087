"""The one object that a solve returns."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from functools import cached_property
from importlib import import_module
from itertools import pairwise
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from trajopt.bvp.extremal import Extremal, rebuild
from trajopt.bvp.second_order import NO_EXTREMAL, SecondOrder
from trajopt.errors import InputError, TrajoptError
from trajopt.results.analysis import Analysis, Derivatives
from trajopt.results.flown import Flown
from trajopt.results.frames import data_frame
from trajopt.results.sample import Sample
from trajopt.results.saving import write_folder
from trajopt.results.stored import Alternative, RecordedPhysics, Status, StoredSolution

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Alternative", "RecordedPhysics", "Solution", "Status"]

_TIME_SLACK = 1e-7  # a fixed duration is met to the solver's tolerance, and may still be asked for
_REFLIGHT_TOLERANCE = 1e-6


class Solution(StoredSolution):
    """A transfer, from `trajopt.solve` or `trajopt.load_solution`. A notebook shows it as a table and a figure.

    A figure that does not apply is None. `docs/results.md` says when each is given.

    Attributes
    ----------
    problem
        What was solved.
    status
        "optimal" if every first-order necessary condition holds, "feasible" if the transfer is real but the conditions
        in `unmet` do not, "averaged" for an estimate in mean elements, and "failed" for a best attempt.
    averaged
        Whether it is of the orbit-averaged model.
    time_of_flight_s
        In s.
    final_mass_kg, propellant_kg
        What is left and what was burnt, in kg.
    delta_v_km_s
        In km/s.
    revolutions
        The change in true longitude over 2 pi.
    eclipses, thrust_arcs, zone_passes
        The counts of unbroken spells in the shadow, of burns, and of stays in the user's no-thrust zones.
    greatest_thrust_n
        The greatest thrust in use, in N.
    lowest_altitude_km, highest_altitude_km
        In km over the body's radius.
    longest_eclipse_s, shortest_burn_s
        In s.
    departure_s
        The time from the problem's epoch to departure, in s.
    departure_utc, arrival_utc
        The dates, as text.
    final_east_longitude_deg
        On arrival near GEO, in deg.
    final_local_time_h
        The mean local time of the final ascending node, in h.
    final_mean_elements
        For a target in mean elements; each has its unit in its name.
    launch_speed_km_s, arrival_speed_km_s
        A mission's excess speed at each end, in km/s.
    launch_excess_km_s, arrival_excess_km_s
        The same as vectors, in km/s.
    launch_multiplier, arrival_multiplier
        The change of the cost, in kg or s, for each km/s more that is allowed.
    assists
        What each gravity assist comes to.
    limits
        What the transfer makes of the "floor", the "ceiling" and each path constraint.
    residuals, unmet
        Each condition's residual, without dimension; and the names of those over the tolerance.
    failure, notes
        Why it failed, and the search's remarks.
    others
        The other extremals met.
    history, swarm_merits
        What each stage of the search did; and the pure swarm's best merit in each generation.
    seed, method, version
        How it was found.
    units
        The canonical `length_km`, `time_s` and `mass_kg`.
    turned_axes
        Whether the equinoctial elements and the costates are in axes turned half a turn about x.
    costates_of, initial_costates
        The cost of which the costates are the gradient, and their values at departure in canonical units.
    arcs
        Each stretch with one throttle and no costate jump.
    table
        The columns of the trajectory file, as arrays by name.
    """

    def __repr__(self) -> str:
        return (
            f"<Solution {self.problem.name!r}: {self.status}, {self.time_of_flight_s / 86400:.7g} days, "
            f"{self.propellant_kg:.7g} kg of propellant, {self.revolutions:.2f} revolutions>"
        )

    def __getstate__(self) -> dict[str, Any]:
        """Without the cached flight, which holds addresses of compiled code."""
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            object.__setattr__(self, name, value)

    @property
    def switch_times_s(self) -> np.ndarray:
        """Every time at which the engine starts or stops, by choice or at a shadow's edge, in s from departure."""
        self._require_exact("switch times")
        pairs = pairwise(self.arcs)
        return np.array(
            [arc.end_s for arc, following in pairs if (arc.kind == "thrust") != (following.kind == "thrust")]
        )

    @property
    def switch_time_derivatives(self) -> np.ndarray:
        """d `switch_times_s`[i] / d `initial_costates`[j], exact, with the initial state held."""
        self._require_exact("switch times")
        if self.assists:
            raise InputError(
                "the initial costates do not decide the switches after an assist, so they have no derivatives"
            )
        return self._flown.switch_time_derivatives()

    @property
    def sensitivities(self) -> Mapping[str, float]:
        """By problem key, the derivative of `time_of_flight_s` for least time, or of `final_mass_kg` for least fuel.

        Each is for a unit of that key in N, kg, km, s and rad, with the other stated keys held. Only an optimal
        transfer has any.
        """
        if "sensitivities" not in self._analysed:
            self._analysed["sensitivities"] = self._analysis.sensitivities() if self.status == "optimal" else {}
        return MappingProxyType(self._analysed["sensitivities"])

    @property
    def second_order(self) -> SecondOrder:
        """Whether it is a local minimum, and the evidence."""
        if "second_order" not in self._analysed:
            self._analysed["second_order"] = self._analysis.second_order() if self.status == "optimal" else NO_EXTREMAL
        found: SecondOrder = self._analysed["second_order"]
        return found

    def derivatives(self, key: str) -> Derivatives:
        """How the switch times, the initial costates and the costs move along the family of optimal transfers.

        Parameters
        ----------
        key
            One of `sensitivities`, such as "spacecraft.thrust".

        Returns
        -------
        Derivatives
            For a unit of that key, in N, kg, km, s and rad.
        """
        if self.status != "optimal":
            raise InputError(f"a result that is {self.status} lies on no family of optimal transfers")
        return self._analysis.derivatives(key)

    def at(self, t_s: ArrayLike) -> Sample:
        """The transfer at a time, or an array of times, flown to the integrator's accuracy and not interpolated.

        Parameters
        ----------
        t_s
            In s from departure. At a switch, a costate jump or an assist, the values are those just after.

        Returns
        -------
        Sample
            The state, the steering and the costates.
        """
        self._require_exact("position or steering")
        try:
            times = np.asarray(t_s, dtype=float)
        except (TypeError, ValueError):
            raise InputError("must be a number of seconds, or an array of them", "t_s") from None
        outside = ~((times >= 0) & (times <= self.time_of_flight_s * (1 + _TIME_SLACK)))
        if outside.any():
            reason = f"{times[outside][0]:g} is outside the flight, which lasts from 0 to {self.time_of_flight_s!r} s"
            raise InputError(reason, "t_s")
        flat = vars(self._flown.at(times.ravel()))
        return Sample(**{name: value.reshape(times.shape + value.shape[1:])[()] for name, value in flat.items()})

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the result folder.

        Parameters
        ----------
        folder
            It is made if need be. An earlier result there is kept in `previous/1`, `previous/2` and so on.
        """
        with suppress(InputError):  # a result whose custom physics is only recorded cannot be flown
            _ = self.second_order, self.sensitivities
        write_folder(self, folder)

    def to_pandas(self) -> pd.DataFrame:
        """The rows of `table` as a pandas frame. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            A copy, with the columns of the trajectory file. Each has its unit in its name.
        """
        return data_frame(self.table)

    def _repr_html_(self) -> str:
        """For a notebook. The figures are built on this class, so they are looked up by name, and only now."""
        return str(import_module("trajopt.results.notebook").solution_html(self))

    def _require_exact(self, wanted: str) -> None:
        if self.averaged:
            raise InputError(f"an averaged result has no {wanted}, only mean elements; solve with the default method")

    @cached_property
    def _extremal(self) -> Extremal:
        """The stored initial point in its model, whether or not it flies to the stored figures."""
        try:
            return rebuild(
                self.problem,
                self._record,
                time_of_flight_s=self.time_of_flight_s,
                status="feasible" if self.status == "averaged" else self.status,
                residuals=dict(self.residuals),
                unmet=self.unmet,
            )
        except TrajoptError:
            raise
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise InputError(f'the "flight" in summary.json is damaged ({error}); solve the problem again') from None

    @cached_property
    def _analysis(self) -> Analysis:
        return Analysis(self._flown.extremal, self.problem)

    @cached_property
    def _flown(self) -> Flown:
        flown = Flown(self._extremal)
        time_s = flown.trajectory.duration * flown.model.units.time_s
        if self.status != "failed" and not abs(time_s / self.time_of_flight_s - 1) <= _REFLIGHT_TOLERANCE:
            cause = "the custom physics is not the one it was found with" if self.problem.custom else "it was edited"
            raise InputError(
                f"flown again, the result lasts {time_s:.9g} s and not the stored {self.time_of_flight_s:.9g} s; "
                f"perhaps {cause}"
            )
        return flown
