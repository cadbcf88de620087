"""Two commits of the solver on the same problems, case by case."""
