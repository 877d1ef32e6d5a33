"""`secbench trace`: replaying one trial."""
