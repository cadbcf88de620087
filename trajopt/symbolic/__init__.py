"""The physics as SymPy expressions, and the programs derived from them.

`layout`, `structure` and `tape` import no SymPy, so a solve with cached kernels never loads it.
"""
