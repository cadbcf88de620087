"""Two displaced orbits, and the closed-form position of one craft seen from the other."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from trajopt.errors import InputError
from trajopt.orbits.arrays import Array, join
from trajopt.relative.orbit import DisplacedOrbit
from trajopt.relative.track import DeputyTrack

# Lets mean motions be written to seven digits.
_RESONANCE_TOLERANCE = 1e-6


@dataclass(frozen=True, kw_only=True)
class Formation:
    """A chief and a deputy about one primary.

    Relative positions are deputy minus chief, in the chief's rotating axes: x from the focus of its ellipse to the
    chief, z along its plane's normal, y completing them.

    Parameters
    ----------
    chief, deputy
        Their orbits.
    mu_km3_s2
        The primary's gravitational parameter, in km^3/s^2.
    resonance
        (N_chief, N_deputy), the revolutions that each makes in one period. Floats cannot show whether a ratio is
        rational, so without it the motion is taken as quasi-periodic. It is reduced to lowest terms, and the deputy's
        mean motion, which must agree with it to 1e-6, is made to agree exactly.
    name
        Text for the output.
    warnings
        What to know of any orbit file that was read.
    """

    chief: DisplacedOrbit
    deputy: DisplacedOrbit
    mu_km3_s2: float
    resonance: tuple[int, int] | None = None
    name: str = ""
    warnings: tuple[str, ...] = ()  # of any orbit files that it was read from

    def __post_init__(self) -> None:
        if not 0 < self.mu_km3_s2 < math.inf:
            raise InputError("must be positive and finite", "mu_km3_s2")
        if self.resonance is None:
            return
        chief_turns, deputy_turns = lowest_terms(self.resonance, "resonance")
        rate = self.chief.mean_motion_rad_s * deputy_turns / chief_turns
        if abs(self.deputy.mean_motion_rad_s / rate - 1) > _RESONANCE_TOLERANCE:
            ratio = self.deputy.mean_motion_rad_s / self.chief.mean_motion_rad_s
            raise InputError(
                f"{chief_turns}:{deputy_turns} contradicts the mean motions, which stand at 1:{ratio:.9g}", "resonance"
            )
        object.__setattr__(self, "resonance", (chief_turns, deputy_turns))
        object.__setattr__(self, "deputy", replace(self.deputy, mean_motion_rad_s=rate))

    @property
    def period_s(self) -> float | None:
        """The period of the relative motion in s, or None if it is quasi-periodic."""
        return None if self.resonance is None else self.resonance[0] * self.chief.period_s

    def position_km(self, t_s: ArrayLike) -> Array:
        """The relative position at any times.

        Parameters
        ----------
        t_s
            A time or an array of times, in s.

        Returns
        -------
        numpy.ndarray
            In km, with shape (..., 3).
        """
        return self.position_at_longitudes_km(*self.longitudes_rad(t_s))

    def longitudes_rad(self, t_s: ArrayLike) -> tuple[Array, Array]:
        """The chief's true longitude and the deputy's eccentric longitude at any times.

        Parameters
        ----------
        t_s
            A time or an array of times, in s.

        Returns
        -------
        tuple[numpy.ndarray, numpy.ndarray]
            The two, in rad and not wrapped.
        """
        return self.chief._true_longitude(self.chief._eccentric_longitude(t_s)), self.deputy._eccentric_longitude(t_s)

    def position_at_longitudes_km(
        self, chief_true_longitude_rad: ArrayLike, deputy_eccentric_longitude_rad: ArrayLike
    ) -> Array:
        """The relative position for any pair of longitudes.

        Parameters
        ----------
        chief_true_longitude_rad, deputy_eccentric_longitude_rad
            In rad. They broadcast together.

        Returns
        -------
        numpy.ndarray
            In km, with shape (..., 3).
        """
        turn = np.exp(-1j * np.asarray(chief_true_longitude_rad, dtype=np.float64))
        in_plane, height = self._track.at(np.asarray(deputy_eccentric_longitude_rad, dtype=np.float64))
        rotated = in_plane * turn
        return join(rotated.real - self.chief._radius_towards_km(turn), rotated.imag, height)

    @cached_property
    def _track(self) -> DeputyTrack:
        return DeputyTrack.between(self.chief, self.deputy)

    @property
    def _size_km(self) -> float:
        """The greatest distance of either craft from the primary: the scale of rounding errors."""
        return max(math.hypot(orbit.a_km * (1 + orbit.e), orbit.displacement_km) for orbit in (self.chief, self.deputy))

    @property
    def _contact_km(self) -> float:
        """The distance below which rounding hides the direction from one craft to the other."""
        return 1e-11 * self._size_km


def lowest_terms(resonance: object, key: str) -> tuple[int, int]:
    """Check a resonance and cancel its common factor."""
    counts = list(resonance) if isinstance(resonance, list | tuple) else []
    if len(counts) != 2 or not all(
        isinstance(n, Integral) and not isinstance(n, bool) and 0 < int(n) < 2**53 for n in counts
    ):
        raise InputError("give two positive whole numbers, the chief's revolutions and the deputy's, as in [2, 3]", key)
    common = math.gcd(*counts)
    return int(counts[0] // common), int(counts[1] // common)
