"""Crossing algorithms with instances, into cells that are ready to play."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from secbench.analysis.cells import CellFacts
from secbench.engine.streams import digest, stream_of
from secbench.engine.trials import Match
from secbench.errors import InputError, at, describe
from secbench.failure import Failure
from secbench.limits import MAX_ELEMENT_ROWS
from secbench.loading.dependencies import DependencyFinder, engine_digest, text_digest
from secbench.loading.packing import Packed, pack
from secbench.loading.registry import Plugin, Registry
from secbench.model.instance import Instance, weights_of
from secbench.model.plugins import claim_of, information_model, reason_to_skip
from secbench.planning import choices
from secbench.planning.choices import AlgorithmChoice, Call, InstanceChoice, plain
from secbench.planning.experiment import Experiment, refuse_unknown_keys
from secbench.planning.instances import build_instance, input_digests, resolved

_LONGEST_VALUE = 200  # characters of a list-valued parameter that the summary shows


@dataclass(frozen=True, eq=False)
class Cell:
    """One algorithm on one instance. It has either a `match` to play, or a reason why not.

    `key` covers everything that decides the counts, and names them in the store.
    """

    facts: CellFacts
    trials: int
    key: str = ""
    match: Match | None = None
    packed: tuple[Packed, ...] = ()
    unplayable: Failure | None = None


@dataclass(frozen=True)
class Plan:
    """An experiment's cells, and the fingerprint of each plugin that they use."""

    experiment: Experiment
    cells: list[Cell]
    fingerprints: dict[Plugin, str]


@dataclass(eq=False)
class _Side:
    """What all cells of one algorithm, or of one instance, have in common."""

    label: str
    trials: int | None
    identity: str
    parameters: dict[str, Any]
    content: Any = None
    parcel: Packed | None = None
    key: list[Any] = field(default_factory=list)
    broken: str = ""
    draw: int = 0
    stream: int = 0


def plan_experiment(experiment: Experiment, registry: Registry, ship: bool = True) -> Plan:
    """Check every table and build every instance. Without `ship`, cells play in this process."""
    with at(experiment.path):
        algorithms, instances = _choices(experiment, registry)
        planner = _Planner(experiment, registry, ship)
        rules = [planner.algorithm_side(choice) for choice in algorithms]
        cells: dict[str, Cell] = {}
        rows = 0
        to_come = Counter(choice.source for choice in instances)
        for choice in instances:
            with at(choice.place):
                side = planner.instance_side(choice)
            size = len(rules) * (side.content.n if side.content else 0)
            rows += size
            to_come[choice.source] -= 1  # further draws count already, to refuse without delay
            if rows + size * to_come[choice.source] > MAX_ELEMENT_ROWS:
                raise InputError(
                    f"the cells have more than {MAX_ELEMENT_ROWS:,} elements between them, which"
                    " is the limit. Split the grid into several experiments."
                )
            for rule in rules:
                cell = planner.cell(rule, side)
                # Tables may overlap. A cell that stands twice runs once, for the larger count.
                if cell.trials > cells.setdefault(cell.facts.id, cell).trials:
                    cells[cell.facts.id] = cell
    return Plan(experiment, list(cells.values()), planner.fingerprints)


def _choices(
    experiment: Experiment, registry: Registry
) -> tuple[list[AlgorithmChoice], list[InstanceChoice]]:
    for key in ("algorithms", "instances"):
        if not getattr(experiment, key):
            raise InputError(f"the grid is empty. Add at least one [[{key}]] table.")
        for number, table in enumerate(getattr(experiment, key), 1):
            if "plugins" in table:  # or else it would show only as an unknown name
                with at(f"{key}[{number}]"):
                    refuse_unknown_keys(["plugins"], [])
    algorithms: list[AlgorithmChoice] = []
    instances: list[InstanceChoice] = []
    for number, table in enumerate(experiment.algorithms, 1):
        with at(f"algorithms[{number}]"):
            algorithms += choices.algorithm_choices(table, registry)
            choices.refuse_many_cells(len(algorithms))
    for number, table in enumerate(experiment.instances, 1):
        with at(place := f"instances[{number}]"):
            instances += choices.instance_choices(table, registry, place)
            choices.refuse_many_cells(len(algorithms) * len(instances))
    return algorithms, instances


class _Planner:
    def __init__(self, experiment: Experiment, registry: Registry, ship: bool) -> None:
        self.experiment, self.registry, self.ship = experiment, registry, ship
        self.fingerprints: dict[Plugin, str] = {}
        self._finder = DependencyFinder()
        self._input_digests = cache(lambda call: input_digests(call, experiment.folder))

    def algorithm_side(self, choice: AlgorithmChoice) -> _Side:
        call = choice.call
        side = _Side(choice.label, choice.trials, digest(call.identity()), shown_arguments(call))
        arguments = resolved(call.arguments, self.experiment.folder)
        side.content = (call.plugin.target, arguments, self.experiment.count_queries)
        try:
            self._prepare_shipping(side, call, call.plugin.file_modules)
        except Exception as error:
            side.broken = f"the algorithm cannot be sent to a worker: {describe(error)}"
        return side

    def instance_side(self, choice: InstanceChoice) -> _Side:
        experiment, source = self.experiment, choice.source
        call = source if isinstance(source, Call) else None
        weights = choice.weights.name if isinstance(choice.weights, Plugin) else choice.weights
        identity = digest(call.identity() if call else choice.place, plain(weights), choice.draw)
        side = _Side(choice.label, choice.trials, identity, shown_arguments(call), draw=choice.draw)
        try:
            instance, origin = build_instance(
                choice, experiment.seed, experiment.folder, self.registry
            )
            side.parameters["weights"] = origin
            if isinstance(source, Instance) and source._made_from:
                side.parameters = source._made_from[1] | ({"weights": origin} if weights else {})
            side.key = [text_digest(weights_of(instance).tobytes() + instance.optimum.tobytes())]
            side.stream = stream_of(instance, experiment.seed, choice.draw)
            side.content = instance
            modules = [leaf.file_modules for leaf in _plugins_in(call) if leaf.kind == "matroid"]
            self._prepare_shipping(side, call, frozenset().union(*modules))
        except InputError:
            raise
        except Exception as error:
            side.broken = f"the instance could not be built or sent: {describe(error)}"
        return side

    def cell(self, rule: _Side, side: _Side) -> Cell:
        experiment = self.experiment
        (algorithm, arguments, _), instance = rule.content, side.content
        own = [trials for trials in (rule.trials, side.trials) if trials]
        trials = min(min(own, default=experiment.trials), experiment.most_trials)
        guarantee, unplayable = None, None
        if broken := rule.broken or side.broken:
            unplayable = Failure("error", broken)
        elif reason := reason_to_skip(algorithm, instance.matroid):
            unplayable = Failure("skipped", reason)
        else:
            try:
                guarantee = claim_of(algorithm, instance, arguments)
            except Exception as error:
                unplayable = Failure("error", f"the guarantee failed: {describe(error)}")
        facts = CellFacts(
            id="c" + digest(rule.label, rule.identity, side.label, side.identity)[:11],
            algorithm=rule.label,
            algorithm_identity=rule.identity,
            algorithm_parameters=rule.parameters,
            information=information_model(algorithm),
            instance=side.label,
            instance_identity=side.identity,
            instance_parameters=side.parameters,
            draw=side.draw,
            built=instance,
            guarantee=guarantee,
            count_queries=experiment.count_queries,
        )
        if unplayable:
            return Cell(facts, trials, unplayable=unplayable)
        match = Match(algorithm, arguments, instance, side.stream, experiment.count_queries)
        key = digest(engine_digest(), rule.key, side.key, side.stream, experiment.count_queries)
        return Cell(facts, trials, key, match, tuple(filter(None, (rule.parcel, side.parcel))))

    def _prepare_shipping(self, side: _Side, call: Call | None, modules: frozenset[str]) -> None:
        if not self.ship:  # nothing is stored either, so the key need only tell cells apart
            side.key.append(id(side))
            return
        content = _bare(side.content) if isinstance(side.content, Instance) else side.content
        side.parcel = pack(content, self._finder, modules)
        side.key.append(side.parcel.code)
        if call is None:
            side.key.append(side.parcel.pickle_digest)
            return
        arguments = {name: plain(value, paths=False) for name, value in call.arguments.items()}
        plugins = [self._fingerprint(plugin) for plugin in _plugins_in(call)]
        side.key = [
            digest(side.key, call.plugin.name, arguments, plugins, self._input_digests(call))
        ]

    def _fingerprint(self, plugin: Plugin) -> str:
        if plugin not in self.fingerprints:
            parcel = pack(plugin.target, self._finder, plugin.file_modules)
            # A function from a notebook has no source on disk, so its pickle stands for it.
            pickled = "" if plugin.file_modules else parcel.pickle_digest
            self.fingerprints[plugin] = digest(parcel.code, pickled)
        return self.fingerprints[plugin]


def _bare(instance: Instance) -> Instance:
    """Return what a worker needs of an instance: no names, and the optimum already found."""
    bare = Instance(instance.matroid, instance.weights)
    bare.__dict__["_basis"] = instance._basis
    return bare


def _plugins_in(call: Call | None) -> Iterable[Plugin]:
    return [leaf for leaf in call.leaves() if isinstance(leaf, Plugin)] if call else []


def shown_arguments(call: Call | None) -> dict[str, Any]:
    """Return a call's arguments as the summary shows them."""
    shown = {}
    for name, value in (call.arguments if call else {}).items():
        shown[name] = value = _spelled(value)
        if isinstance(value, list | dict):
            text = json.dumps(value, ensure_ascii=False)
            shown[name] = text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…"
    return shown


def _spelled(value: Any) -> Any:
    if isinstance(value, Call):
        arguments = ", ".join(
            f"{k}={v}" for k, v in shown_arguments(value).items() if v is not None
        )
        return f"{value.plugin.name}({arguments})"
    if isinstance(value, list) and value and isinstance(value[0], Call | Path):
        return ", ".join(map(_spelled, value))
    return plain(value)
