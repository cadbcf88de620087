"""The boundary-value problem: what an extremal is. `conditions.py` and `variables.py` state it."""
