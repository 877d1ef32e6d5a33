"""A plugin with values for its parameters, and the grid of those that a table describes."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from secbench.errors import InputError, at, brief
from secbench.limits import MAX_NESTING
from secbench.loading.content import Content
from secbench.loading.kinds import Kind, Plugin, as_plugin, kind_of, source_kinds
from secbench.loading.registry import Registry
from secbench.loading.undecorated import decorated
from secbench.model.matroid import Matroid
from secbench.model.parameters import REQUIRED, Parameter
from secbench.model.plugins import WeightLaw
from secbench.planning.experiment import Table, refuse_unknown_keys
from secbench.planning.ranges import (
    Formula,
    is_formula,
    range_values,
    refuse_many_cells,
    with_formulas_solved,
)

_NAME = Parameter("name", str)
_LONGEST_VALUE = 200  # characters of a list-valued parameter that the summary shows


@dataclass(frozen=True, eq=False)
class Call:
    """A plugin with a value for each of its parameters. A matroid's value is a Call again.

    `formulas` has the text of those values that were computed from the others.
    """

    plugin: Plugin
    arguments: dict[str, Any] = field(default_factory=dict)
    formulas: dict[str, str] = field(default_factory=dict)

    def identity(self, paths: bool = True) -> Any:
        """Return the call as JSON values. Spelling out a default changes nothing.

        Without `paths`, this seeds an instance, so it must stay as it is from release to release.
        """
        if paths not in self._identities:
            name = self.plugin.name if paths else self.plugin.own_name
            defaults = {key: plain(p.default) for key, p in self.plugin.parameters.items()}
            changed = (
                key for key, value in self.arguments.items() if plain(value) != defaults[key]
            )
            self._identities[paths] = [name, {k: plain(self.arguments[k], paths) for k in changed}]
            if paths and self.formulas:  # two that meet in one point each keep their row
                self._identities[paths].append(self.formulas)
        return self._identities[paths]

    @cached_property
    def _identities(self) -> dict[bool, Any]:
        return {}

    def plugins(self) -> Iterator[Plugin]:
        """Yield the plugin, and those of all nested calls."""
        yield self.plugin
        for value in self.arguments.values():
            for item in value if is_calls(value) else [value]:
                if isinstance(item, Call):
                    yield from item.plugins()

    def __reduce__(self) -> tuple[Any, ...]:
        return Call, (self.plugin, self.arguments)


def is_calls(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], Call)


def plain(value: Any, paths: bool = True) -> Any:
    """Return a parameter's value as JSON values."""

    def simplified(item: Any) -> Any:
        if isinstance(item, Call):
            return item.identity(paths)
        if isinstance(item, Path):
            return item.as_posix() if paths else "file"
        if isinstance(item, np.ndarray | np.generic):
            return item.tolist()
        if isinstance(item, set | frozenset):
            return sorted(item, key=repr)
        if isinstance(item, WeightLaw):
            defaults = item.defaults if item.arguments else {}
            changed = {k: v for k, v in item.arguments.items() if defaults.get(k, REQUIRED) != v}
            return {"name": item.name, **changed} if changed else item.name
        if " at 0x" in (text := repr(item)):  # an address is another in each process
            return f"{getattr(item, '__name__', type(item).__name__)} {Content(item).digest[:8]}"
        return text

    if value is None or type(value) in (int, float, str, bool):
        return value
    return json.loads(json.dumps(value, default=simplified, skipkeys=True))


def shown_arguments(call: Call | None) -> dict[str, Any]:
    """Return a call's arguments as the summary shows them."""
    shown: dict[str, Any] = {}
    formulas = call.formulas if call else {}
    for name, value in (call.arguments if call else {}).items():
        if name in formulas:  # first, so that a figure makes one curve of each formula
            shown.setdefault(f"{name}_formula", formulas[name])
        if isinstance(value, WeightLaw):
            shown |= shown_law(name, value)
            continue
        shown[name] = value = _spelled(value)
        if isinstance(value, list | dict):
            text = json.dumps(value, ensure_ascii=False)
            shown[name] = text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…"
    return shown


def shown_law(key: str, law: WeightLaw) -> dict[str, Any]:
    """Return a law's name under a key, and each of its arguments under a key of its own."""
    arguments = {f"{key}.{name}": plain(value) for name, value in law.arguments.items()}
    return {key: law.name} | {
        name: json.dumps(value) if isinstance(value, list | dict) else value
        for name, value in arguments.items()
    }


def _spelled(value: Any) -> Any:
    if isinstance(value, Call):
        shown = shown_arguments(value).items()
        return f"{value.plugin.name}({', '.join(f'{k}={v}' for k, v in shown if v is not None)})"
    if isinstance(value, list) and value and isinstance(value[0], Call | Path):
        return ", ".join(map(_spelled, value))
    return plain(value)


def named(table: Table, key: str, kind: Kind, registry: Registry) -> list[Plugin]:
    """Return the plugins that a key names: one, or a list of them.

    From Python, the plugin itself may stand there, with or without its decorator.
    """
    if callable(given := table[key]):
        if kind_of(target := decorated(given, kind)) != kind:
            raise InputError(f"{brief(given)} is no {kind}.")
        try:
            return [as_plugin(target)]
        except TypeError as error:
            raise InputError(str(error)) from None
    with at(key):
        names = _NAME.axis(given)
    return [registry.get(kind, name) for name in names]


def weight_laws(given: Any, registry: Registry) -> list[tuple[Plugin, WeightLaw]]:
    """Return the law of a name, or a law for each point of a table such as {name, shape}."""
    table = given if isinstance(given, dict) else {"name": given}
    if "name" not in table:
        raise InputError('a law\'s table needs a name, as in { name = "pareto", shape = 2 }.')
    if not isinstance(given, dict) and not callable(given):
        plugins = [registry.get("weight law", given)]
    elif isinstance(law := table["name"], WeightLaw) and law.arguments:
        plugins, table = [as_plugin(law.base)], {**law.arguments, **table}
    else:
        plugins = named(table, "name", "weight law", registry)
    laws = []
    for plugin in plugins:
        own = {key: value for key, value in table.items() if key != "name"}
        for call in calls_of(plugin, own, (), registry):
            laws.append((plugin, plugin.target.given(**call.arguments) if own else plugin.target))
    return laws


def instance_calls(table: Table, own_keys: tuple[str, ...], registry: Registry) -> list[Call]:
    kinds = source_kinds(table)
    if len(kinds) != 1:
        raise InputError(
            'give either matroid = "…" or generator = "…", or else constraint = "…". '
            f"This table has the keys: {', '.join(table) or 'none'}. See: secbench list"
        )
    plugins, own_keys = named(table, kinds[0], kinds[0], registry), (*own_keys, kinds[0])
    return [call for plugin in plugins for call in calls_of(plugin, table, own_keys, registry)]


def refuse_deep_nesting(table: Table) -> None:
    level: list[Any] = [table]
    for _ in range(MAX_NESTING + 1):
        values = (value for inner in level for value in inner.values())
        lists = (value if isinstance(value, list) else [value] for value in values)
        items = (item for items in lists if items and isinstance(items[0], dict) for item in items)
        level = [i for i in items if isinstance(i, dict) and ("matroid" in i or "generator" in i)]
    if level:
        raise InputError(
            f"matroids are nested more than {MAX_NESTING} deep, which is the limit. Describe the"
            " matroid with fewer steps."
        )


def calls_of(
    plugin: Plugin, table: Mapping[str, Any], own_keys: tuple[str, ...], registry: Registry
) -> list[Call]:
    """Return a call for each point of the table's grid."""
    refuse_unknown_keys(table, [*plugin.parameters, *own_keys])
    axes = {}
    for name, parameter in plugin.parameters.items():
        with at(name):
            if name in table:
                axes[name] = _axis(parameter, table[name], plugin, registry)
            elif parameter.mentions(WeightLaw) and isinstance(parameter.default, str):
                axes[name] = _axis(parameter, parameter.default, plugin, registry)
            else:
                axes[name] = [parameter.default]
        if axes[name][0] is REQUIRED:
            raise InputError(f'"{plugin.name}" needs the key "{name}": {parameter.expected()}.')
    refuse_many_cells(prod(map(len, axes.values())))
    calls = []
    for point in product(*axes.values()):
        arguments = dict(zip(axes, point, strict=True))
        formulas = {k: v.text for k, v in arguments.items() if isinstance(v, Formula)}
        calls.append(Call(plugin, with_formulas_solved(arguments, plugin.parameters), formulas))
    return calls


def _axis(parameter: Parameter, value: Any, plugin: Plugin, registry: Registry) -> list[Any]:
    if isinstance(value, dict) and "from" in value and not parameter.mentions(dict):
        return range_values(value, parameter)
    items = value if isinstance(value, list) else [value]
    follows = partial(is_formula, parameter=parameter, names=plugin.parameters)
    is_one_list = isinstance(value, list) and parameter.takes_lists()
    if not is_one_list and any(map(follows, items)):
        values = [Formula(item) if follows(item) else parameter.validated(item) for item in items]
        # A number among formulas is one too, so that its curve has a name.
        return [Formula(str(v)) if type(v) in (int, float) else v for v in values]
    names = (str,) if parameter.mentions(dict) else (str, dict)
    if parameter.mentions(WeightLaw) and any(isinstance(item, names) for item in items):
        laws = (
            [law for _, law in weight_laws(i, registry)] if isinstance(i, names) else [i]
            for i in items
        )
        return [parameter.validated(law) for some in laws for law in some]
    if not (parameter.mentions(Matroid) and items and all(isinstance(i, dict) for i in items)):
        return parameter.axis(value)
    nested = []
    for number, item in enumerate(items, 1):
        with at(f"item {number}" if isinstance(value, list) else ""):
            nested.append(instance_calls(item, ("matroid", "generator"), registry))
    if not parameter.takes_lists():
        return [call for calls in nested for call in calls]
    refuse_many_cells(prod(map(len, nested)))
    return [list(point) for point in product(*nested)]
