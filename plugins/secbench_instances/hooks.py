"""Registers the shipped generators, weight laws and suites."""

import secbench
from secbench_instances import (
    catalogue,
    constraints,
    graphs,
    named_matroids,
    random_matroids,
    weight_laws,
)
from secbench_instances.graph_file import graph_file
from secbench_instances.heavy_optimum import heavy_optimum
from secbench_instances.matrix_file import matrix_file
from secbench_instances.suites.hard_1 import hard_1
from secbench_instances.suites.hard_2 import hard_2
from secbench_instances.table_file import table_file


@secbench.hookimpl
def secbench_generators() -> list[secbench.InstanceGenerator]:
    return [
        graphs.complete_graph,
        graphs.random_graph,
        graphs.hat,
        graphs.repeated_star,
        graphs.named_graph,
        random_matroids.random_partition,
        random_matroids.random_laminar,
        random_matroids.random_transversal,
        random_matroids.random_linear,
        random_matroids.sparse_paving,
        named_matroids.named_matroid,
        named_matroids.free,
        heavy_optimum,
        catalogue.catalogue,
        constraints.random_bipartite_matching,
        constraints.random_matching,
        constraints.random_knapsack,
        constraints.one_prize,
        constraints.double_star,
        constraints.close_bids,
        constraints.full_items,
        graph_file,
        table_file,
        matrix_file,
    ]


@secbench.hookimpl
def secbench_weight_laws() -> list[secbench.WeightLaw]:
    return [
        weight_laws.uniform,
        weight_laws.exponential,
        weight_laws.pareto,
        weight_laws.lognormal,
        weight_laws.gamma,
        weight_laws.binomial,
        weight_laws.geometric,
        weight_laws.equal,
    ]


@secbench.hookimpl
def secbench_suites() -> list[secbench.Suite]:
    return [hard_1, hard_2]
