"""The typed problem (`model`), its file (`file`), and the readers of TOML, quantities and dates beneath them."""
