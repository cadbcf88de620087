"""One logged flight with no derivatives, which takes about a third of the time."""

from __future__ import annotations

import numpy as np

from trajopt.propagation import job as jobs
from trajopt.propagation.job import Outcome
from trajopt.propagation.propagator import NO_CONTACTS, Contacts, Flight, Propagator, address_of
from trajopt.symbolic.layout import GIVEN, INTEGRATED, LANES, POINT_ROWS, L

_ROWS_A_RADIAN = 8


class PropagatorWithoutTangents(Propagator):
    """For a `Trajectory` that touches nothing and is flown in one piece. Its tangents and end rates are zero."""

    def fly(
        self,
        start: np.ndarray,
        contacts: Contacts = NO_CONTACTS,
        log_level: int = jobs.NO_LOG,
        segment: tuple[bool, float] | None = None,
    ) -> Flight:
        assert contacts is NO_CONTACTS
        assert segment is None
        first, capacity = start[:, :1].T.copy(), 100 + int(_ROWS_A_RADIAN * (start[GIVEN, 0] - start[L, 0]))
        while True:
            last, outcome, log = np.empty((1, POINT_ROWS)), np.empty(1), np.empty((capacity, jobs.LOG_WIDTH))
            space = self._start(jobs.FLY, first, last)
            job = space.job
            job["outcomes"], job["log"] = address_of(outcome), address_of(log)
            job["log_level"], job["log_capacity"] = log_level, capacity
            self._run(space.address)
            if (ending := Outcome(int(outcome[0]))) is not Outcome.LOG_FULL:
                log[:, jobs.LOG_TIME_TANGENTS :] = 0.0
                end = np.pad(last.T, ((0, 0), (0, LANES - 1)))
                return Flight(ending, end, np.zeros(INTEGRATED), log[: job["log_count"]], int(job["steps_taken"]))
            capacity *= 4
