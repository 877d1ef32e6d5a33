"""`secbench search`: looking for an algorithm's worst instance."""
