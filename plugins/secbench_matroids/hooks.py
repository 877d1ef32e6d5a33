"""Registers the shipped matroid families."""

import secbench
from secbench_matroids.graphic import GraphicMatroid
from secbench_matroids.partition import PartitionMatroid
from secbench_matroids.uniform import UniformMatroid


@secbench.hookimpl
def secbench_matroids() -> list[type[secbench.Matroid]]:
    return [UniformMatroid, PartitionMatroid, GraphicMatroid]
