"""Checking [[algorithms]] and [[instances]] tables against the plugins, and expanding them."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from math import prod
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from annotated_types import Interval, MinLen

from secbench.errors import InputError, at, brief
from secbench.limits import MAX_CELLS
from secbench.loading.registry import (
    ALGORITHM_KEYS,
    INSTANCE_KEYS,
    Kind,
    Plugin,
    Registry,
    as_plugin,
)
from secbench.model.instance import Instance
from secbench.model.matroid import Matroid
from secbench.model.parameters import REQUIRED, Parameter
from secbench.model.plugins import Algorithm
from secbench.planning.experiment import TRIALS, Table, refuse_unknown_keys

_LABEL = Parameter("label", Annotated[str, MinLen(1)])
_DRAWS = Parameter("draws", Annotated[int, Interval(ge=1, le=MAX_CELLS)])
_NAME = Parameter("name", str)
_NUMBER = Parameter("number", int | float)


@dataclass(frozen=True, eq=False)
class Call:
    """A plugin with a value for each of its parameters. A matroid's value is a Call again."""

    plugin: Plugin
    arguments: dict[str, Any] = field(default_factory=dict)

    def identity(self, paths: bool = True) -> Any:
        """Return JSON values that tell calls apart. Spelling out a default changes nothing."""
        return [
            self.plugin.name,
            {
                name: plain(value, paths)
                for name, value in self.arguments.items()
                if plain(value) != plain(self.plugin.parameters[name].default)
            },
        ]

    def leaves(self) -> Iterator[Any]:
        """Yield the plugin and the arguments, through all nested calls."""
        yield self.plugin
        for value in self.arguments.values():
            several = isinstance(value, list) and value and isinstance(value[0], Call | Path)
            for item in value if several else [value]:
                yield from item.leaves() if isinstance(item, Call) else [item]


@dataclass(frozen=True, eq=False)
class AlgorithmChoice:
    """One point of an [[algorithms]] table."""

    call: Call
    label: str
    trials: int | None


@dataclass(frozen=True, eq=False)
class InstanceChoice:
    """One point of an [[instances]] table. `weights` is a law, numbers, or None for the default."""

    source: Call | Instance
    weights: Plugin | list[float] | None
    draw: int
    label: str
    trials: int | None
    place: str


def plain(value: Any, paths: bool = True) -> Any:
    """Return a parameter's value as JSON values."""

    def simplified(item: Any) -> Any:
        if isinstance(item, Call):
            return item.identity(paths)
        if isinstance(item, Path):
            return item.as_posix() if paths else "file"
        if isinstance(item, np.ndarray | np.generic):
            return item.tolist()
        return sorted(item, key=repr) if isinstance(item, set | frozenset) else repr(item)

    if value is None or type(value) in (int, float, str, bool):
        return value
    return json.loads(json.dumps(value, default=simplified, skipkeys=True))


def algorithm_choices(table: Table, registry: Registry) -> list[AlgorithmChoice]:
    """Expand an [[algorithms]] table. From Python, its name may be the Algorithm itself."""
    if "name" not in table:
        near = [key for key in table if key.casefold() in ("name", "algorithm")]
        refuse_unknown_keys(near, ["name"])
        raise InputError('the key "name" is missing. Add name = "…". See: secbench list')
    if isinstance(table["name"], Algorithm):
        plugins = [as_plugin(table["name"], "Python")]
    else:
        plugins = _named(table, "name", "algorithm", registry)
    label, trials = _optional(table, _LABEL), _optional(table, TRIALS)
    return [
        AlgorithmChoice(call, label or plugin.name, trials)
        for plugin in plugins
        for call in _calls(plugin, table, ALGORITHM_KEYS, registry)
    ]


def instance_choices(table: Table, registry: Registry, place: str) -> list[InstanceChoice]:
    """Expand an [[instances]] table. From Python, its matroid may be an Instance."""
    sources: list[Call] | list[Instance]
    if isinstance(table.get("matroid"), Instance):
        sources = [table["matroid"]]
    else:
        sources = _instance_calls(table, INSTANCE_KEYS, registry)
    label, trials = _optional(table, _LABEL), _optional(table, TRIALS)
    draws = _optional(table, _DRAWS) or 1
    with at("weights"):
        weightings = _weightings(table.get("weights"), registry)
    refuse_many_cells(len(sources) * len(weightings) * draws)
    return [
        InstanceChoice(source, weights, draw, label or _name_of(source), trials, place)
        for source in sources
        for weights in weightings
        for draw in range(draws)
    ]


def refuse_many_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"the grid has {count:,} cells or more, and the limit is {MAX_CELLS:,}."
            " Split it into several experiments."
        )


def _name_of(source: Call | Instance) -> str:
    if isinstance(source, Call):
        return source.plugin.name
    if source._made_from:
        return source._made_from[0]
    return source.matroid.family or type(source.matroid).__name__


def _optional(table: Table, parameter: Parameter) -> Any:
    with at(parameter.name):
        return parameter.validated(table[parameter.name]) if parameter.name in table else None


def _named(table: Table, key: str, kind: Kind, registry: Registry) -> list[Plugin]:
    with at(key):
        names = _NAME.axis(table[key])
    return [registry.get(kind, name) for name in names]


def _instance_calls(table: Table, own_keys: tuple[str, ...], registry: Registry) -> list[Call]:
    kinds: list[Kind] = [kind for kind in ("matroid", "generator") if kind in table]
    if len(kinds) != 1:
        raise InputError(
            'give either matroid = "…" or generator = "…". '
            f"This table has the keys: {', '.join(table) or 'none'}. See: secbench list"
        )
    return [
        call
        for plugin in _named(table, kinds[0], kinds[0], registry)
        for call in _calls(plugin, table, own_keys, registry)
    ]


def _calls(
    plugin: Plugin, table: Mapping[str, Any], own_keys: tuple[str, ...], registry: Registry
) -> list[Call]:
    refuse_unknown_keys(table, [*plugin.parameters, *own_keys])
    axes = {}
    for name, parameter in plugin.parameters.items():
        if name in table:
            with at(name):
                axes[name] = _axis(parameter, table[name], registry)
        elif parameter.default is REQUIRED:
            raise InputError(f'"{plugin.name}" needs the key "{name}": {parameter.expected()}.')
        else:
            axes[name] = [parameter.default]
    refuse_many_cells(prod(map(len, axes.values())))
    return [Call(plugin, dict(zip(axes, point, strict=True))) for point in product(*axes.values())]


def _axis(parameter: Parameter, value: Any, registry: Registry) -> list[Any]:
    if isinstance(value, dict) and "from" in value and not parameter.mentions(dict):
        return [parameter.validated(number) for number in _range(value)]
    items = value if isinstance(value, list) else [value]
    if not (parameter.mentions(Matroid) and items and all(isinstance(i, dict) for i in items)):
        return parameter.axis(value)
    nested = []
    for number, item in enumerate(items, 1):
        with at(f"item {number}" if isinstance(value, list) else ""):
            nested.append(_instance_calls(item, ("matroid", "generator"), registry))
    if not parameter.takes_lists():
        return [call for calls in nested for call in calls]
    refuse_many_cells(prod(map(len, nested)))
    return [list(point) for point in product(*nested)]


def _range(table: Table) -> list[int | float]:
    """Expand {from = 0.1, to = 0.9, step = 0.1}, in decimals so that 0.3 is 0.3."""
    refuse_unknown_keys(table, ("from", "to", "step"))
    if "to" not in table:
        raise InputError("a range needs both ends, as in {from = 1, to = 10}.")
    given = [_NUMBER.validated(table.get(key, 1)) for key in ("from", "to", "step")]
    first, last, step = (Fraction(str(number)) for number in given)
    if step <= 0 or last < first:
        raise InputError("this range is empty. Make step positive, and to at least from.")
    refuse_many_cells(count := (last - first) // step + 1)
    kind = int if first.denominator == step.denominator == 1 else float
    return [kind(first + i * step) for i in range(count)]


def _weightings(value: Any, registry: Registry) -> list[Plugin | list[float] | None]:
    if value is None:
        return [None]
    if isinstance(value, str):
        return [registry.get("weight law", value)]
    if isinstance(value, np.ndarray | tuple | range):
        value = np.asarray(value).tolist()
    if not isinstance(value, list):
        raise InputError(f'{brief(value)} will not do. Give a law such as "uniform", or a list.')
    if value and all(isinstance(item, str | list) for item in value):
        return [
            item if isinstance(item, list) else _weightings(item, registry)[0] for item in value
        ]
    return [value]
