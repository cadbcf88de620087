"""Raising an eccentric orbit in the least time, with the engine off within 25 degrees of apoapsis."""

import math

import sympy

import trajopt
from trajopt.custom import Physics
from trajopt.custom import symbols as s

centre, half_width = sympy.symbols("centre half_width")

physics = Physics(
    no_thrust_zones=[sympy.cos(s.true_anomaly - centre) > sympy.cos(half_width)],
    parameters={centre: math.pi, half_width: math.radians(25)},
)
problem = trajopt.Problem(
    body=trajopt.Body.named("earth"),
    spacecraft=trajopt.Spacecraft(mass_kg=500, thrust_n=2, exhaust_velocity_km_s=20),
    initial=trajopt.EquinoctialOrbit(p_km=11000, f=0.4, g=0, h=0.05, k=0, true_longitude_rad=0),
    target=trajopt.ClassicalOrbit(a_km=16000, e=0.35),
    custom=physics,
)

if __name__ == "__main__":
    solution = trajopt.solve(problem)
    print(solution.status, f"{solution.time_of_flight_s / 3600:.3f} h, with {solution.zone_passes} quiet spells")
