"""The state of a transfer at given times."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

COSTATE_NAMES = ("lam_p", "lam_f", "lam_g", "lam_h", "lam_k", "lam_L", "lam_m")


@dataclass(frozen=True, kw_only=True, eq=False)
class Sample:
    """Each field has the shape of the times asked for; a vector has one more axis, the last.

    `direction` is the inertial unit vector of the thrust; on a coast, where it would point. `primer` is -B^T lam in
    radial, transverse and normal axes, and `alpha_rad` and `beta_rad` are its angles: it lies along
    (cos beta sin alpha, cos beta cos alpha, sin beta). `elements` are p in km, f, g, h, k and the true longitude in
    radians; `costates` are theirs and then the mass's. Costates, primer, switching function and Hamiltonian are in
    the solution's canonical units.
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
