# Importing pyswarms applies this logging set-up instead of its own. It changes nothing.
version: 1
incremental: true
