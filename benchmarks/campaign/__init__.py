"""How often the solver converges on problems that nobody tuned it for. Run `python -m benchmarks.campaign`."""
