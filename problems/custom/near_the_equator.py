"""Raising an inclined orbit in the least time, never more than 4800 km from the equator's plane."""

import sympy

import trajopt
from trajopt.custom import Physics
from trajopt.custom import symbols as s

reach = sympy.Symbol("reach")

physics = Physics(path_constraints=[sympy.Abs(s.z) <= reach], parameters={reach: 4800.0})
problem = trajopt.Problem(
    body=trajopt.Body.named("earth"),
    spacecraft=trajopt.Spacecraft(mass_kg=500, thrust_n=10, exhaust_velocity_km_s=20),
    initial=trajopt.EquinoctialOrbit(p_km=11000, f=0.1, g=0, h=0.17, k=0, true_longitude_rad=0),
    target=trajopt.ClassicalOrbit(a_km=20000, e=0),
    custom=physics,
)

if __name__ == "__main__":
    solution = trajopt.solve(problem)
    limit = solution.limits["path_constraints[0]"]
    print(solution.status, f"{solution.time_of_flight_s / 3600:.3f} h")
    print(f"{limit.touches} touches; each km less would cost {limit.price:.2f} s")
