"""The search for a mission: a swarm over its junctions, then a homotopy from least energy to the exact cost."""
