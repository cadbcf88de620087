"""How to find the best extremal. Start at `strategy.py`."""
