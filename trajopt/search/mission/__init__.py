"""The search for a mission: a swarm over its dates and junctions, then a homotopy from least energy to the exact cost."""
