"""`secbench verify`: playing a report again from its folder alone."""
