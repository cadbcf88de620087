"""Which paths of solutions are followed. Each runs on the one loop of `trajopt.numerics.continuation`."""
