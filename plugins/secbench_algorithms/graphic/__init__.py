"""Algorithms for graphic matroids."""
