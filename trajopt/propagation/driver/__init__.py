"""The multi-arc integrator, in numba. It is compiled once and calls any model's kernels by address."""
