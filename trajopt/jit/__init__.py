"""Code emission, machine code and its cache. Nothing here knows what the code computes."""
