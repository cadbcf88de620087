"""The quickest escape from GTO, to leave Earth at 1 km/s. The orbit passes through e = 1 on the way."""

import sympy

import trajopt
from trajopt.custom import Physics
from trajopt.custom import symbols as s

excess_speed = sympy.Symbol("excess_speed")

physics = Physics(target_equations=[sympy.Eq(s.energy, excess_speed**2 / 2)], parameters={excess_speed: 1.0})
problem = trajopt.Problem(
    body=trajopt.Body.named("earth"),
    spacecraft=trajopt.Spacecraft(mass_kg=1000, thrust_n=5, exhaust_velocity_km_s=20),
    initial=trajopt.EquinoctialOrbit(p_km=11625, f=0.725, g=0, h=0.06, k=0, true_longitude_rad=0),
    custom=physics,
)

if __name__ == "__main__":
    solution = trajopt.solve(problem)
    print(solution.status, f"{solution.time_of_flight_s / 86400:.4f} days, final e = {solution.table['e'][-1]:.3f}")
