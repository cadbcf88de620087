"""The quickest climb from 250 km to 400 km, against the drag of an exponential atmosphere."""

import sympy

import trajopt
from trajopt.custom import Acceleration, Physics
from trajopt.custom import symbols as s

density, scale_height, drag_area = sympy.symbols("density scale_height drag_area")
air = density * sympy.exp((s.body_radius + 250 - s.r) / scale_height)
braking = -air * drag_area / (2 * s.m) * s.v

physics = Physics(
    accelerations=[Acceleration("inertial", (braking * s.vx, braking * s.vy, braking * s.vz))],
    parameters={density: 0.07, scale_height: 45.0, drag_area: 44e-6},  # kg/km^3 at 250 km, km, km^2
)
problem = trajopt.Problem(
    body=trajopt.Body.named("earth"),
    spacecraft=trajopt.Spacecraft(mass_kg=200, thrust_n=0.25, exhaust_velocity_km_s=16),
    initial=trajopt.EquinoctialOrbit(p_km=6628.137, f=0, g=0, h=0.2, k=0, true_longitude_rad=0),
    target=trajopt.ClassicalOrbit(a_km=6778.137, e=0),
    custom=physics,
)

if __name__ == "__main__":
    solution = trajopt.solve(problem)
    print(solution.status, f"{solution.time_of_flight_s / 3600:.3f} h, {solution.revolutions:.1f} revolutions")
