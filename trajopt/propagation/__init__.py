"""Compiled flights: kernels generated from the physics, and the multi-arc driver that runs them."""
