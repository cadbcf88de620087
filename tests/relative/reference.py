"""Relative motion from classical elements and vectors, sharing no formula with trajopt, and some formations."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from trajopt.orbits.bodies import AU_KM
from trajopt.relative import DisplacedOrbit, Formation

PROBLEMS = Path(__file__).parents[2] / "problems"
QUANTITIES = ("x_km", "y_km", "z_km", "distance_km", "elevation_deg")
DEGREE = np.pi / 180

# Table 1 of Wang, Mengali, Quarta and Yuan, in units where 1 au, mu and Earth's mean motion are 1.
EARTH = DisplacedOrbit(
    p_km=0.9995,
    f=-3.3706e-3,
    g=1.6133e-2,
    h=-1.5156e-5,
    k=-1.4669e-5,
    true_longitude_rad=99.764 * DEGREE,
    mean_motion_rad_s=1,
)
OBSERVER = DisplacedOrbit(p_km=0.9998, true_longitude_rad=100.0297 * DEGREE, displacement_km=0.02, mean_motion_rad_s=1)
QUASI_PERIODIC = Formation(chief=EARTH, deputy=replace(OBSERVER, mean_motion_rad_s=2**0.5), mu_km3_s2=1)
PERIODIC = Formation(chief=EARTH, deputy=OBSERVER, mu_km3_s2=1, resonance=(1, 1))
# The starting longitudes that give their Table 3.
REPHASED = replace(
    PERIODIC,
    chief=replace(EARTH, true_longitude_rad=np.arctan2(EARTH.g, EARTH.f)),
    deputy=replace(OBSERVER, true_longitude_rad=110 * DEGREE),
)


def in_au(span):
    return [value / AU_KM for value in span]


def pair(span):
    return span.least, span.most


def orbit(a=1.0, e=0.0, i=0.0, raan=0.0, argp=0.0, anomaly=0.0, height=0.0, rate=1.0):
    """A displaced orbit from classical elements."""
    apse, tilt = raan + argp, np.tan(i / 2)
    return DisplacedOrbit(
        p_km=a * (1 - e * e),
        f=e * np.cos(apse),
        g=e * np.sin(apse),
        h=tilt * np.cos(raan),
        k=tilt * np.sin(raan),
        true_longitude_rad=apse + anomaly,
        displacement_km=height,
        mean_motion_rad_s=rate,
    )


def formation_of(chief, deputy, resonance=None):
    if resonance:
        deputy = replace(deputy, mean_motion_rad_s=chief.mean_motion_rad_s * resonance[1] / resonance[0])
    return Formation(chief=chief, deputy=deputy, mu_km3_s2=1, resonance=resonance)


def eccentric_anomaly(craft, t):
    """Kepler's equation by bisection."""
    e = np.hypot(craft.f, craft.g)
    start = from_true_longitude(craft, craft.true_longitude_rad)
    mean = start - e * np.sin(start) + craft.mean_motion_rad_s * np.asarray(t)
    anomaly = mean
    for halving in range(1, 54):
        anomaly = anomaly - np.sign(anomaly - e * np.sin(anomaly) - mean) * 0.5**halving
    return anomaly


def from_true_longitude(craft, longitude):
    e = np.hypot(craft.f, craft.g)
    return 2 * np.arctan(np.sqrt((1 - e) / (1 + e)) * np.tan((longitude - np.arctan2(craft.g, craft.f)) / 2))


def from_focus(craft, anomaly):
    """The inertial vector from the focus to the craft, and the plane's normal."""
    e, raan = np.hypot(craft.f, craft.g), np.arctan2(craft.k, craft.h)
    angles = [raan, 2 * np.arctan(np.hypot(craft.h, craft.k)), np.arctan2(craft.g, craft.f) - raan]
    to_periapsis, ahead, normal = Rotation.from_euler("ZXZ", angles).as_matrix().T
    a, anomaly = craft.p_km / (1 - e * e), np.asarray(anomaly)[..., None]
    return a * ((np.cos(anomaly) - e) * to_periapsis + np.sqrt(1 - e * e) * np.sin(anomaly) * ahead), normal


def quantities(formation, chief_anomaly, deputy_anomaly):
    """x, y, z, distance and elevation on a first axis, at two eccentric anomalies."""
    chief, z_axis = from_focus(formation.chief, chief_anomaly)
    deputy, normal = from_focus(formation.deputy, deputy_anomaly)
    apart = deputy + formation.deputy.displacement_km * normal - chief - formation.chief.displacement_km * z_axis
    x_axis = chief / np.linalg.norm(chief, axis=-1, keepdims=True)
    x, y, z = ((apart * axis).sum(-1) for axis in (x_axis, np.cross(z_axis, x_axis), z_axis))
    return np.array([x, y, z, np.linalg.norm(apart, axis=-1), np.degrees(np.arctan2(z, np.hypot(x, y)))])


def quantities_in_time(formation, t):
    return quantities(formation, eccentric_anomaly(formation.chief, t), eccentric_anomaly(formation.deputy, t))


def quantities_at(formation, place):
    if place.t_s is not None:
        return quantities_in_time(formation, place.t_s)
    deputy_anomaly = place.deputy_eccentric_longitude_rad - np.arctan2(formation.deputy.g, formation.deputy.f)
    return quantities(formation, from_true_longitude(formation.chief, place.chief_true_longitude_rad), deputy_anomaly)
