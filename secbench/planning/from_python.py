"""Taking a Python object where an experiment file would have a table."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeAlias

from secbench.errors import InputError, brief
from secbench.loading.kinds import Kind, family_kind, kind_of, name_of, source_kinds
from secbench.loading.undecorated import decorated, is_constraint_class
from secbench.model.constraint import Constraint
from secbench.model.instance import Instance
from secbench.model.plugins import InstanceGenerator, WeightLaw
from secbench.planning.experiment import Table

PluginLike: TypeAlias = Callable[..., Any] | str | Mapping[str, Any]
InstanceLike: TypeAlias = (
    Instance | Constraint | type[Constraint] | InstanceGenerator | Mapping[str, Any]
)
TableKind: TypeAlias = Literal["algorithm", "instance", "setting", "metric"]

_EXAMPLES = {
    "algorithm": 'a name, a function, or a dict such as {"name": "dynamic-thinning", "p": 0.4}',
    "instance": 'a secbench.Instance, or a dict such as {"generator": "hat", "claws": 5}',
    "setting": 'a name, a function, or a dict such as {"name": "iid", "law": "exponential"}',
    "metric": 'a name, a function, or a dict such as {"name": "best", "label": "won"}',
}


def table_of(kind: TableKind, given: object) -> Table:
    """Return the table that an object stands for. A plugin may stand in it for its name."""
    if isinstance(given, Mapping):
        table = dict(given)
    elif kind != "instance" and (isinstance(given, str) or callable(given)):
        table = {"name": given}
    elif kind == "instance" and is_constraint_class(given):
        table = {family_kind(given): given}
    elif kind == "instance" and isinstance(given, Instance | Constraint):
        table = {"matroid": given}
    elif kind == "instance" and isinstance(given, InstanceGenerator):
        table = {"generator": given}
    else:
        raise InputError(f"{brief(given)} is no {kind}. Give {_EXAMPLES[kind]}.")
    is_built = isinstance(table.get("constraint"), Instance | Constraint)
    if kind == "instance" and is_built and source_kinds(table) == ["constraint"]:
        table["matroid"] = table.pop("constraint")  # the one key that takes an Instance
    if kind == "instance" and isinstance(table.get("matroid"), Constraint):
        table["matroid"] = Instance(table["matroid"])
    return table


def tables_of(kind: TableKind, given: object) -> list[Table]:
    """Return the tables of a list of objects, of one alone, or of None."""
    items = given if isinstance(given, list | tuple) else [] if given is None else [given]
    return [table_of(kind, item) for item in items]


def by_name(kind: TableKind, table: Table) -> tuple[Table, list[object]]:
    """Return a table that a file could hold, and the plugins that must be loaded for its names."""
    kinds: dict[str, Kind] = (
        {**{source: source for source in source_kinds(table)}, "weights": "weight law"}
        if kind == "instance"
        else {"name": kind}
    )
    plugins = {key: decorated(table[key], kinds[key]) for key in kinds if callable(table.get(key))}
    plugins = {key: plugin for key, plugin in plugins.items() if kind_of(plugin) == kinds[key]}
    names: Table = {key: name_of(plugin) for key, plugin in plugins.items()}
    if isinstance(law := plugins.get("weights"), WeightLaw) and law.arguments:
        names["weights"], plugins["weights"] = {"name": law.name, **law.arguments}, law.base
    return table | names, [*plugins.values()]
