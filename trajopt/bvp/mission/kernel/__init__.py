"""A mission's equations, compiled: on such short flights, Python's share would outweigh the integration."""
