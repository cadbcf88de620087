"""The search of resonant motion, as one compiled routine. Only building it imports numba."""
