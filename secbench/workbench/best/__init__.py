"""The most that any ordinal algorithm can guarantee on a small matroid."""
