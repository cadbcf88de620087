"""The state of a transfer at given times."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

COSTATE_NAMES = ("lam_p", "lam_f", "lam_g", "lam_h", "lam_k", "lam_L", "lam_m")


@dataclass(frozen=True, kw_only=True, eq=False)
class Sample:
    """A transfer at given times. Each field has the shape of the times; a vector has one more axis, the last.

    Costates, primer, switching function and Hamiltonian are in the solution's canonical units.

    Attributes
    ----------
    t_s
        The time from departure, in s.
    position_km
        In km, in the body's inertial axes.
    velocity_km_s
        In km/s, in the same axes.
    mass_kg
        In kg.
    throttle
        0 or 1.
    thrust_n
        The thrust in use, in N, as the mean over any duty cycle.
    direction
        The inertial unit vector of the thrust; on a coast, where it would point.
    alpha_rad, beta_rad
        The primer's angles, in rad. It lies along (cos beta sin alpha, cos beta cos alpha, sin beta).
    delta_v_km_s
        The delta-v so far, in km/s.
    elements
        p in km, f, g, h, k, and the true longitude in rad.
    costates
        Those of the elements, and then that of the mass.
    primer
        -B^T lam, in radial, transverse and normal axes.
    switching_function
        S. The engine runs where it is positive and nothing forbids it.
    hamiltonian
        H.
    """

    t_s: np.ndarray
    position_km: np.ndarray
    velocity_km_s: np.ndarray
    mass_kg: np.ndarray
    throttle: np.ndarray
    thrust_n: np.ndarray
    direction: np.ndarray
    alpha_rad: np.ndarray
    beta_rad: np.ndarray
    delta_v_km_s: np.ndarray
    elements: np.ndarray
    costates: np.ndarray
    primer: np.ndarray
    switching_function: np.ndarray
    hamiltonian: np.ndarray
