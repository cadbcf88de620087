"""The semi-analytical model of Wang, Mengali, Quarta and Yuan, which is first order in the eccentricities.

"Analysis of Relative Motion in Non-Keplerian Orbits via Modified Equinoctial Elements". The series are derived
afresh in complex form, since the printed coefficients have misprints. Roots are found in exp(i angle), not in the
paper's tan(angle/2), which cannot hold an angle of pi.
"""

from __future__ import annotations

import cmath
import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from trajopt.errors import InputError
from trajopt.orbits.arrays import Array, ComplexArray
from trajopt.relative.extremes import squared_modulus, stationary_angles
from trajopt.relative.formation import Formation
from trajopt.relative.quasi_periodic import along_track, cross_track
from trajopt.relative.ranges import ComponentBounds, Range, place

_DOUBTFUL_ECCENTRICITY = 0.1
_HARMONICS = np.arange(4)


class EccentricityWarning(UserWarning):
    """A result that is first order in the eccentricity was asked for at an eccentricity above 0.1."""


def paper_bounds(formation: Formation) -> ComponentBounds:
    """The paper's bounds, with their critical angles or times, for quasi-periodic or 1:1 motion.

    In quasi-periodic motion only the place of the x bounds is approximate, and only through the chief's eccentricity.
    In 1:1 motion all are the extremes of `first_order_position_km`.

    Parameters
    ----------
    formation
        The two craft.

    Returns
    -------
    ComponentBounds
        The least and the most of each component, in km.
    """
    _warn_if_doubtful(formation)
    return quiet_paper_bounds(formation)


def first_order_position_km(formation: Formation, t_s: ArrayLike) -> Array:
    """The time-explicit relative position of 1:1 motion.

    Its error is a few times a e^2, however close the craft are.

    Parameters
    ----------
    formation
        Two craft in 1:1 resonance.
    t_s
        A time or an array of times, in s.

    Returns
    -------
    numpy.ndarray
        In km, with shape (..., 3).
    """
    if formation.resonance != (1, 1):
        raise InputError("the first-order solution is for 1:1 motion only; use Formation.position_km", "resonance")
    _warn_if_doubtful(formation)
    return quiet_first_order_position_km(formation, t_s)


def doubt(formation: Formation) -> str | None:
    """Why the paper's model should not be trusted for this formation, if it should not."""
    eccentricities = {"chief": formation.chief.e}
    if formation.resonance is not None:
        eccentricities["deputy"] = formation.deputy.e
    craft = max(eccentricities, key=eccentricities.__getitem__)
    if eccentricities[craft] <= _DOUBTFUL_ECCENTRICITY:
        return None
    return (
        f"the {craft}'s eccentricity is {eccentricities[craft]:.3g}, and the paper's first-order model is doubtful "
        f"above {_DOUBTFUL_ECCENTRICITY}; use the exact bounds"
    )


def check_covered(formation: Formation, key: str) -> None:
    """Refuse the resonances for which the paper has no model."""
    if formation.resonance not in (None, (1, 1)):
        raise InputError("the paper covers only quasi-periodic and 1:1 motion; use the exact bounds", key)


def quiet_paper_bounds(formation: Formation) -> ComponentBounds:
    """`paper_bounds` for a caller who reports `doubt` in its own way."""
    check_covered(formation, "resonance")
    if formation.resonance is None:
        return ComponentBounds(_radial(formation), along_track(formation), cross_track(formation))
    return ComponentBounds(*(_series_range(formation, series) for series in _first_order_series(formation)))


def quiet_first_order_position_km(formation: Formation, t_s: ArrayLike) -> Array:
    """`first_order_position_km` for a caller who reports `doubt` in its own way."""
    phase = formation.chief.mean_motion_rad_s * np.asarray(t_s, dtype=np.float64)
    return np.asarray((np.exp(1j * phase[..., None] * _HARMONICS) @ _first_order_series(formation).T).real)


def _warn_if_doubtful(formation: Formation) -> None:
    if formation.resonance in (None, (1, 1)) and (message := doubt(formation)):
        warnings.warn(message, EccentricityWarning, stacklevel=3)


def _radial(formation: Formation) -> Range:
    """Locate the extremes of x with the chief's radius to first order, then evaluate x exactly (Eqs. 31 to 33).

    That radius makes x = Re(v exp(-i L)) - p, with v = w + p (f + i g): stationary where |v| is, with L along v or
    against it.
    """
    chief, track = formation.chief, formation._track
    shift = chief.p_km * complex(chief.f, chief.g)
    candidates = stationary_angles(squared_modulus(track.series(shift)))
    along = np.angle(track.at(candidates)[0] + shift)
    chief_longitude, deputy_longitude = np.concatenate([along, along + math.pi]), np.tile(candidates, 2)
    x = formation.position_at_longitudes_km(chief_longitude, deputy_longitude)[:, 0]
    places = (place(chief_longitude[index], deputy_longitude[index]) for index in (x.argmin(), x.argmax()))
    return Range(float(x.min()), float(x.max()), *places)


def _series_range(formation: Formation, series: ComplexArray) -> Range:
    phases = stationary_angles(np.concatenate([series[:0:-1].conj(), [2 * series[0]], series[1:]])) % math.tau
    values = (np.exp(1j * phases[:, None] * _HARMONICS) @ series).real
    times = phases[[values.argmin(), values.argmax()]] / formation.chief.mean_motion_rad_s
    places = map(place, *formation.longitudes_rad(times), times)
    return Range(float(values.min()), float(values.max()), *places)


def _first_order_series(formation: Formation) -> ComplexArray:
    """Rows for x, y and z, each the real part of sum c_m u^m, m = 0..3, with u = exp(i n t) (Eqs. 49 to 51).

    With l the mean longitude and eps = f + i g, to first order:

        exp(i L) = exp(i l) - eps + conj(eps) exp(2 i l)
        exp(i K) = exp(i l) + (conj(eps) exp(2 i l) - eps)/2
        radius   = a (1 - Re(conj(eps) exp(i l)))

    The paper's text has p for a in the radius, but only a gives the critical times of its Table 3.
    """
    chief, deputy, track = formation.chief, formation.deputy, formation._track
    eps_c, eps_d = complex(chief.f, chief.g), complex(deputy.f, deputy.g)
    start_c, start_d = (
        cmath.exp(1j * (orbit._mean_anomaly_at_start + orbit._periapsis_longitude)) for orbit in (chief, deputy)
    )

    # Each array below holds the powers -2..2 of u, so reversing and conjugating it conjugates its function.
    def in_plane(deputy_turn: ComplexArray) -> ComplexArray:
        return np.asarray(track.forward * deputy_turn + track.backward * deputy_turn[::-1].conj())

    turn_d, turn_d_error = (
        np.array([0, 0, 0, start_d, 0]),
        np.array([0, 0, -eps_d, 0, eps_d.conjugate() * start_d**2]) / 2,
    )
    turn_c, turn_c_error = np.array([0, 0, 0, start_c, 0]), np.array([0, 0, -eps_c, 0, eps_c.conjugate() * start_c**2])
    w = in_plane(turn_d) + np.array([0, 0, track.centre, 0, 0])
    # w exp(-i L) without the product of the two error terms; its powers -4..4 are zero beyond -3 and 1.
    rotated = np.convolve(w + in_plane(turn_d_error), turn_c[::-1].conj()) + np.convolve(w, turn_c_error[::-1].conj())
    rising, falling = rotated[4:8], rotated[4:0:-1].conj()
    x, y = rising + falling, -1j * (rising - falling)
    x[0], y[0] = x[0] / 2 - chief.a_km, y[0] / 2
    x[1] += chief.a_km * eps_c.conjugate() * start_c
    z = np.append(track.tilt * (turn_d + turn_d_error)[2:], 0)
    z[0] = z[0].real + track.height
    return np.array([x, y, z])
