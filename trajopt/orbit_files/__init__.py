"""Orbit files as their producers write them, each read to one dated state. `docs/orbit-files.md` is the reference.

`reading.py` is the way in. A format's reader streams the file, and yields the records of the one object that is wanted.
"""
