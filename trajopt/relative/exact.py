"""The exact bounds."""

from __future__ import annotations

from trajopt.relative.formation import Formation
from trajopt.relative.quasi_periodic import quasi_periodic_bounds
from trajopt.relative.ranges import Bounds
from trajopt.relative.resonant import resonant_bounds


def bounds(formation: Formation) -> Bounds:
    """Bounds of the exact relative motion, at any eccentricity below 1.

    Resonant motion reaches them in every period. Quasi-periodic motion comes as near to them as one likes, given time;
    they depend on neither the starting longitudes nor the mean motions.

    Parameters
    ----------
    formation
        The two craft.

    Returns
    -------
    Bounds
        The least and the most of each quantity, in km and deg.
    """
    if formation.resonance is None:
        return quasi_periodic_bounds(formation)
    return resonant_bounds(formation, formation.resonance)
