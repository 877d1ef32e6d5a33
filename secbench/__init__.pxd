from secbench.engine.greedy_basis cimport GreedyBasis
from secbench.model.independent_set cimport IndependentSet
