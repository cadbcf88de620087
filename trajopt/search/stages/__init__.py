"""The stages that `strategy.py` lists. Each returns why it stopped, or None if it does not apply."""
