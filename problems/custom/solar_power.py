"""Least fuel to the orbit of Mars, with solar arrays that age and that must first feed the craft itself."""

import sympy

import trajopt
from trajopt.custom import Physics
from trajopt.custom import symbols as s

AU_KM, DAY_S = 149597870.7, 86400

housekeeping, ageing = sympy.symbols("housekeeping ageing")
power = (AU_KM / s.r) ** 2 * sympy.exp(-ageing * s.t)  # as a share of that at 1 au when new

physics = Physics(
    thrust_factor=(power - housekeeping) / (1 - housekeeping),
    parameters={housekeeping: 0.1, ageing: 0.03 / (365.25 * DAY_S)},
)
problem = trajopt.Problem(
    body=trajopt.Body.named("sun"),
    spacecraft=trajopt.Spacecraft(mass_kg=1000, thrust_n=0.45, exhaust_velocity_km_s=30),
    initial=trajopt.EquinoctialOrbit(p_km=AU_KM, f=0, g=0, h=0, k=0, true_longitude_rad=0),
    target=trajopt.ClassicalOrbit(a_km=1.5237 * AU_KM, e=0.0934, i_rad=0.0323, raan_rad=0.865, argp_rad=5.0),
    objective=trajopt.Objective(minimize="fuel", duration_s=500 * DAY_S),
    custom=physics,
)

if __name__ == "__main__":
    solution = trajopt.solve(problem)
    print(solution.status, f"{solution.propellant_kg:.2f} kg of propellant in {solution.thrust_arcs} burns")
