"""Two-body geometry on plain floats and arrays: elements, Kepler's problem, bodies and ephemerides.

Lengths are in km, times in s and angles in rad. The last axis of an array holds the components of one
state; every function is vectorised over the leading axes.
"""
