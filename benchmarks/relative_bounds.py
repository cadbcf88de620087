"""How much faster the exact relative-motion bounds are than brute-force sampling and polishing.

Brute force samples the same closed-form position on an even grid, in both longitudes or in time, and polishes the
best sample of each of the ten bounds with SciPy: Nelder-Mead in two variables, Brent's method in one. It is given
the benefit of hindsight: it is timed only with the coarsest grid and loosest stopping rule that match the exact
bounds to 1e-9 of the orbits' size and 1e-9 rad, one setting for each row.
Times are the least process CPU time of a few runs.
"""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize, minimize_scalar

from benchmarks.environment import PROBLEMS
from benchmarks.table import Row, duration
from benchmarks.timing import BenchmarkError
from trajopt import relative

Array = NDArray[np.float64]

ACCURACY = 1e-9
RANDOM_FORMATIONS = 20
SAMPLES_PER_REVOLUTION = (16, 32, 64, 128, 256, 512, 1024, 2048)
STOPPING_STEPS_RAD = (1e-4, 1e-6, 1e-8, 1e-10, 1e-12)


def costs(position_km: Array, size_km: float) -> Array:
    """Ten functions to minimise, on a first axis: x, -x, y, -y, and so on through z, distance and elevation."""
    x, y, z = position_km.T / size_km
    planar = np.hypot(x, y)
    distance, elevation = np.hypot(planar, z), np.arctan2(z, planar)
    return np.array([x, -x, y, -y, z, -z, distance, -distance, elevation, -elevation])


def exact(formation: relative.Formation) -> Array:
    """The least value of each cost, from the product. Starts from fresh objects, so nothing is cached."""
    found = relative.bounds(replace(formation, chief=replace(formation.chief), deputy=replace(formation.deputy)))
    spans = (found.x_km, found.y_km, found.z_km, found.distance_km, found.elevation_deg)
    units = np.repeat([formation.chief.a_km, math.degrees(1)], [8, 2])
    return np.asarray(np.ravel([(span.least, -span.most) for span in spans]) / units)


def brute_force(formation: relative.Formation, samples: int, stop_rad: float) -> Array:
    """The least value of each cost, by sampling and polishing."""
    size, step = formation.chief.a_km, math.tau / samples
    if formation.resonance is None:
        grid = step * np.indices((samples, samples), dtype=np.float64).reshape(2, -1)

        def on_torus(longitudes: Array) -> Array:
            return costs(formation.position_at_longitudes_km(*longitudes), size)

        def polish(row: int, best: int) -> float:
            simplex = grid[:, best] + np.array([[0, 0], [step / 2, 0], [0, step / 2]])
            options = {"initial_simplex": simplex, "xatol": stop_rad, "fatol": math.inf, "maxiter": 2000}
            return float(minimize(lambda x: on_torus(x)[row], simplex[0], method="Nelder-Mead", options=options).fun)

        sampled = on_torus(grid)
    else:
        grid = step * np.arange(samples * max(formation.resonance), dtype=np.float64)
        rate = max(formation.chief.mean_motion_rad_s, formation.deputy.mean_motion_rad_s)

        def in_time(phase: Array) -> Array:
            return costs(formation.position_km(phase / rate), size)

        def polish(row: int, best: int) -> float:
            found = minimize_scalar(
                lambda x: in_time(grid[best] + x)[row], bounds=(-step, step), options={"xatol": stop_rad}
            )
            return float(found.fun)

        sampled = in_time(grid)
    return np.array([polish(row, best) for row, best in enumerate(sampled.argmin(axis=1))])


def cpu_seconds(job: Callable[[], object]) -> float:
    """The least time of one call over two batches, each long enough for a coarse clock."""

    def batch() -> float:
        start, calls = time.process_time(), 0
        while (spent := time.process_time() - start) < 0.1:
            job()
            calls += 1
        return spent / calls

    return min(batch() for _ in range(2))


def random_formations(*, resonant: bool) -> list[relative.Formation]:
    """Seeded pairs of similar size, with eccentricities up to 0.7 and resonances up to 5:5."""
    rng = np.random.default_rng(0)

    def orbit(revolutions: int) -> relative.DisplacedOrbit:
        shape, tilt = rng.uniform(0, [0.7, 0.3]) * np.exp(1j * rng.uniform(0, math.tau, 2))
        return relative.DisplacedOrbit(
            p_km=rng.uniform(0.7, 1.4),
            f=shape.real,
            g=shape.imag,
            h=tilt.real,
            k=tilt.imag,
            true_longitude_rad=rng.uniform(0, math.tau),
            displacement_km=rng.uniform(-0.2, 0.2),
            mean_motion_rad_s=revolutions,
        )

    return [
        relative.Formation(chief=orbit(m), deputy=orbit(n), mu_km3_s2=1, resonance=(m, n) if resonant else None)
        for m, n in rng.integers(1, 6, (RANDOM_FORMATIONS, 2)).tolist()
    ]


def cheapest_setting(formations: list[relative.Formation]) -> tuple[int, float]:
    """The coarsest grid, and then the loosest stopping rule, at which brute force gets every formation right."""
    queue = [(formation, exact(formation)) for formation in formations]
    for setting in itertools.product(SAMPLES_PER_REVOLUTION, STOPPING_STEPS_RAD):
        for index, (formation, wanted) in enumerate(queue):
            shortfall = brute_force(formation, *setting) - wanted
            if shortfall.min() < -ACCURACY:
                raise BenchmarkError(f"brute force went {-shortfall.min():.1e} beyond an exact bound of {formation}")
            if shortfall.max() > ACCURACY:
                queue.insert(0, queue.pop(index))  # the likeliest to fail the next setting too
                break
        else:
            return setting
    raise BenchmarkError("brute force never matched the exact bounds")


def compare(name: str, formations: list[relative.Formation]) -> Row:
    samples, stop_rad = cheapest_setting(formations)
    ours = cpu_seconds(lambda: [exact(formation) for formation in formations])
    theirs = cpu_seconds(lambda: [brute_force(formation, samples, stop_rad) for formation in formations])
    return Row(
        work=f"Relative-motion bounds: {name}",
        ours=duration(ours / len(formations)),
        against=f"{duration(theirs / len(formations))}: {samples} samples a revolution, then polishing",
        value=theirs / ours,
        at_least=20,
    )


def measure(*, quick: bool) -> Iterator[Row]:
    for name in ("displaced-quasi-periodic", "displaced-generic", "displaced-periodic"):
        yield compare(f"`{name}`", [relative.load(PROBLEMS / f"{name}.toml")])
    if not quick:
        yield compare(f"{RANDOM_FORMATIONS} random, quasi-periodic", random_formations(resonant=False))
        yield compare(f"{RANDOM_FORMATIONS} random, resonant", random_formations(resonant=True))
