"""Numerical methods for any system of equations. Nothing here knows of orbits.

SciPy's solvers need a value at every point, and a square or tall system. These accept points that have none, and take
steps of least norm, which treat redundant equations, symmetries and curves of solutions alike.
"""
