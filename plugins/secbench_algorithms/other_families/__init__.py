"""Algorithms for laminar, linear and transversal matroids."""
