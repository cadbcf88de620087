"""No result that the verifier rejects is called a transfer."""

from dataclasses import replace

import pytest

import trajopt
from trajopt import api
from trajopt.search.findings import Findings
from trajopt.symbolic.layout import GIVEN, LAM_MASS


def moved(extremal, row, change, status):
    """A flight that is not the one that the solver judged."""
    point = extremal.first_point.copy()
    point[row] += change
    return replace(extremal, first_point=point, status=status)


@pytest.fixture
def found(solved, monkeypatch):
    """Solves as if the search had found these flights, given as functions of the true extremal."""
    solution = solved("cnes-10n")

    def solve(best, *others, **options):
        best, *others = (make(solution._extremal) for make in (best, *others))
        monkeypatch.setattr(api, "find", lambda *_, **__: Findings(best=best, others=tuple(others)))
        return trajopt.solve(solution.problem, **options)

    return solve


@pytest.mark.parametrize(("status", "options"), [("feasible", {}), ("optimal", {"verify": True})])
def test_a_flight_that_stops_short_is_a_failure(found, status, options):
    with pytest.raises(trajopt.NoTransferError, match=r"replay rejects .* miss at the target") as caught:
        found(lambda true: moved(true, GIVEN, -0.01, status), **options)
    assert caught.value.best.status == "failed"
    assert "replay" in caught.value.best.unmet


def test_a_transfer_with_a_wrong_costate_is_only_feasible(found):
    solution = found(lambda true: moved(true, LAM_MASS, 0.01, "optimal"), verify=True)
    assert (solution.status, solution.unmet) == ("feasible", ("replayed_optimality",))
    assert trajopt.verify(solution).passed


def test_another_extremal_takes_the_place_of_a_rejected_flight(found, solved):
    solution = found(lambda true: moved(true, GIVEN, -0.01, "feasible"), lambda true: true)
    assert (solution.status, solution.time_of_flight_s) == ("optimal", solved("cnes-10n").time_of_flight_s)
    assert any("replay rejects" in note for note in solution.notes)


def test_escape_is_not_reached_by_falling_straight_down():
    """An eccentricity of 1 is also met with no angular momentum, after 90.62. Direct multiple shooting gives 74.13."""
    solution = trajopt.solve(
        trajopt.Problem(
            body=trajopt.Body(mu_km3_s2=1, radius_km=0.01),
            spacecraft=trajopt.Spacecraft(mass_kg=1, thrust_n=10, exhaust_velocity_km_s=float("inf")),
            initial=trajopt.ClassicalOrbit(a_km=1, e=0, i_rad=0, raan_rad=0, argp_rad=0, true_anomaly_rad=0),
            target=trajopt.ClassicalOrbit(e=1),
        )
    )
    assert trajopt.verify(solution).passed
    assert (solution.status, solution.time_of_flight_s) == ("optimal", pytest.approx(74.13, abs=0.005))
