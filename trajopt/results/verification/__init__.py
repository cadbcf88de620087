"""A second opinion on a result, in Cartesian coordinates.

The physics is written here a second time on purpose: nothing comes from `trajopt.symbolic` or `trajopt.propagation`.
Units are the result's canonical ones. Arrays hold components on their first axis, and a *point* has eight of them:
position, velocity, mass and time.
"""
