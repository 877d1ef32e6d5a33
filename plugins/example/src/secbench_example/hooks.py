"""Registers the plugins. The entry point in pyproject.toml names this module."""

import secbench
from secbench_example.algorithm import best_of_each_class
from secbench_example.generator import ring_of_bundles
from secbench_example.matroid import BicircularMatroid
from secbench_example.metric import hit_rate
from secbench_example.setting import sold_out
from secbench_example.weights import lognormal_prices


@secbench.hookimpl
def secbench_algorithms() -> list[secbench.Algorithm]:
    return [best_of_each_class]


@secbench.hookimpl
def secbench_matroids() -> list[type[secbench.Matroid]]:
    return [BicircularMatroid]


@secbench.hookimpl
def secbench_generators() -> list[secbench.InstanceGenerator]:
    return [ring_of_bundles]


@secbench.hookimpl
def secbench_weight_laws() -> list[secbench.WeightLaw]:
    return [lognormal_prices]


@secbench.hookimpl
def secbench_settings() -> list[secbench.Setting]:
    return [sold_out]


@secbench.hookimpl
def secbench_metrics() -> list[secbench.Metric]:
    return [hit_rate]
