"""The kinds of plugin, and what is known of one plugin."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from secbench.errors import brief
from secbench.model.constraint import Constraint
from secbench.model.matroid import Matroid
from secbench.model.metric import Metric
from secbench.model.parameters import Parameter, parameters_of
from secbench.model.plugins import (
    Algorithm,
    Claim,
    InstanceGenerator,
    NamedFunction,
    WeightLaw,
    definition_place,
)
from secbench.model.setting import Order, Setting
from secbench.model.suite import Suite

Kind = Literal[
    "algorithm",
    "matroid",
    "constraint",
    "generator",
    "weight law",
    "setting",
    "metric",
    "claim",
    "suite",
]

SOURCE_KINDS: tuple[Kind, ...] = ("matroid", "generator", "constraint")  # of an instance

ALGORITHM_KEYS = ("name", "label", "trials")
INSTANCE_KEYS = ("matroid", "generator", "label", "trials", "weights", "draws")
SETTING_KEYS = ("name", "label", "trials", "order")
METRIC_KEYS = ("name", "label")


class _Shape(NamedTuple):
    hook: str
    base: type
    supplied_arguments: int = 0
    reserved: tuple[str, ...] = ()


KINDS: dict[Kind, _Shape] = {
    "algorithm": _Shape("secbench_algorithms", Algorithm, 1, ALGORITHM_KEYS),
    "matroid": _Shape("secbench_matroids", Matroid, 0, INSTANCE_KEYS),
    "constraint": _Shape("secbench_constraints", Constraint, 0, (*INSTANCE_KEYS, "constraint")),
    "generator": _Shape("secbench_generators", InstanceGenerator, 1, INSTANCE_KEYS),
    "weight law": _Shape("secbench_weight_laws", WeightLaw, 2),
    "setting": _Shape("secbench_settings", Setting, 2, SETTING_KEYS),
    "metric": _Shape("secbench_metrics", Metric, 1, METRIC_KEYS),
    "claim": _Shape("secbench_claims", Claim),
    "suite": _Shape("secbench_suites", Suite),
}
WORKBENCH_KINDS = tuple(kind for kind in KINDS if kind not in ("weight law", "suite"))


@dataclass(frozen=True)
class Origin:
    """Where a plugin came from: an installed `package`, a `file`, or else the caller's Python."""

    text: str
    package: str = ""
    file: Path | None = None

    def __str__(self) -> str:
        return self.text

    @property
    def is_python(self) -> bool:
        return not (self.package or self.file)


PYTHON = Origin("Python")


@dataclass(frozen=True, eq=False)
class Plugin:
    """A decorated function or class, or a suite, and where it came from."""

    kind: Kind
    name: str
    target: Any
    origin: Origin
    parameters: dict[str, Parameter]

    @property
    def is_shipped(self) -> bool:
        return self.origin.package == "secbench"

    @property
    def own_name(self) -> str:
        """The name without its package, which it is given where another plugin shares it."""
        return (
            self.name.removeprefix(f"{self.origin.package}:") if self.origin.package else self.name
        )

    @property
    def description(self) -> str:
        return " ".join(inspect.cleandoc(self.target.__doc__ or "").split("\n\n")[0].split())

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker only calls it, with arguments that have been checked."""
        return Plugin, (self.kind, self.name, self.target, PYTHON, {})


def as_plugin(target: Any, origin: Origin = PYTHON) -> Plugin:
    """Describe a decorated object, and check its signature."""
    kind = kind_of(target)
    if kind is None:
        raise TypeError(f"{brief(target)} lacks a decorator such as @secbench.algorithm(name)")
    if kind in ("suite", "claim"):  # a claim's parameters are its algorithm's
        return Plugin(kind, target.name, target, origin, {})
    name = name_of(target)
    place = "" if isinstance(target, type) else definition_place(target)
    subject = f'the {kind} "{name}"' + (place and f" (at {place})")
    shape = KINDS[kind]
    try:
        function = target if isinstance(target, type) else target.function
        parameters = parameters_of(function, shape.supplied_arguments)
    except (TypeError, NameError, ValueError) as error:
        raise TypeError(f"{subject}: {error}") from None
    if taken := parameters.keys() & shape.reserved:
        raise TypeError(
            f'{subject} has a parameter "{min(taken)}", a key that experiments keep for'
            " themselves. Rename it."
        )
    if kind == "setting":
        parameters["order"] = Parameter("order", Order, "random")
    return Plugin(kind, name, target, origin, parameters)


def kind_of(target: object) -> Kind | None:
    if isinstance(target, type):
        return (
            family_kind(target)
            if issubclass(target, Constraint) and vars(target).get("family")
            else None
        )
    kinds = (kind for kind, shape in KINDS.items() if isinstance(target, shape.base))
    return None if isinstance(target, Constraint) else next(kinds, None)


def family_kind(cls: type) -> Kind:
    return "matroid" if issubclass(cls, Matroid) else "constraint"


def source_kinds(table: Mapping[str, Any]) -> list[Kind]:
    """Return the keys that name an instance's source. A plugin may have its own "constraint"."""
    kinds = [kind for kind in SOURCE_KINDS if kind in table]
    return [kind for kind in kinds if kind != "constraint"] or kinds


def name_of(target: Any) -> str:
    return str(getattr(target, "family" if isinstance(target, type) else "name"))


def module_of(target: object) -> str:
    """Return the name of the module in which a plugin is written."""
    written = target.function if isinstance(target, NamedFunction) else target
    return getattr(written, "__module__", None) or "__main__"


def a_or_an(kind: Kind) -> str:
    return f"an {kind}" if kind == "algorithm" else f"a {kind}"
