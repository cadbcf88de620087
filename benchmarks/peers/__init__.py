"""The peers' sides of the comparisons. None of these modules imports trajopt."""
