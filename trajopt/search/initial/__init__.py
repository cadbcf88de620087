"""Where starts come from: swarms, the averaged model, perturbed restarts and an earlier solution."""
