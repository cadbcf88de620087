"""Conjugate times of two problems whose answers are published."""

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

from trajopt.numerics.jacobi_fields import JacobiFields, initial_fields

x, y, px, py = sympy.symbols("x y px py")


def first_conjugate_time(hamiltonian, pairs, start, end):
    """The Hamiltonian is minimised, as the product's is."""
    states, costates = zip(*pairs, strict=True)
    symbols, n = [*states, *costates], len(pairs)
    flow = sympy.Matrix([*(hamiltonian.diff(item) for item in costates), *(-hamiltonian.diff(item) for item in states)])
    rates, slopes = (sympy.lambdify([symbols], item) for item in (flow, flow.jacobian(symbols)))

    def both(_, z):
        return np.r_[rates(z[: 2 * n]).ravel(), (slopes(z[: 2 * n]) @ z[2 * n :].reshape(2 * n, -1)).ravel()]

    flight = solve_ivp(
        both, (0, end), np.r_[start, np.eye(2 * n).ravel()], "DOP853", rtol=1e-12, atol=1e-12, dense_output=True
    )

    def transition(first, last):
        before, after = (flight.sol(time)[2 * n :].reshape(2 * n, -1) for time in (first, last))
        return after @ np.linalg.inv(before)

    times = np.linspace(0, end, 12)
    first = initial_fields(np.eye(n), np.zeros((n, n)), 1e-11)
    fields = JacobiFields.carried(first, np.array([*map(transition, times[:-1], times[1:])]))
    if (segment := fields.first_conjugate_segment()) is None:
        return None
    share, _ = fields.conjugate_point(
        segment, lambda share: transition(times[segment], times[segment] + share * times[1])
    )
    return times[segment] + share * times[1]


def test_the_least_time_example_of_cotcot_has_its_first_at_pi():
    # x' = u and y' = 1 - u^2 + x^2, in Bonnard, Caillau and Trelat's package.
    hamiltonian = px**2 / (4 * py) + py * (1 + x**2)
    assert first_conjugate_time(hamiltonian, [(x, px), (y, py)], [0, 0, -0.6, -0.9], 10.0) == pytest.approx(
        np.pi, abs=1e-6
    )


@pytest.mark.parametrize(
    ("momentum", "end", "expected"),
    [(-0.98510081, 1.0, 0.51599244), (0.51265029, 1.0, None), (-0.6420147569351132, 3.0, 2.0)],
)
def test_the_least_surface_of_revolution_of_the_control_toolbox(momentum, end, expected):
    found = first_conjugate_time(sympy.sqrt(x**2 - px**2), [(x, px)], [1, -momentum], end)
    assert found == (expected and pytest.approx(expected, abs=1e-6))


def test_two_conjugate_points_at_one_time_are_seen_though_the_determinant_keeps_its_sign():
    hamiltonian = -(px**2 + py**2 + x**2 + y**2) / 2
    assert first_conjugate_time(hamiltonian, [(x, px), (y, py)], [0, 0, 1, 0], 4.0) == pytest.approx(np.pi, abs=1e-6)
