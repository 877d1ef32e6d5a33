"""Checking an experiment's tables against the plugins, and expanding them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple

import numpy as np
from annotated_types import Interval, MinLen

from secbench.errors import InputError, at, brief
from secbench.limits import MAX_CELLS
from secbench.loading.kinds import INSTANCE_KEYS, KINDS, Kind, Plugin, source_kinds
from secbench.loading.registry import SHIPPED, Registry
from secbench.model.instance import Instance
from secbench.model.parameters import Parameter
from secbench.model.plugins import ClaimSource, WeightLaw
from secbench.planning.calls import (
    Call,
    calls_of,
    instance_calls,
    named,
    plain,
    refuse_deep_nesting,
    shown_law,
    weight_laws,
)
from secbench.planning.claims import sources_in
from secbench.planning.experiment import TRIALS, Table, refuse_unknown_keys
from secbench.planning.ranges import refuse_many_cells

SUITE_SEED = 0

_LABEL = Parameter("label", Annotated[str, MinLen(1)])
_SAME_WEIGHTS = Parameter("same_weights", bool)
_MAX_ELEMENTS = Parameter("max_elements", Annotated[int, Interval(ge=1)])
_LATER_KEYS = ("claims", _MAX_ELEMENTS.name)
_DRAWS = Parameter("draws", Annotated[int, Interval(ge=1, le=MAX_CELLS)])


@dataclass(frozen=True, eq=False)
class Choice:
    """One point of a table that names an algorithm, a setting or a metric."""

    call: Call
    label: str
    trials: int | None
    is_registered: bool = True  # or else it is a Python object, which its name does not identify
    claims: tuple[ClaimSource, ...] = ()
    max_elements: int | None = None  # an algorithm is skipped on larger instances


class ChosenLaw(NamedTuple):
    plugin: Plugin
    law: WeightLaw  # with its arguments


@dataclass(frozen=True, eq=False)
class InstanceChoice:
    """One point of an [[instances]] table. `weights` is a law, numbers, or None for the default.

    `seed` replaces the experiment's. With `same_weights`, the law's draw ignores the `source`.
    `features` are the table's, still to be checked.
    """

    source: Call | Instance
    weights: ChosenLaw | list[float] | None
    draw: int
    label: str
    trials: int | None
    place: str
    seed: int | None = None
    same_weights: bool = False
    features: Mapping[str, Any] | None = None

    @property
    def written_weights(self) -> Any:
        """`weights` as a file would have them."""
        if not isinstance(self.weights, ChosenLaw):
            return self.weights
        name, written = self.weights.plugin.name, plain(self.weights.law)
        return written | {"name": name} if isinstance(written, dict) else name


def choices_of(kind: Kind, table: Table, registry: Registry) -> list[Choice]:
    """Expand a table with a `name`. From Python, that may be the plugin or a function itself."""
    if "name" not in table:
        refuse_unknown_keys([key for key in table if key.casefold() in ("name", kind)], ["name"])
        raise InputError('the key "name" is missing. Add name = "…". See: secbench list')
    plugins, is_object = named(table, "name", kind, registry), callable(table["name"])
    label, trials = _optional(table, _LABEL), _optional(table, TRIALS)
    choices = []
    for plugin in plugins:
        # An algorithm that has a parameter by one of these names keeps it.
        keys = tuple(k for k in _LATER_KEYS if kind == "algorithm" and k not in plugin.parameters)
        claims = sources_in(table.get("claims", []), registry) if "claims" in keys else ()
        most = _optional(table, _MAX_ELEMENTS) if _MAX_ELEMENTS.name in keys else None
        calls = calls_of(plugin, table, KINDS[kind].reserved + keys, registry)
        name = label or plugin.name
        choices += [Choice(call, name, trials, not is_object, claims, most) for call in calls]
    return choices


def algorithm_choices(table: Table, registry: Registry) -> list[Choice]:
    return choices_of("algorithm", table, registry)


def instance_choices(table: Table, registry: Registry, place: str) -> list[InstanceChoice]:
    """Expand an [[instances]] table. From Python, its matroid may be an Instance."""
    if "suite" in table and not source_kinds(table):
        return _suite_choices(table, registry, place)
    sources: list[Call] | list[Instance]
    keys = (*INSTANCE_KEYS, _SAME_WEIGHTS.name, "features")
    if isinstance(table.get("matroid"), Instance):
        refuse_unknown_keys(table, keys)
        sources = [table["matroid"]]
    else:
        refuse_deep_nesting(table)
        sources = instance_calls(table, keys, registry)
    label, trials = _optional(table, _LABEL), _optional(table, TRIALS)
    draws = _optional(table, _DRAWS) or 1
    with at("weights"):
        weightings = _weightings(table.get("weights"), registry)
    refuse_many_cells(len(sources) * len(weightings) * draws)
    return [
        InstanceChoice(
            source,
            weights,
            draw,
            label or _name_of(source),
            trials,
            place,
            same_weights=_has_same_weights(table, source),
            features=_features(source, table),
        )
        for source in sources
        for weights in weightings
        for draw in range(draws)
    ]


def as_shipped(value: Any, registry: Registry) -> Any:
    """Return an [[instances]] table whose names mean shipped plugins, whatever hides those."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [as_shipped(item, registry) for item in value]
    if not isinstance(value, dict):
        return value
    table = {key: as_shipped(item, registry) for key, item in value.items()}
    keys: dict[str, Kind] = {
        "matroid": "matroid",
        "constraint": "constraint",
        "generator": "generator",
        "weights": "weight law",
    }
    for key, kind in keys.items():
        if isinstance(name := table.get(key), str) and (kind, SHIPPED + name) in registry.plugins:
            table[key] = SHIPPED + name
    return table


def shown_weights(choice: InstanceChoice, origin: str) -> dict[str, Any]:
    """Return where an instance's weights come from, as the summary shows it."""
    law = shown_law("weights", choice.weights.law) if isinstance(choice.weights, ChosenLaw) else {}
    return law | {"weights": origin} if origin else {}


def _suite_choices(table: Table, registry: Registry, place: str) -> list[InstanceChoice]:
    if other := sorted(table.keys() - {"suite", "trials"}):
        raise InputError(f'a suite never changes, so it takes no key "{other[0]}". Remove it.')
    choices: list[InstanceChoice] = []
    for suite in named(table, "suite", "suite", registry):
        for number, own in enumerate(suite.target.tables, 1):
            own = as_shipped(dict(own), registry) if suite.is_shipped else dict(own)
            own |= {key: table[key] for key in table.keys() & {"trials"}}
            with at(item := f"{suite.name}[{number}]"):
                choices += instance_choices(own, registry, f"{place}: {item}")
    return [replace(choice, seed=SUITE_SEED) for choice in choices]


def _has_same_weights(table: Table, source: Call | Instance) -> bool:
    is_parameter = isinstance(source, Call) and _SAME_WEIGHTS.name in source.plugin.parameters
    return _SAME_WEIGHTS.name in table and not is_parameter and _optional(table, _SAME_WEIGHTS)


def _features(source: Call | Instance, table: Table) -> Any:
    """The key is a plugin's own, if it has a parameter of that name."""
    is_taken = isinstance(source, Call) and "features" in source.plugin.parameters
    return None if is_taken else table.get("features")


def _name_of(source: Call | Instance) -> str:
    if isinstance(source, Call):
        return source.plugin.name
    if source._made_from:
        return source._made_from[0]
    return source.matroid.family or type(source.matroid).__name__


def _optional(table: Table, parameter: Parameter) -> Any:
    with at(parameter.name):
        return parameter.validated(table[parameter.name]) if parameter.name in table else None


def _weightings(value: Any, registry: Registry) -> list[ChosenLaw | list[float] | None]:
    if value is None:
        return [None]
    if isinstance(value, str) or callable(value) or (isinstance(value, dict) and "name" in value):
        return [ChosenLaw(*chosen) for chosen in weight_laws(value, registry)]
    if isinstance(value, np.ndarray | tuple | range):
        value = np.asarray(value).tolist()
    if not isinstance(value, list):
        raise InputError(
            f'{brief(value)} will not do. Give a list, or a law such as "uniform" or'
            ' { name = "pareto", shape = 2 }.'
        )
    if value and all(isinstance(item, str | list | dict | WeightLaw) for item in value):
        points = ([i] if isinstance(i, list) else _weightings(i, registry) for i in value)
        return [point for some in points for point in some]
    return [value]
