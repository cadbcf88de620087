"""Missions about the Sun: legs between a launch, any gravity assists and an arrival, each at a date that may be free."""
