"""The particle swarm, and what it must leave alone."""

import subprocess
import sys

import numpy as np

from trajopt.numerics.swarm import ParticleSwarm

SCRIPT = """
import logging, os, sys
import numpy as np

logging.basicConfig()
handlers = list(logging.root.handlers)
from trajopt.numerics.swarm import ParticleSwarm
np.random.seed(1)
ParticleSwarm(lambda x: x.sum(axis=1), 8, 2, 1, np.random.default_rng(0)).run(3)
assert np.random.random() == np.random.RandomState(1).random()
assert logging.root.handlers == handlers
assert "LOG_CFG" not in os.environ
assert [name for name in sys.modules if name.endswith("pyswarms")] == ["pyswarms"]
"""


def best_of_a_bowl(seed):
    swarm = ParticleSwarm(lambda x: ((x - [0.2, 0.5, 0.99]) ** 2).sum(axis=1), 24, 3, 2, np.random.default_rng(seed))
    swarm.run(150)
    return swarm.best_positions[swarm.best_merits.argmin()]


def test_the_bottom_of_a_bowl_is_found_and_the_seed_alone_decides_the_digits():
    np.testing.assert_allclose(best_of_a_bowl(0), [0.2, 0.5, 0.99], atol=1e-4)
    assert best_of_a_bowl(0).tolist() == best_of_a_bowl(0).tolist() != best_of_a_bowl(1).tolist()


def test_principal_axes_take_a_swarm_down_a_thin_tilted_valley():
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(5, 5)))[0]

    def least(elite_share):
        def merit(x):
            return np.linalg.norm((x - 0.4) @ rotation * np.logspace(0, 4, 5), axis=1)

        swarm = ParticleSwarm(merit, 48, 5, 24, np.random.default_rng(0), elite_share=elite_share)
        swarm.run(400)
        return swarm.best_merits.min()

    assert least(1 / 3) < 1e-6 < 1e-2 < least(0.0)


def test_a_swarm_leaves_logging_files_and_the_global_generator_alone(tmp_path):
    subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, check=True)
    assert not list(tmp_path.iterdir())
