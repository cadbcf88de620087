"""Shooting as machine code: on a short flight, Python's share of an iteration would outweigh the integration."""
