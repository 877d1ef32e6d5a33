"""`secbench check`: looking for faults in a plugin."""
