"""The closed-form coast, against quadrature and against integration of Hamilton's equations."""

import math

import mpmath
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import trajopt
from trajopt.propagation import kernels
from trajopt.propagation.prepare import prepare
from trajopt.propagation.propagator import Propagator, point_at
from trajopt.research import Dynamics, Point
from trajopt.symbolic.layout import GIVEN, LAM_F, LAM_G, LANES, POINT_ROWS, TIME, F, G, L


@pytest.fixture(scope="module")
def dynamics(problems):
    return Dynamics(trajopt.load(problems / "earth-mars.toml"))


def closed_integrals(dynamics, f, g, first, last):
    """I, Jc and Js, read off a coast with p = 1 and lam_L w^2 = 1."""
    w = 1 + f * math.cos(first) + g * math.sin(first)
    end = dynamics.coast(Point([1, f, g, 0, 0, first], [0, 0, 0, 0, 0, w**-2, 0]), last)
    return np.array([end.time, -end.costates[1] / 2, -end.costates[2] / 2])


def quadrature(f, g, first, last, numerators=((lambda _: 1, 2), (mpmath.cos, 3), (mpmath.sin, 3))):
    def integral(top, power):
        def integrand(angle):
            return top(angle) / (1 + f * mpmath.cos(angle) + g * mpmath.sin(angle)) ** power

        return mpmath.quad(integrand, mpmath.linspace(first, last, 9), method="gauss-legendre")

    with mpmath.workdps(20):
        return np.array([integral(*item) for item in numerators], float)


@pytest.mark.parametrize(
    ("orbit", "integrals"),
    [
        ((0.3, 0.4, 0.2, 15), (20.57362649134, -11.57499855706, -14.7525394178)),
        ((0, 0.7, -1, 9), (21.2075675052, 3.798886511182, -38.0061124579)),
        ((0.6, 0.7999, -0.4, 2.5), (1.139335752046, 0.08664123006984, 0.4111564831232)),
        ((0.6, 0.8, -0.4, 2.5), (1.139253528179, 0.0866753899571, 0.4110821935595)),
        ((-0.9, 1.1, 1, 3.9), (0.9253508094816, -0.354095194468, 0.01016471917342)),
    ],
)
def test_the_integrals_match_values_found_beforehand(dynamics, orbit, integrals):
    assert closed_integrals(dynamics, *orbit) == pytest.approx(integrals, rel=3e-12)


# The series takes over where e^2 is within 0.1 of 1 and |n| T^2 < 0.1; at e = 0.96 that is a true anomaly of 2.293.
@pytest.mark.parametrize(
    "e", [0, 1e-9, 0.5, 0.9486, 0.9487, 0.96, 0.999, 1 - 1e-9, 1, 1 + 1e-9, 1.001, 1.0488, 1.0489, 1.4]
)
@pytest.mark.parametrize("anomalies", [(-0.3, 0.9), (2.29, -1.0), (-1.0, 2.3)])
def test_the_integrals_match_quadrature_across_the_parabola(dynamics, e, anomalies):
    orbit = (e * math.cos(2.0), e * math.sin(2.0), *(np.array(anomalies) + 2.0 + 3 * math.tau))
    wanted = quadrature(*orbit)
    assert closed_integrals(dynamics, *orbit) == pytest.approx(wanted, abs=1e-11 * np.abs(wanted).max())


@pytest.mark.parametrize(
    ("conic", "e"),
    [
        ("ellipse", 0),
        ("ellipse", 0.948),
        ("parabola", 0.949),
        ("parabola", 1),
        ("parabola", 1.048),
        ("hyperbola", 1.049),
    ],
)
def test_the_tangents_match_quadrature_of_the_differentiated_integrands(dynamics, conic, e):
    f, g, first, last = 0.6 * e, 0.8 * e, -0.4, 2.5
    block, model = np.zeros((POINT_ROWS, LANES)), prepare(dynamics.problem)
    block[:, 0] = point_at([1, f, g, 0, 0, first], [0, 0, 0, 0, 0, 1, 0], last)
    block[[F, G, L, GIVEN], [1, 2, 3, 4]] = 1
    found = Propagator(model, model.exact).call(kernels.coast().address(f"{conic}_tangents"), block, POINT_ROWS)

    cos, sin = mpmath.cos, mpmath.sin
    _, along, across = quadrature(f, g, first, last)
    w0, w1 = (1 + f * math.cos(angle) + g * math.sin(angle) for angle in (first, last))
    assert found[TIME, 1:5] == pytest.approx([-2 * along, -2 * across, -(w0**-2), w1**-2], abs=1e-10)
    cc, cs = quadrature(f, g, first, last, ((lambda a: cos(a) ** 2, 4), (lambda a: cos(a) * sin(a), 4)))
    by_f = -4 * w0 * math.cos(first) * np.array([along, across]) + 6 * w0**2 * np.array([cc, cs])
    assert found[[LAM_F, LAM_G], 1] == pytest.approx(by_f, abs=1e-9)


@pytest.mark.parametrize(("e", "last"), [(0.4, 30.0), (1.0, 2.8), (2.5, 1.9)])
def test_a_coast_matches_integration_of_hamiltons_equations(dynamics, e, last):
    def rates(longitude, values):  # of H = lam_L w^2 / p^1.5, by L
        w, lam_l = 1 + e * math.cos(longitude), values[-1]
        by_elements = [
            -1.5 / p,
            2 * math.cos(longitude) / w,
            2 * math.sin(longitude) / w,
            0,
            0,
            -2 * e * math.sin(longitude) / w,
        ]
        return [p**1.5 / w**2, *(-lam_l * np.array(by_elements))]

    p, costates = 1.7, np.array([0.3, -0.2, 0.5, 0.1, -0.4, 0.7, 0.9])
    wanted = solve_ivp(rates, (-1.2, last), [5.0, *costates[:6]], "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]
    end = dynamics.coast(Point([p, e, 0, 0.1, 0.2, -1.2], costates, mass=0.8, time=5.0), last)
    assert [end.time, *end.costates[:6]] == pytest.approx(wanted, rel=1e-10)
    assert (*end.elements, end.mass, end.costates[6]) == (p, e, 0, 0.1, 0.2, last, 0.8, 0.9)
