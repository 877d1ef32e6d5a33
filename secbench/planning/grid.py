"""Crossing algorithms, instances and settings, into cells that are ready to play."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import groupby
from pathlib import Path
from random import Random
from typing import Any

from secbench import progress
from secbench.errors import InputError, at, suggest
from secbench.limits import MAX_ELEMENT_ROWS
from secbench.loading.dependencies import DependencyFinder
from secbench.loading.kinds import Kind, Plugin
from secbench.loading.registry import SHIPPED, Registry
from secbench.loading.sources import Source
from secbench.model.claims import advice_needed
from secbench.model.instance import size_in_words
from secbench.model.plugins import NEEDS
from secbench.planning.calls import Call, shown_arguments
from secbench.planning.cells import Cell
from secbench.planning.choices import Choice, InstanceChoice, choices_of, instance_choices
from secbench.planning.claims import warn_of_unused
from secbench.planning.experiment import Experiment, Table, refuse_unknown_keys
from secbench.planning.guard import Guard
from secbench.planning.metrics import with_objective
from secbench.planning.parts import Parts
from secbench.planning.planner import Planner
from secbench.planning.ranges import refuse_many_cells
from secbench.planning.records import Records

DEFAULT_SETTING = "secretary"
_MOST_NOTES_SHOWN = 20
_FEW_INSTANCES = 50
_FALSE_REFUSAL = 1e-9


@dataclass(frozen=True)
class Plan:
    """An experiment's cells, and the fingerprint of each plugin that they use.

    `records` are for the store: they spare a later run the building of finished instances.
    `inputs` are what plugins read by themselves meanwhile, and the rest is as in `Parts`.
    """

    experiment: Experiment
    cells: list[Cell]
    fingerprints: dict[Plugin, str]
    records: dict[str, bytes] = field(default_factory=dict)
    modules: dict[str, Source] = field(default_factory=dict)
    named_paths: set[Path | str] = field(default_factory=set)
    named_states: dict[str, str] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)
    unused_claims: tuple[str, ...] = ()  # those of the tables that no cell makes

    @property
    def from_python(self) -> list[str]:
        """The names of the plugins in use that no file or package holds."""
        return [plugin.name for plugin in self.fingerprints if plugin.origin.is_python]


def plan_experiment(
    experiment: Experiment,
    registry: Registry,
    ship: bool = True,
    *,
    guarantees: bool = True,
    for_report: bool = False,
    guard: Guard | None = None,
    records: Records | None = None,
    finder: DependencyFinder | None = None,
) -> Plan:
    """Check every table and build every instance.

    Without `ship`, cells play in this process. Without `guarantees`, none is asked for, and with
    `for_report` they are also asked for between the grid's points, for figures. `guard`
    runs third parties' code, and `records` knows the instances that need not be built. Plans
    that share a `finder` read each module only once between them.
    """
    with at(experiment.path):
        _refuse_misplaced_tables(experiment)
        algorithms = _plugin_choices("algorithm", experiment.algorithms, registry)
        tables = experiment.settings or [{"name": SHIPPED + DEFAULT_SETTING}]
        settings = _plugin_choices("setting", tables, registry, len(algorithms))
        metrics = _plugin_choices("metric", experiment.metrics, registry)
        with at("objective"):
            objective, metrics = with_objective(experiment.objective, metrics, registry)
        experiment = replace(experiment, objective=objective)
        instances = _expanded(
            "instances",
            experiment.instances,
            lambda table, place: instance_choices(table, registry, place),
            len(algorithms) * len(settings),
        )
        _refuse_unknown_advice(algorithms, settings, registry)
        parts = Parts((finder or DependencyFinder()) if ship else None, experiment)
        guard = guard or Guard()
        planner = Planner(
            experiment,
            registry,
            parts,
            algorithms=algorithms,
            settings=settings,
            metrics=metrics,
            asks_guarantees=guarantees,
            asks_curves=for_report,
            guard=guard,
            records=records,
        )
        cells: dict[str, Cell] = {}
        notes: set[str] = set()
        for row in _rows(planner, instances):
            if (note := _note_on(row[0])) and note not in notes and len(notes) < _MOST_NOTES_SHOWN:
                notes.add(note)
                progress.say(note)
            for cell in row:
                # Tables may overlap. A cell that stands twice runs once, for the larger count.
                if cell.trials > cells.setdefault(cell.facts.id, cell).trials:
                    cells[cell.facts.id] = cell
    if for_report:
        warn_of_unused(list(planner.unused_claims.values()), list(planner.left_out_claims.values()))
    return Plan(
        experiment,
        list(cells.values()),
        parts.fingerprints,
        planner.new_records,
        modules=parts.modules,
        named_paths=parts.named_paths,
        named_states=parts.named_states,
        inputs=guard.inputs | (records.inputs if records else {}),
        unused_claims=tuple(planner.unused_claims.values()),
    )


def _rows(planner: Planner, instances: list[InstanceChoice]) -> Iterator[list[Cell]]:
    """Yield each instance's cells, but only the first of draws that are all one instance."""

    @cache
    def cells_of(choice: InstanceChoice) -> tuple[list[Cell], str]:
        with at(choice.place):
            return planner.cells_of(choice)

    if len(instances) > _FEW_INSTANCES:
        _refuse_by_sample(instances, lambda choice: _elements_in(cells_of(choice)[0]))
    elements: Counter[str] = Counter()
    for _, group in groupby(instances, lambda choice: (id(choice.source), id(choice.weights))):
        draws, rows, contents = list(group), [], set()
        for choice in draws:
            row, content = cells_of(choice)
            rows.append(row)
            contents.add(content)
            elements[choice.place] += (size := _elements_in(row))
            # Further draws count already, to refuse without delay.
            to_come = size * (len(draws) - len(rows))
            if elements.total() + to_come > MAX_ELEMENT_ROWS:
                elements[choice.place] += to_come
                raise _too_many_elements(instances, elements)
        if draws[-1].draw and len(contents) == 1 and all(contents):
            warnings.warn(
                f'{draws[0].place}: all {len(draws)} draws of "{draws[0].label}" are the same'
                ' instance, so it is played once. Remove draws, or add weights = "uniform". A'
                " generator of your own must take its randomness from rng, and give"
                " make_instance a seed from there: seed=int(rng.integers(2**63)).",
                RuntimeWarning,
                stacklevel=2,
            )
            del rows[1:]
        yield from rows


def _refuse_by_sample(
    instances: list[InstanceChoice], elements_of: Callable[[InstanceChoice], int]
) -> None:
    """Refuse a grid that is past the limit from a few of its instances, taken at random.

    Within the limit each factor has a mean of at most 1, so by Ville's inequality their product
    reaches 1 / _FALSE_REFUSAL with at most that chance.
    """
    rng, evidence = Random(0), 1.0
    elements: Counter[str] = Counter()
    for _ in instances:
        choice = rng.choice(instances)
        total = elements_of(choice) * len(instances)
        elements[choice.place] += total
        evidence *= 0.1 + 0.9 * total / MAX_ELEMENT_ROWS
        if evidence > 1 / _FALSE_REFUSAL:
            raise _too_many_elements(instances, elements)
        if evidence < 1e-3:
            return


def _too_many_elements(instances: list[InstanceChoice], elements: Counter[str]) -> InputError:
    """Name the table in which most `elements` were found, and the keys that vary in it."""
    place = max(elements, key=elements.__getitem__)
    table = [choice for choice in instances if choice.place == place]
    first, last = (
        shown_arguments(choice.source if isinstance(choice.source, Call) else None)
        | {"draws": choice.draw}
        for choice in (table[0], table[-1])
    )
    keys = ", ".join(key for key in first if repr(first[key]) != repr(last.get(key)))
    share = f"This table has {len(table):,} of the grid's {len(instances):,} instances."
    return InputError(
        f"{place}: {keys and f'{keys}: '}the cells have more than {MAX_ELEMENT_ROWS:,} elements"
        f" between them, which is the limit. {share} Split the grid into several experiments, or"
        " give a range a larger step or a factor."
    )


def _elements_in(cells: list[Cell]) -> int:
    return sum(cell.facts.built.n for cell in cells if cell.facts.built)


def _note_on(cell: Cell) -> str:
    """Return what a cell's instance says of itself, such as how its file was read."""
    instance = cell.facts.built
    if instance is None or not instance.note:
        return ""
    size = size_in_words(instance)
    return f"{cell.facts.instance}: {size}. {instance.note}"


def _refuse_misplaced_tables(experiment: Experiment) -> None:
    for key in ("algorithms", "instances"):
        if not getattr(experiment, key):
            raise InputError(f"the grid is empty. Add at least one [[{key}]] table.")
    for key in ("algorithms", "instances", "settings"):
        for number, table in enumerate(getattr(experiment, key), 1):
            if "plugins" in table:  # or else it would show only as an unknown name
                with at(f"{key}[{number}]"):
                    refuse_unknown_keys(["plugins"], [])


def _plugin_choices(
    kind: Kind, tables: list[Table], registry: Registry, cells_each: int = 1
) -> list[Choice]:
    return _expanded(
        f"{kind}s", tables, lambda table, place: choices_of(kind, table, registry), cells_each
    )


def _expanded(
    key: str, tables: list[Table], expand: Callable[[Table, str], list[Any]], cells_each: int
) -> list[Any]:
    choices = []
    for number, table in enumerate(tables, 1):
        with at(place := f"{key}[{number}]"):
            choices += expand(table, place)
            refuse_many_cells(len(choices) * cells_each)
    return choices


def _refuse_unknown_advice(
    algorithms: list[Choice], settings: list[Choice], registry: Registry
) -> None:
    plugins = [*registry.of_kind("setting"), *(choice.call.plugin for choice in settings)]
    known = {name for plugin in plugins for name in plugin.target.advice}
    for rule in dict.fromkeys(choice.call.plugin.target for choice in algorithms):
        if unknown := [name for name in advice_needed(rule) if name not in known]:
            raise InputError(
                f'"{rule.name}" needs "{unknown[0]}", which no setting offers as advice.'
                f" {suggest(unknown[0], [*NEEDS, *known])} If a setting of your own offers it,"
                " load that plugin too."
            )
