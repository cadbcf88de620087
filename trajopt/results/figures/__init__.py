"""Figures of a solution. They read only its table and arcs, so they need neither a search nor the dynamics."""
