"""Registers the shipped generators and weight laws."""

import secbench
from secbench_instances import graphs, weight_laws


@secbench.hookimpl
def secbench_generators() -> list[secbench.InstanceGenerator]:
    return [graphs.complete_graph, graphs.random_graph, graphs.hat, graphs.named_graph]


@secbench.hookimpl
def secbench_weight_laws() -> list[secbench.WeightLaw]:
    return [
        weight_laws.uniform,
        weight_laws.exponential,
        weight_laws.pareto,
        weight_laws.geometric,
        weight_laws.equal,
    ]
