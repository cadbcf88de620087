"""Missions about the Sun: legs between a launch, any gravity assists and an arrival, at dates that may be free."""
