"""The comparison of the swarm with random starts is fair to both."""

import math

from benchmarks.campaign.swarm_value import Run, runs_of, table


def test_chance_gets_at_least_the_flights_of_the_swarm():
    ((swarm, uniform, _, seeded),) = runs_of(9, 1)
    for chance in (uniform, seeded):
        assert swarm.flights <= chance.flights < swarm.flights + 150  # the most that one start takes
    assert math.isfinite(min(swarm.cost, uniform.cost))


def test_a_draw_is_hard_whichever_side_fails_on_it():
    costs = [(1.0, 1.004, 1.0, 1.1), (1.0, 1.01, 1.0, 1.0), (math.inf, 1.0, 1.0, 1.0), (math.inf,) * 4]
    text = table([[tuple(Run(100, 0.1, cost) for cost in seed)] for seed in costs])
    assert text.startswith("4 draws, 3 solved by some run, 2 hard")
    assert "| Chance, for as many flights | 1 of 2, 50% | 1, 1 | p = 1 |" in text
