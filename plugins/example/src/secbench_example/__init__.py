"""One secbench plugin of each kind."""
