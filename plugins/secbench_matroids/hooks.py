"""Registers the shipped matroid families, and the other constraints."""

import secbench
from secbench_matroids.bases import BasesMatroid
from secbench_matroids.circuits import CircuitsMatroid
from secbench_matroids.constraints.bipartite import BipartiteMatching
from secbench_matroids.constraints.knapsack import Knapsack
from secbench_matroids.constraints.matching import Matching
from secbench_matroids.direct_sum import DirectSum
from secbench_matroids.dual import DualMatroid
from secbench_matroids.graphic import GraphicMatroid
from secbench_matroids.laminar import LaminarMatroid
from secbench_matroids.linear import LinearMatroid
from secbench_matroids.partition import PartitionMatroid
from secbench_matroids.transversal import TransversalMatroid
from secbench_matroids.truncation import TruncatedMatroid
from secbench_matroids.uniform import UniformMatroid


@secbench.hookimpl
def secbench_matroids() -> list[type[secbench.Matroid]]:
    return [
        UniformMatroid,
        PartitionMatroid,
        GraphicMatroid,
        LaminarMatroid,
        TransversalMatroid,
        LinearMatroid,
        BasesMatroid,
        CircuitsMatroid,
        DualMatroid,
        TruncatedMatroid,
        DirectSum,
    ]


@secbench.hookimpl
def secbench_constraints() -> list[type[secbench.Constraint]]:
    return [BipartiteMatching, Matching, Knapsack]
