"""Gauss's equations and the minimum-time Hamiltonian, for any library of expressions. Units make mu = 1.

`maths` is a module with `sin`, `cos` and `sqrt`. Shared factors are written once, which every peer gains from.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any


def element_rates(maths: Any, elements: Sequence[Any], acceleration: Sequence[Any]) -> list[Any]:
    """The time rates of (p, f, g, h, k, L) under a radial, transverse and normal acceleration."""
    (p, f, g, h, k, L), (radial, transverse, normal) = elements, acceleration
    sine, cosine, root = maths.sin(L), maths.cos(L), maths.sqrt(p)
    w = 1 + f * cosine + g * sine
    along, across = root / w * transverse, root / w * normal
    outward, swing, tilt = root * radial, (h * sine - k * cosine) * across, (1 + h**2 + k**2) * across / 2
    return [
        2 * p * along,
        sine * outward + ((w + 1) * cosine + f) * along - g * swing,
        -cosine * outward + ((w + 1) * sine + g) * along + f * swing,
        tilt * cosine,
        tilt * sine,
        w**2 / (p * root) + swing,
    ]


def hamiltonian(maths: Any, states: Sequence[Any], costates: Sequence[Any], thrust: Any, exhaust: float) -> Any:
    """H of the states (p, f, g, h, k, L, m), already minimised over the thrust's direction."""
    (p, f, g, h, k, L, m), (lam_p, lam_f, lam_g, lam_h, lam_k, lam_L, lam_m) = states, costates
    sine, cosine = maths.sin(L), maths.cos(L)
    w = 1 + f * cosine + g * sine
    radial = w * (lam_f * sine - lam_g * cosine)
    transverse = 2 * p * lam_p + (w + 1) * (lam_f * cosine + lam_g * sine) + f * lam_f + g * lam_g
    normal = (h * sine - k * cosine) * (lam_L + f * lam_g - g * lam_f)
    normal += (1 + h**2 + k**2) * (lam_h * cosine + lam_k * sine) * 0.5
    primer = maths.sqrt(p) / w * maths.sqrt(radial**2 + transverse**2 + normal**2)
    return lam_L * w**2 * p**-1.5 - thrust * (primer / m + lam_m / exhaust)


def cylinder_psi(maths: Any, elements: Sequence[Any], t: Any, numbers: dict[str, float]) -> Any:
    """Negative in the cylindrical shadow of a Sun that circles uniformly."""
    p, f, g, h, k, L = elements
    sine, cosine, angle = maths.sin(L), maths.cos(L), numbers["sun_longitude"] + numbers["sun_rate"] * t
    x = (1 + h**2 - k**2) * cosine + 2 * h * k * sine
    y = (1 - h**2 + k**2) * sine + 2 * h * k * cosine
    z = 2 * (h * sine - k * cosine)
    sunward = x * maths.cos(angle) + (y * numbers["sun_cos_tilt"] + z * numbers["sun_sin_tilt"]) * maths.sin(angle)
    return sunward / (1 + h**2 + k**2) + maths.sqrt(1 - (numbers["radius"] * (1 + f * cosine + g * sine) / p) ** 2)
