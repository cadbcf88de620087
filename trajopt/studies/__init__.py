"""Sweeps: one problem solved over a grid of one or two keys. `docs/sweeps.md` is their manual."""
