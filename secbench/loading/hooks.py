"""The hooks that a plugin implements."""

import pluggy

from secbench.model.constraint import Constraint
from secbench.model.matroid import Matroid
from secbench.model.metric import Metric
from secbench.model.plugins import Algorithm, Claim, InstanceGenerator, WeightLaw
from secbench.model.setting import Setting
from secbench.model.suite import Suite

hookspec = pluggy.HookspecMarker("secbench")
hookimpl = pluggy.HookimplMarker("secbench")


@hookspec
def secbench_algorithms() -> list[Algorithm]:  # type: ignore[empty-body]
    """Return algorithms, made with `@secbench.algorithm`."""


@hookspec
def secbench_matroids() -> list[type[Matroid]]:  # type: ignore[empty-body]
    """Return Matroid subclasses, named with `@secbench.matroid`."""


@hookspec
def secbench_constraints() -> list[type[Constraint]]:  # type: ignore[empty-body]
    """Return Constraint subclasses that are no matroids, named with `@secbench.constraint`."""


@hookspec
def secbench_generators() -> list[InstanceGenerator]:  # type: ignore[empty-body]
    """Return instance generators, made with `@secbench.generator`."""


@hookspec
def secbench_weight_laws() -> list[WeightLaw]:  # type: ignore[empty-body]
    """Return weight laws, made with `@secbench.weight_law`."""


@hookspec
def secbench_settings() -> list[Setting]:  # type: ignore[empty-body]
    """Return settings, made with `@secbench.setting`."""


@hookspec
def secbench_metrics() -> list[Metric]:  # type: ignore[empty-body]
    """Return metrics, made with `@secbench.metric`."""


@hookspec
def secbench_claims() -> list[Claim]:  # type: ignore[empty-body]
    """Return claims, made with `@secbench.claim`."""


@hookspec
def secbench_suites() -> list[Suite]:  # type: ignore[empty-body]
    """Return named lists of instances."""
