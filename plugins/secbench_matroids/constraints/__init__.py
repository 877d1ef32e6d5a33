"""The shipped constraints that are no matroids."""
