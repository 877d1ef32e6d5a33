"""The hooks that a plugin implements."""

import pluggy

from secbench.model.matroid import Matroid
from secbench.model.plugins import Algorithm, InstanceGenerator, WeightLaw

hookspec = pluggy.HookspecMarker("secbench")
hookimpl = pluggy.HookimplMarker("secbench")


@hookspec
def secbench_algorithms() -> list[Algorithm]:  # type: ignore[empty-body]
    """Return algorithms, made with `@secbench.algorithm`."""


@hookspec
def secbench_matroids() -> list[type[Matroid]]:  # type: ignore[empty-body]
    """Return Matroid subclasses, named with `@secbench.matroid`."""


@hookspec
def secbench_generators() -> list[InstanceGenerator]:  # type: ignore[empty-body]
    """Return instance generators, made with `@secbench.generator`."""


@hookspec
def secbench_weight_laws() -> list[WeightLaw]:  # type: ignore[empty-body]
    """Return weight laws, made with `@secbench.weight_law`."""
