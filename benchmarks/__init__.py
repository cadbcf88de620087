"""Measurements of speed. `python -m benchmarks` runs them, and `docs/performance.md` gives their methods."""
