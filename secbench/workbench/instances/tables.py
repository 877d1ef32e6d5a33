"""Choosing the instances on which a plugin is tested."""

from itertools import chain
from pathlib import Path
from random import Random
from typing import Annotated, NamedTuple

from annotated_types import Interval

from secbench.engine.streams import digest
from secbench.errors import InputError, at, suggest
from secbench.loading.kinds import Kind, Plugin, source_kinds
from secbench.loading.registry import Registry
from secbench.model.constraint import Constraint
from secbench.model.instance import Instance
from secbench.model.parameters import Parameter
from secbench.planning.choices import as_shipped
from secbench.planning.experiment import Table
from secbench.report.digits import counted
from secbench.workbench.instances import battery
from secbench.workbench.instances.constraints import BATTERIES
from secbench.workbench.instances.given import GivenInstances, points_of
from secbench.workbench.instances.variants import can_reshape, other_listings
from secbench.workbench.playing.cases import Case
from secbench.workbench.subject.under_test import UnderTest, has_defaults, require_parameters

_FAMILY_KINDS: tuple[Kind, ...] = ("matroid", "constraint")
_CATALOGUE = Parameter("catalogue", Annotated[int, Interval(ge=1, le=len(battery.CATALOGUE_SIZES))])


class Tables(NamedTuple):
    """The instances that a user added, and the workbench's own."""

    added: list[Table]
    usual: list[Table]

    @property
    def all(self) -> list[Table]:
        return distinct(self.added + self.usual)


def tables_for(
    tested: UnderTest, given: GivenInstances, catalogue: int | None = None, large: bool = False
) -> Tables:
    """Return the instances on which to try an algorithm, a setting or a metric."""
    registry, added = tested.registry, given.tables(tested)
    if catalogue is not None:
        with at("catalogue"):
            added += battery.catalogue(_CATALOGUE.validated(catalogue))
            tested.build(added[-1])  # says so if the optional package is missing
    known = battery.BATTERY + (battery.LARGE if large else [])
    known = known * is_for_matroids(tested) + constraint_tables(tested)
    if (families := _families(tested)) and "any" not in families:  # it would skip the others
        known = [table for table in known if table.get("matroid", families[0]) in families]
    usual = [as_shipped(table, registry) for table in known if is_installed(table, registry)]
    covered = {(kind, table.get(kind)) for table in usual for kind in _FAMILY_KINDS}
    for plugin in (each for kind in _FAMILY_KINDS for each in registry.of_kind(kind)):
        is_wanted = plugin.name in _families(tested) or (
            plugin.kind == "constraint" and "any" in _families(tested)
        )
        if is_wanted and (plugin.kind, plugin.name) not in covered and has_defaults(plugin):
            usual.append({"label": plugin.name, plugin.kind: plugin.name, **whole_defaults(plugin)})
    return Tables(added, usual)


def whole_defaults(plugin: Plugin) -> Table:
    """Return the defaults that are whole numbers, which a search changes once a table has them."""
    return {name: p.default for name, p in plugin.parameters.items() if type(p.default) is int}


def constraints_of(tested: UnderTest) -> list[str]:
    """Return the shipped constraints that an algorithm is for, unless it means a user's own."""
    families, registry = _families(tested), tested.registry
    return [
        name
        for name in BATTERIES
        if "any" in families
        or (name in families and not registry.find("matroid", name) and _is_ours(name, registry))
    ]


def constraint_tables(tested: UnderTest) -> list[Table]:
    return [table for name in constraints_of(tested) for table in BATTERIES[name]]


def is_for_matroids(tested: UnderTest) -> bool:
    families = _families(tested)
    others = {plugin.name for plugin in tested.registry.of_kind("constraint")}
    return not families or any(
        name not in others or tested.registry.find("matroid", name) for name in families
    )


def _is_ours(name: str, registry: Registry) -> bool:
    plugin = registry.find("constraint", name)
    return plugin is not None and plugin.is_shipped


def cases_for(tested: UnderTest, tables: Tables) -> tuple[list[Case], list[str]]:
    """Return the cases that can be played, and remarks on the rest."""
    cases = tested.cases(tables.all)
    playable = [case for case in cases if not case.is_skipped]
    present = {case.instance.matroid.family for case in playable if case.cell.facts.built}
    lacking = [name for name in _families(tested) if name not in {*present, "any"}]
    notes = [_no_instance(name, tested.registry) for name in lacking]
    if not playable:
        is_setting = tested.setting or not notes
        why = _skipped(cases[::-1], "instance") if is_setting else notes
        raise InputError(f"{tested.plugin.name}: {' '.join(why)}")
    if refused := len(tables.all) - len(cases):
        notes.append(f"the setting refused {counted(refused, 'instance')}.")
    notes += [
        f"{name} claims nothing on the starting instances, so it was not tested on them."
        for name in tested.unused_claims([case.table for case in playable])
    ]
    added = set(map(id, tables.added))
    return playable, notes + _skipped([c for c in cases if id(c.table) in added], "added instance")


def playable(tested: UnderTest, tables: list[Table]) -> list[Case]:
    """Return the cases of the instances that both the algorithm and its setting take."""
    try:
        return [case for case in tested.cases(tables) if not case.is_skipped]
    except InputError:
        return []


def given_cases(tested: UnderTest, given: GivenInstances) -> tuple[list[Case], list[str]]:
    """Return an algorithm on just these instances, where it has something to win."""
    cases = tested.cases(distinct(given.tables(tested)))
    notes = _skipped(cases, "instance")
    kept = [c for c in cases if not c.is_skipped and (c.failure or c.instance.optimum.size)]
    if not kept:
        why = notes[0] if notes else "no instance has an element to win."
        raise InputError(f"{tested.plugin.name}: {why} Give others with --instances FILE.")
    return kept, notes


def _skipped(cases: list[Case], noun: str) -> list[str]:
    reasons = [case.failure.message for case in cases if case.failure and case.is_skipped]
    return [f"{counted(len(reasons), noun)} skipped: {reasons[0]}."] if reasons else []


def relisted_cases(tested: UnderTest, cases: list[Case]) -> list[Case]:
    """Return further listings of some cases' instances, for an algorithm that would notice."""
    if tested.plugin.kind != "algorithm" or not tested.sees_listing:
        return []
    rng = Random(tested.seed)
    tables: dict[str, Table] = {}
    for case in cases:
        is_plain = case.table in battery.AWKWARD or not case.cell.facts.built
        if not is_plain and case.n > 1 and can_reshape(case.instance):
            for table in other_listings(case.instance, case.table["label"], rng):
                tables.setdefault(fingerprint(table), table)
    return [case for case in tested.cases(list(tables.values())) if not case.is_skipped]


def own_tables(tested: UnderTest) -> list[Table]:
    """Return the tables on which a matroid or a generator is examined."""
    plugin = tested.plugin
    if isinstance(plugin.target, Constraint):
        return [{"label": plugin.name, "matroid": Instance(plugin.target)}]
    if plugin.is_shipped and not tested.parameters:
        known = (*battery.BATTERY, *battery.FOR_THEMSELVES, *chain(*BATTERIES.values()))
        if tables := [table for table in known if table.get(plugin.kind) == plugin.name]:
            return tables
    require_parameters(tested)
    with at(plugin.name):
        return points_of(tested.table, tested, Path())


def is_installed(table: Table, registry: Registry) -> bool:
    kind = source_kinds(table)[0]
    return (kind, table[kind]) in registry.plugins


def distinct(tables: list[Table]) -> list[Table]:
    return list({(table["label"], fingerprint(table)): table for table in tables}.values())


def fingerprint(table: Table) -> str:
    """Return what two tables share if they differ only in their labels."""
    return digest(
        {k: id(v) if isinstance(v, Instance) else v for k, v in table.items() if k != "label"}
    )


def _families(tested: UnderTest) -> tuple[str, ...]:
    return getattr(tested.plugin.target, "families", ())


def _no_instance(family: str, registry: Registry) -> str:
    known = [plugin.name for kind in _FAMILY_KINDS for plugin in registry.of_kind(kind)]
    if family not in known:
        return f'no matroid family is called "{family}". {suggest(family, known)}'
    return (
        f'there is no instance of the family "{family}" to play on. Describe some in an experiment'
        " file, and add --instances FILE."
    )
