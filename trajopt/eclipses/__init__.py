"""The eclipses of a coasting orbit or of a solved transfer. See docs/eclipses.md."""
