"""Making the cells of one instance: building it, preparing each setting, asking for each claim."""

from dataclasses import dataclass, replace
from functools import cache
from time import monotonic
from typing import Any, NamedTuple

from secbench import progress
from secbench.analysis.cells import CellFacts
from secbench.engine.measuring import ChosenMetric
from secbench.engine.streams import digest, stream_of
from secbench.engine.trials import Match
from secbench.failure import Failed, Failure
from secbench.loading.dependencies import DependencyFinder
from secbench.loading.installed import is_shipped
from secbench.loading.kinds import Plugin, module_of
from secbench.loading.packing import files_digest
from secbench.loading.registry import Registry
from secbench.model.claims import claim_of, information_model, reason_to_skip
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance
from secbench.model.setting import SettingFacts
from secbench.planning.axiom_screen import screened
from secbench.planning.calls import Call, plain, shown_arguments
from secbench.planning.cells import Cell, Identities, Part, Side, cell_id, cell_key
from secbench.planning.choices import Choice, InstanceChoice
from secbench.planning.experiment import Experiment
from secbench.planning.guard import Guard
from secbench.planning.instances import Recipe, named_files, resolved
from secbench.planning.metrics import Metrics
from secbench.planning.records import Record, Records, Ruling
from secbench.planning.settings import facts_of, prepared
from secbench.planning.weight_laws import screen_law

_WORTH_A_RECORD = 0.5  # seconds; shipped code that is quicker simply runs again


class InstanceCells(NamedTuple):
    """Draws that are one instance have the same `content`. `note` says how a file was read."""

    cells: list[Cell]
    n: int
    content: str
    note: str


@dataclass(frozen=True, eq=False)
class _Chosen:
    """An algorithm or a setting of the grid. Its part holds (the plugin, its arguments, …)."""

    choice: Choice
    side: Side
    part: Part

    @property
    def plugin(self) -> Plugin:
        return self.choice.call.plugin


class Planner:
    """Shipped code runs in this process, and other code under `guard`."""

    def __init__(
        self,
        experiment: Experiment,
        registry: Registry,
        finder: DependencyFinder | None,
        guarantees: bool,
        guard: Guard,
        records: Records | None,
    ) -> None:
        self._experiment, self._registry, self._guarantees = experiment, registry, guarantees
        self._guard, self._here, self._records = guard, Guard(), records
        self._identities = Identities(finder)
        self._files = cache(lambda call: files_digest(named_files(call, experiment.folder)))
        self.fingerprints: dict[Plugin, str] = {}
        self.new_records: dict[str, bytes] = {}

    def use(self, algorithms: list[Choice], settings: list[Choice], metrics: list[Choice]) -> None:
        """Give what every instance is crossed with."""
        rules = [self._chosen(choice, self._experiment.count_queries) for choice in algorithms]
        self._settings = [self._chosen(choice) for choice in settings]
        self._pairs = [(rule, setting) for setting in self._settings for rule in rules]
        self._metrics = Metrics(metrics, self._registry, self._metric_part)

    def cells_of(self, choice: InstanceChoice) -> InstanceCells:
        experiment = self._experiment
        recipe = Recipe.of(choice, experiment.seed, experiment.folder, self._registry)
        for plugin in recipe.plugins():
            self._fingerprint(plugin)
        name = self._record_name(recipe, choice)
        names = [self._ruling_name(*pair) for pair in self._pairs]
        if self._records and name and (record := self._records.find(name, names)):
            row = self._row(choice, record, [record.rulings[name] for name in names])
            if all(cell.unplayable or self._records.is_finished(cell) for cell in row.cells):
                return row
        began = monotonic()
        with progress.if_slow(f"Building {choice.label}"):
            record, rulings = self._built(recipe, choice)
        is_costly = monotonic() - began > _WORTH_A_RECORD or not _are_shipped(*recipe.plugins())
        if self._records and name and is_costly and record.instance:
            kept = dict(zip(names, rulings, strict=True))
            self.new_records[name] = replace(record, rulings=kept).packed(self._guard.inputs)
        return self._row(choice, record, rulings)

    def _chosen(self, choice: Choice, *more: Any) -> _Chosen:
        call, part = choice.call, self._part_of(choice.call, *more)
        words = digest(call.identity())
        written_as = getattr(call.plugin.target.function, "__qualname__", "<")
        if not choice.is_registered and "<" in written_as:  # a closure, a lambda or a partial
            words = digest(words, part.digest)
        kind, shown = call.plugin.kind, shown_arguments(call)
        side = self._identities.side(kind, choice.label, words, part.digest, shown)
        return _Chosen(choice, side, part)

    def _part_of(self, call: Call, *more: Any) -> Part:
        self._fingerprint(call.plugin)
        value = (call.plugin.target, resolved(call.arguments, self._experiment.folder), *more)
        return self._identities.part(call.plugin.kind, value, lambda: self._files(call))

    def _metric_part(self, column: str, call: Call) -> Part:
        chosen = ChosenMetric(column, *self._part_of(call).value)
        return self._identities.part("metric", chosen, lambda: self._files(call))

    def _fingerprint(self, plugin: Plugin) -> None:
        if self._identities.finder and plugin not in self.fingerprints:
            self.fingerprints[plugin] = self._identities.part(plugin.kind, plugin.target).key

    def _record_name(self, recipe: Recipe, choice: InstanceChoice) -> str:
        if not (self._records and isinstance(call := recipe.source, Call)):
            return ""
        part = self._identities.part("instance", recipe, lambda: self._files(call))
        return part.key and cell_key([part], self._experiment.seed)

    def _ruling_name(self, rule: _Chosen, setting: _Chosen) -> str:
        return f"{rule.part.key} {setting.part.key} {self._metrics.key}"

    def _built(self, recipe: Recipe, choice: InstanceChoice) -> tuple[Record, list[Ruling]]:
        is_here = isinstance(recipe.source, Instance) or _are_shipped(*recipe.plugins())
        try:
            instance, origin = (self._here if is_here else self._guard).call(_build, recipe)
        except Failed as failed:
            cause = f"the instance could not be built: {failed.failure.cause}"
            return Record(), [Ruling(replace(failed.failure, cause=cause))] * len(self._pairs)
        part = self._identities.part("instance", self._for_workers(instance))
        stream = stream_of(instance, self._experiment.seed, choice.draw)
        deals = {s: self._deal(s, instance, stream, part.failure) for s in self._settings}
        rulings = []
        for rule, setting in self._pairs:
            dealing, facts = deals[setting]
            parts = [rule.part, part, dealing]
            try:
                ruling = self._ruling(rule, instance, facts, parts, stream)
            except Failed as failed:
                ruling = Ruling(failed.failure, weights_vary=facts.weights_vary)
            is_dealt = facts.parameters["order"] == "random" and not facts.random_order
            rulings.append(ruling._replace(is_order_dealt=is_dealt))
        content = digest(part.digest, [dealing.digest for dealing, _ in deals.values()])
        return Record(instance, origin, content), rulings

    def _for_workers(self, instance: Instance) -> Instance:
        """Return the instance with its optimum found, and with names only if a setting may look."""
        is_named = not _are_shipped(*(setting.plugin for setting in self._settings))
        bare = Instance(
            instance.matroid, instance.weights, names=instance.names if is_named else None
        )
        bare.__dict__["_basis"] = instance._basis
        return bare

    def _deal(
        self, setting: _Chosen, instance: Instance, stream: int, failure: Failure | None
    ) -> tuple[Part, SettingFacts]:
        if failure := failure or setting.part.failure:
            return Part(failure=failure), SettingFacts()
        target, arguments = setting.part.value
        laws = facts_of(target, arguments).laws.values()
        is_ours = _are_shipped(target, *laws)
        guard = self._here if is_ours else self._guard
        try:
            for law in (law for law in laws if not _are_shipped(law)):
                guard.call(screen_law, law, instance.n)
            dealing, advice = guard.call(prepared, setting.part.value, instance, stream, is_ours)
        except Failed as failed:
            named = f'the setting "{target.name}" failed: '
            cause = failed.failure.cause
            cause = named + cause if failed.failure.ended_its_worker else cause
            return Part(failure=replace(failed.failure, cause=cause)), SettingFacts()
        part = self._identities.part("setting", dealing, lambda: self._files(setting.choice.call))
        return part, facts_of(target, arguments, dealing, advice)

    def _ruling(
        self,
        rule: _Chosen,
        instance: Instance,
        setting: SettingFacts,
        parts: list[Part],
        stream: int,
    ) -> Ruling:
        if failure := next(filter(None, (part.failure for part in parts)), None):
            raise Failed(failure)
        algorithm, arguments, count_queries = rule.part.value
        if reason := self._here.call(reason_to_skip, algorithm, instance.matroid, setting):
            raise Failed(Failure("skipped", reason))
        claim, metrics = self._metrics.with_claimed(
            self._claim(rule, instance, setting), rule.plugin
        )
        if failure := next(filter(None, (part.failure for part in metrics)), None):
            raise Failed(failure)
        chosen = tuple(part.value for part in metrics)
        match = Match(algorithm, arguments, instance, stream, count_queries, parts[2].value, chosen)
        packed = tuple(part.packed for part in (*parts, *metrics) if part.packed)
        key = cell_key([*parts, *metrics], stream)
        bounds = {column: (metric.low, metric.high) for column, metric, _ in chosen}
        return Ruling(None, key, claim, setting.weights_vary, bounds, match=match, packed=packed)

    def _claim(self, rule: _Chosen, instance: Instance, setting: SettingFacts) -> Guarantee | None:
        algorithm = rule.part.value[0]
        is_here = _are_shipped(algorithm) or not callable(algorithm.guarantee)
        try:
            if self._guarantees:
                guard = self._here if is_here else self._guard
                return guard.call(_claim_of, rule.part.value, instance, setting)
        except Failed as failed:
            cause = f"the guarantee failed: {failed.failure.cause}"
            raise Failed(replace(failed.failure, cause=cause)) from None
        return None

    def _row(self, choice: InstanceChoice, record: Record, rulings: list[Ruling]) -> InstanceCells:
        experiment, instance, side = self._experiment, record.instance, self._side(choice, record)
        cells = []
        for (rule, setting), ruling in zip(self._pairs, rulings, strict=True):
            own = filter(None, (rule.choice.trials, setting.choice.trials, choice.trials))
            trials = min(min(own, default=experiment.trials), experiment.most_trials)
            is_default = setting.plugin.is_shipped and setting.side[::2] == _DEFAULT_SETTING
            facts = CellFacts(
                cell_id(rule.side, side, None if is_default else setting.side),
                *rule.side,
                information_model(rule.plugin.target),
                *side,
                choice.draw,
                instance,
                ruling.guarantee,
                experiment.count_queries,
                *setting.side[:2],
                setting.side[2] | ({"order": "dealt"} if ruling.is_order_dealt else {}),
                rule.plugin.name,
                ruling.weights_vary,
                self._metrics.bounds | ruling.metric_bounds,
            )
            cells.append(
                Cell(facts, trials, ruling.key, ruling.match, ruling.packed, ruling.failure)
            )
        if instance is None:
            return InstanceCells(cells, 0, "", "")
        size = f"{choice.label}: {instance.n:,} elements, rank {instance.rank:,}. "
        return InstanceCells(
            cells, instance.n, record.content, instance.note and size + instance.note
        )

    def _side(self, choice: InstanceChoice, record: Record) -> Side:
        source = choice.source
        call = source if isinstance(source, Call) else None
        weights = choice.weights.name if isinstance(choice.weights, Plugin) else choice.weights
        words = digest(call.identity() if call else choice.place, plain(weights), choice.draw)
        words = words if choice.seed is None else digest(words, choice.seed)
        shown = shown_arguments(call) | ({"weights": record.origin} if record.instance else {})
        if isinstance(source, Instance) and source._made_from:
            shown = source._made_from[1] | (shown if weights else {})
        return self._identities.side("instance", choice.label, words, record.content, shown)


_DEFAULT_SETTING = ("secretary", {"order": "random"})


def _are_shipped(*plugins: Any) -> bool:
    return all(is_shipped(module_of(p.target if isinstance(p, Plugin) else p)) for p in plugins)


def _build(recipe: Recipe) -> tuple[Instance, str]:
    instance, origin = recipe.build()
    return screened(instance), origin


def _claim_of(rule: tuple[Any, ...], instance: Instance, setting: SettingFacts) -> Guarantee | None:
    return claim_of(rule[0], instance, rule[1], setting)
