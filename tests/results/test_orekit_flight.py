"""Orekit flies an exported steering table, open loop, with its own forces, frames and integrator.

`docs/verification.md` explains the tolerances. This needs Java and the `orekit` extra.
"""

import csv
import math
from dataclasses import replace
from datetime import datetime
from itertools import groupby

import erfa
import pytest
from scipy.interpolate import CubicSpline

import trajopt

pytestmark = pytest.mark.slow

AU_M, SUN_RADIUS_M = 149597870700.0, 6.957e8
MU_M3_S2 = {"sun": 1.32712440041e20, "moon": 4.9028001e12}

CLIMB = trajopt.Problem(
    epoch=datetime(2027, 4, 1),
    body=trajopt.Body.named("earth"),
    spacecraft=trajopt.Spacecraft(mass_kg=300, thrust_n=0.06, exhaust_velocity_km_s=15),
    initial=trajopt.ClassicalOrbit(a_km=6678, e=0, i_rad=0.925, raan_rad=0, argp_rad=0, true_anomaly_rad=0),
    target=trajopt.ClassicalOrbit(a_km=6728, e=0, i_rad=0.925),
    forces=trajopt.Forces(zonal=(0.00108263,), pole="of date"),
    shadow="penumbra",
    drag=trajopt.Drag(area_m2=8, coefficient=2.2, density_kg_m3=2.4e-11, altitude_km=300, scale_height_km=54),
)


class Peer:
    """One problem's physics in Orekit, in SI units. It has no ephemeris, so ERFA places the Sun and the Moon."""

    def __init__(self, context, problem):
        from org.orekit.bodies import OneAxisEllipsoid
        from org.orekit.time import AbsoluteDate
        from org.orekit.utils import IERSConventions

        self.problem, self.scales, frames = problem, context.getTimeScales(), context.getFrames()
        self.mu, self.radius = 1e9 * problem.body.mu_km3_s2, 1e3 * problem.body.radius_km
        self.epoch = AbsoluteDate(f"{problem.epoch:%Y-%m-%dT%H:%M:%S}", self.scales.getUTC())
        self.inertial, self.fixed = frames.getGCRF(), frames.getITRF(IERSConventions.IERS_2010, True)
        self.equator = frames.getCIRF(IERSConventions.IERS_2010, True)
        self.earth = OneAxisEllipsoid(self.radius, 0.0, self.fixed)

    def body(self, name):
        import jpype
        from org.hipparchus.geometry.euclidean.threed import Vector3D
        from org.orekit.time import AbsoluteDate

        def position(date, frame):
            days = date.durationFrom(AbsoluteDate.J2000_EPOCH) / 86400
            au = erfa.ufunc.moon98(erfa.DJ00, days)["p"] if name == "moon" else -erfa.epv00(erfa.DJ00, days)[0]["p"]
            return self.inertial.getStaticTransformTo(frame, date).transformPosition(Vector3D(*(AU_M * au).tolist()))

        return jpype.JProxy("org.orekit.utils.ExtendedPositionProvider", dict={"getPosition": position})

    def forces(self):
        from org.orekit.forces.drag import DragForce, IsotropicDrag
        from org.orekit.forces.gravity import J2OnlyPerturbation, ThirdBodyAttraction
        from org.orekit.models.earth.atmosphere import HarrisPriester, SimpleExponentialAtmosphere

        (j2,), drag = self.problem.forces.zonal, self.problem.drag
        yield J2OnlyPerturbation(self.mu, self.radius, j2, self.equator.getFrozenFrame(self.inertial, self.epoch, ""))
        for name in self.problem.forces.third_bodies:
            yield ThirdBodyAttraction(self.body(name), name, MU_M3_S2[name])
        if drag and drag.model == "exponential":
            air = SimpleExponentialAtmosphere(
                self.earth, drag.density_kg_m3, 1e3 * drag.altitude_km, 1e3 * drag.scale_height_km
            )
        elif drag:
            air = HarrisPriester(self.body("sun"), self.earth, 4.0)
        if drag:
            yield DragForce(air, IsotropicDrag(drag.area_m2, drag.coefficient))

    def burn(self, rows):
        """The manoeuvre of one arc's rows, with a cubic spline between them."""
        import jpype
        from org.hipparchus.geometry.euclidean.threed import Vector3D
        from org.orekit.attitudes import FrameAlignedProvider
        from org.orekit.forces.maneuvers import Control3DVectorCostType, Maneuver
        from org.orekit.forces.maneuvers.propulsion import ProfileThrustPropulsionModel
        from org.orekit.forces.maneuvers.trigger import DateBasedManeuverTriggers
        from org.orekit.utils import Constants, TimeSpanMap

        t_s = [float(row["t_s"]) for row in rows]
        direction = CubicSpline(t_s, [[float(row[name]) for name in ("ux", "uy", "uz")] for row in rows])

        def thrust(date, _mass):
            aim = Vector3D(*direction(date.durationFrom(self.epoch)).tolist())
            return aim.normalize().scalarMultiply(float(rows[0]["thrust_n"]))

        vector = jpype.JProxy(
            "org.orekit.forces.maneuvers.propulsion.ThrustVectorProvider", dict={"getThrustVector": thrust}
        )
        isp = 1e3 * self.problem.spacecraft.exhaust_velocity_km_s / Constants.G0_STANDARD_GRAVITY
        engine = ProfileThrustPropulsionModel(TimeSpanMap(vector), isp, Control3DVectorCostType.TWO_NORM, "")
        throughout = DateBasedManeuverTriggers(self.epoch.shiftedBy(t_s[0] - 1), t_s[-1] - t_s[0] + 2)
        return Maneuver(FrameAlignedProvider(self.inertial), throughout, engine)

    def fly(self, first_state, table):
        """The last state, and each time that Orekit finds the craft on the penumbra's edge, with whether it leaves."""
        from org.hipparchus.geometry.euclidean.threed import Vector3D
        from org.hipparchus.ode.nonstiff import DormandPrince853Integrator
        from org.orekit.orbits import EquinoctialOrbit
        from org.orekit.propagation import SpacecraftState
        from org.orekit.propagation.events import EclipseDetector, EventsLogger
        from org.orekit.propagation.events.handlers import ContinueOnEvent
        from org.orekit.propagation.numerical import NumericalPropagator
        from org.orekit.utils import PVCoordinates

        start = PVCoordinates(*(Vector3D(*part.tolist()) for part in first_state))
        state = SpacecraftState(EquinoctialOrbit(start, self.inertial, self.epoch, self.mu))
        state, forces, log = state.withMass(self.problem.spacecraft.mass_kg), [*self.forces()], EventsLogger()
        shadow = EclipseDetector(self.body("sun"), SUN_RADIUS_M, self.earth).withPenumbra()
        with table.open(newline="") as file:
            arcs = [list(rows) for _, rows in groupby(csv.DictReader(file), lambda row: row["arc"])]
        for rows in arcs:
            propagator = NumericalPropagator(DormandPrince853Integrator(1e-6, 1800.0, 1e-12, 1e-13))
            propagator.setInitialState(state)
            for force in [*forces, *([self.burn(rows)] if float(rows[0]["throttle"]) else [])]:
                propagator.addForceModel(force)
            propagator.addEventDetector(log.monitorDetector(shadow.withMaxCheck(120.0).withHandler(ContinueOnEvent())))
            state = propagator.propagate(self.epoch.shiftedBy(float(rows[-1]["t_s"])))
        return state, [(edge.getDate().durationFrom(self.epoch), edge.isIncreasing()) for edge in log.getLoggedEvents()]


def flown(orekit, solution, folder, step_s=15.0, **changes):
    """The miss on arrival in m, then the peer, its last state and its eclipses. `changes` are to the peer's problem."""
    trajopt.write_steering(solution, folder / "steering.csv", step_s=step_s)
    peer, ends = Peer(orekit, replace(solution.problem, **changes)), solution.at([0, solution.time_of_flight_s])
    last, edges = peer.fly((1e3 * ends.position_km[0], 1e3 * ends.velocity_km_s[0]), folder / "steering.csv")
    assert last.getMass() == pytest.approx(solution.final_mass_kg, abs=1e-6)
    return math.dist(last.getPosition().toArray(), 1e3 * ends.position_km[1]), peer, last, edges


def test_orekit_flies_the_geo_mission_into_its_slot(orekit, solved, tmp_path):
    from org.orekit.orbits import KeplerianOrbit

    solution = solved("geo-mission")
    miss_m, peer, last, edges = flown(orekit, solution, tmp_path, step_s=60.0)
    assert miss_m < 50

    orbit = KeplerianOrbit(last.getPVCoordinates(peer.equator), peer.equator, peer.mu)
    assert max(abs(orbit.getA() / 42164170 - 1), orbit.getE(), orbit.getI()) < 2e-6
    assert math.degrees(last.getPosition(peer.fixed).getAlpha()) == pytest.approx(19.2, abs=2e-4)
    assert last.getDate().toString(peer.scales.getUTC())[:22] == solution.arrival_utc[:22]

    assert solution.switch_times_s == pytest.approx([t_s + 300 * leaves for t_s, leaves in edges], abs=0.01)


def test_orekit_flies_a_climb_through_exponential_air(orekit, tmp_path):
    solution = trajopt.solve(CLIMB, seed=0)
    assert flown(orekit, solution, tmp_path)[0] < 10


def test_orekit_flies_a_climb_through_its_own_harris_priester_air(orekit, tmp_path):
    air = trajopt.Drag(area_m2=8, coefficient=2.2, model="harris-priester")
    solution = trajopt.solve(replace(CLIMB, drag=air), seed=0)
    assert flown(orekit, solution, tmp_path)[0] < 0.01 * flown(orekit, solution, tmp_path, drag=None)[0]
