"""The particle swarm, and what it must leave alone."""

import subprocess
import sys

import numpy as np

from trajopt.search.swarm import ParticleSwarm

SCRIPT = """
import logging, sys
import numpy as np
from trajopt.search.swarm import ParticleSwarm

logging.basicConfig()
handlers = list(logging.root.handlers)
np.random.seed(1)
ParticleSwarm(lambda x: x.sum(axis=1), 8, 2, 1, np.random.default_rng(0)).run(3)
assert np.random.random() == np.random.RandomState(1).random()
assert logging.root.handlers == handlers
assert not {"scipy", "pyswarms"} & set(sys.modules)
"""


def best_of_a_bowl(seed):
    swarm = ParticleSwarm(lambda x: ((x - [0.2, 0.5, 0.99]) ** 2).sum(axis=1), 24, 3, 2, np.random.default_rng(seed))
    swarm.run(150)
    return swarm.best_positions[swarm.best_costs.argmin()]


def test_the_bottom_of_a_bowl_is_found_and_the_seed_alone_decides_the_digits():
    np.testing.assert_allclose(best_of_a_bowl(0), [0.2, 0.5, 0.99], atol=1e-4)
    assert best_of_a_bowl(0).tolist() == best_of_a_bowl(0).tolist() != best_of_a_bowl(1).tolist()


def test_a_swarm_imports_no_scipy_and_leaves_logging_files_and_the_global_generator_alone(tmp_path):
    subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, check=True)
    assert not list(tmp_path.iterdir())
