"""Making the cells of one instance: building it, preparing each setting, asking for each claim.

Plugin code runs only inside `record.answer`. So the same steps make the cells from a record in the
store, and everything else about a cell is worked out afresh in each run.
"""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import isnan, nan
from time import monotonic
from typing import Any

from secbench import progress
from secbench.analysis.cells import CellFacts, Curve
from secbench.analysis.drawn_weights import OWN, SHARED, UNUSED
from secbench.engine.streams import digest, stream_of
from secbench.engine.trials import Match
from secbench.failure import Failed, Failure
from secbench.loading.installed import is_shipped
from secbench.loading.kinds import Plugin, module_of
from secbench.loading.registry import Registry
from secbench.model.claims import information_model, reason_to_skip
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance, solution_of, with_features, with_solution
from secbench.model.plugins import ClaimSource
from secbench.model.setting import SettingFacts
from secbench.planning import fingerprints
from secbench.planning.axiom_screen import screened
from secbench.planning.calls import Call, shown_arguments
from secbench.planning.cells import Cell, Identities, cell_id, cell_key
from secbench.planning.choices import Choice, InstanceChoice, shown_weights
from secbench.planning.claims import CurveClock, asked, axes_of, curve_of, name_of, plugin_of
from secbench.planning.experiment import Experiment
from secbench.planning.guard import Guard
from secbench.planning.instances import Recipe
from secbench.planning.metrics import Metrics, measures_of
from secbench.planning.parts import Part, Parts, raise_any_failure
from secbench.planning.records import NotRecorded, Record, Records
from secbench.planning.settings import facts_of, ignores_weights, prepared
from secbench.planning.weight_laws import screen_law

_WORTH_A_RECORD = 0.5  # seconds; shipped code that is quicker simply runs again


class Planner:
    """Crosses instances with the given algorithms and settings.

    Shipped code runs in this process, and other code under `guard`.
    """

    def __init__(
        self,
        experiment: Experiment,
        registry: Registry,
        parts: Parts,
        *,
        algorithms: list[Choice],
        settings: list[Choice],
        metrics: list[Choice],
        asks_guarantees: bool,
        asks_curves: bool,
        guard: Guard,
        records: Records | None,
    ) -> None:
        self._experiment, self._registry, self._parts = experiment, registry, parts
        self._asks_guarantees, self._guard, self._records = asks_guarantees, guard, records
        self._algorithms = {a: parts.of_call(a.call, experiment.count_queries) for a in algorithms}
        self._settings = {setting: parts.of_call(setting.call) for setting in settings}
        self._metrics = Metrics(metrics, registry, parts)
        # A third party's setting or metric may read the elements' names. Then they travel too.
        self._is_named = not _are_shipped(*(c.call.plugin for c in (*settings, *metrics)))
        self._identities = Identities()
        self._identity_of = {
            choice: self._identities.of_plugin(choice, part.digest)
            for choice, part in (self._algorithms | self._settings).items()
        }
        self._named_claims: dict[Choice, dict[str, ClaimSource]] = {}  # by their keys
        self._gather_claims(algorithms)
        self._curve_clock = CurveClock()
        self._axes = [
            (f"{side}.{name}", [choices[position] for position in positions])
            for side, choices in (("algorithm", algorithms), ("setting", settings))
            for name, positions in axes_of([(c.label, c.call) for c in choices if asks_curves])
        ]
        self.new_records: dict[str, bytes] = {}  # for the store

    def _gather_claims(self, algorithms: list[Choice]) -> None:
        """Tables may overlap. An algorithm that stands in several has the claims of them all."""
        shared: dict[tuple[str, str], dict[str, ClaimSource]] = defaultdict(dict)
        keys: dict[int, str] = {}
        self.unused_claims: dict[str, str] = {}
        for choice in algorithms:
            own = self._named_claims[choice] = shared[choice.label, self._identity_of[choice]]
            for source in choice.claims:
                if id(source) not in keys:
                    part = self._parts.of("claim", source)
                    keys[id(source)] = part.key or part.digest
                    if plugin := plugin_of(source, self._registry):
                        self._parts.fingerprint(plugin)
                own[keys[id(source)]] = source
                if self._asks_guarantees:
                    self.unused_claims[keys[id(source)]] = name_of(source)

    def cells_of(self, choice: InstanceChoice) -> tuple[list[Cell], str]:
        """Return an instance's cells, and a digest that is the same for draws that play alike."""
        recipe = Recipe.of(choice, self._experiment.seed, self._experiment.folder, self._registry)
        for plugin in recipe.plugins():
            self._parts.fingerprint(plugin)
        name = self._record_name(recipe)
        if name and self._records and (stored := self._records.find(name)):
            with suppress(NotRecorded):
                cells, content = self._cells(choice, recipe, stored)
                if all(map(self._needs_no_trials, cells)):
                    return cells, content
        record, began = Record(), monotonic()
        with progress.if_slow(f"Building {choice.label}"):
            cells, content = self._cells(choice, recipe, record)
        is_costly = monotonic() - began > _WORTH_A_RECORD or not _are_shipped(*recipe.plugins())
        if name and is_costly and content:
            self.new_records[name] = record.packed(self._guard.inputs)
        return cells, content

    def _needs_no_trials(self, cell: Cell) -> bool:
        if cell.unplayable:
            return cell.unplayable.kind == "skipped"  # any other failure is tried again
        return self._records is not None and self._records.is_finished(cell)

    def _record_name(self, recipe: Recipe) -> str:
        if not (self._records and isinstance(recipe.source, Call)):
            return ""
        part = self._parts.of("instance", recipe, recipe.source)
        return part.key and digest("answers", cell_key([part], self._experiment.seed))

    def _cells(
        self, choice: InstanceChoice, recipe: Recipe, record: Record
    ) -> tuple[list[Cell], str]:
        is_named = self._is_named
        try:
            instance, weights_origin = record.answer(
                f"instance, with names: {is_named}", lambda: self._built(recipe, is_named)
            )
            stream = stream_of(instance.value, self._experiment.seed, choice.draw)
        except Failed as failed:
            instance, weights_origin, stream = Part(failure=failed.failure), "", 0
        deals = {s: self._deal(s, instance, stream, record) for s in self._settings}
        content = instance.digest and digest(instance.digest, [d.digest for d, _ in deals.values()])
        identity = self._identities.of_instance(choice, content)
        parameters = _shown_parameters(choice, weights_origin)

        cells: dict[tuple[Choice, Choice], Cell] = {}
        for setting, (dealing, setting_facts) in deals.items():
            weights_draw = _draw_of(choice, weights_origin)
            if setting_facts.weights_vary and self._ignores_weights(
                setting, instance, stream, record
            ):
                weights_draw = UNUSED
            for algorithm in self._algorithms:
                facts = CellFacts(
                    id=self._id(algorithm, choice.label, identity, setting),
                    algorithm=algorithm.label,
                    algorithm_name=algorithm.call.plugin.name,
                    algorithm_identity=self._identity_of[algorithm],
                    algorithm_parameters=shown_arguments(algorithm.call),
                    information=information_model(algorithm.call.plugin.target),
                    instance=choice.label,
                    instance_identity=identity,
                    instance_parameters=parameters,
                    draw=choice.draw,
                    built=instance.value,
                    setting=setting.label,
                    setting_identity=self._identity_of[setting],
                    setting_parameters=_shown_setting(setting, setting_facts),
                    weights_vary=setting_facts.weights_vary,
                    offline=setting_facts.offline,
                    weights_draw=weights_draw,
                    count_queries=self._experiment.count_queries,
                    guarantee=None,
                    metrics=self._metrics.measures,
                    fingerprints={
                        "algorithm": self._algorithms[algorithm].fingerprint,
                        "instance": instance.fingerprint,
                        "setting": self._settings[setting].fingerprint,
                        "deals": f"{stream:x}",
                    },
                )
                cell = Cell(facts=facts, trials=self._trials(algorithm, choice, setting))
                try:
                    cell = self._playable(
                        cell, algorithm, instance, dealing, setting, setting_facts, stream, record
                    )
                except Failed as failed:
                    cell = replace(cell, unplayable=failed.failure)
                cells[algorithm, setting] = cell
        self._add_curves(cells, {setting: facts for setting, (_, facts) in deals.items()}, record)
        return list(cells.values()), content

    def _playable(
        self,
        cell: Cell,
        algorithm: Choice,
        instance: Part,
        dealing: Part,
        setting: Choice,
        setting_facts: SettingFacts,
        stream: int,
        record: Record,
    ) -> Cell:
        """Return a cell with its claims, its key and its match, or raise Failed."""
        rule = self._algorithms[algorithm]
        raise_any_failure(rule, instance, dealing)
        claims, metrics = self._metrics.with_claimed(
            self._claims(algorithm, instance.value, setting, setting_facts, record),
            algorithm.call.plugin,
        )
        raise_any_failure(*metrics)
        if any(claim.queries is not None for claim in claims):
            rule = self._parts.of_call(algorithm.call, True)
        if not self._is_named and not _are_shipped(*(part.value.metric for part in metrics)):
            instance = record.answer("with names", partial(self._part_of, instance.value, True))
        parts = [rule, instance, dealing, *metrics]
        # A metric that only a claim names has columns in the summary if its mean is claimed.
        means = {claim.kind for claim in claims if claim.mean is not None and not claim.listed}
        facts = replace(
            cell.facts,
            guarantee=claims[0] if claims else None,
            further_claims=tuple(claims[1:]),
            count_queries=rule.value[2],
            fingerprints=cell.facts.fingerprints | {m.value.column: m.fingerprint for m in metrics},
            metrics=cell.facts.metrics | measures_of(m for m in metrics if m.value.column in means),
        )
        cell = replace(cell, facts=facts, key=cell_key(parts, stream))
        if record.is_stored:
            return cell
        match = Match.from_parts([part.value for part in parts], stream)
        return replace(cell, match=match, packed=tuple(p.packed for p in parts if p.packed))

    def _built(self, recipe: Recipe, is_named: bool) -> tuple[Part, str]:
        """Return the instance's part, and where its weights come from."""
        plugins = [] if isinstance(recipe.source, Instance) else recipe.plugins()
        try:
            instance, origin = self._guard_for(*plugins).call(_build, recipe)
        except Failed as failed:
            raise _prefixed("the instance could not be built: ", failed) from None
        return self._part_of(instance, is_named), origin

    def _part_of(self, instance: Instance, is_named: bool) -> Part:
        names = instance.names if is_named else None
        for_workers = Instance(instance.matroid, instance.weights, names=names)
        for_workers = with_solution(
            with_features(for_workers, instance._features), solution_of(instance)
        )
        part = self._parts.of("instance", for_workers)
        fingerprint = (
            self._part_of(instance, False).fingerprint
            if is_named
            else fingerprints.of_instance(instance, part.digest)
        )
        return replace(part, value=instance, fingerprint=fingerprint)

    def _deal(
        self, setting: Choice, instance: Part, stream: int, record: Record
    ) -> tuple[Part, SettingFacts]:
        """Return the part that says how trials are dealt, and what a guarantee is told of it."""
        part = self._settings[setting]
        try:
            raise_any_failure(instance, part)
            return record.answer(
                f"deal of {part.key}", lambda: self._prepared(setting, instance.value, stream)
            )
        except Failed as failed:
            return Part(failure=failed.failure), SettingFacts()

    def _prepared(
        self, setting: Choice, instance: Instance, stream: int
    ) -> tuple[Part, SettingFacts]:
        target, arguments = chosen = self._settings[setting].value
        laws = facts_of(target, arguments).laws.values()
        guard, is_ours = self._guard_for(target, *laws), _are_shipped(target, *laws)
        try:
            for law in laws:
                if not _are_shipped(law):
                    guard.call(screen_law, law, instance.n)
            dealing, advice, offline = guard.call(prepared, chosen, instance, stream, is_ours)
        except Failed as failed:
            if failed.failure.ended_its_worker:  # other failures name the setting already
                raise _prefixed(f'the setting "{target.name}" failed: ', failed) from None
            raise
        part = self._parts.of("setting", dealing, setting.call)
        facts = facts_of(target, arguments, dealing, advice)
        features = tuple(sorted({*instance._features, *dealing.features}))
        return part, replace(facts, features=features, offline=offline)

    def _claims(
        self,
        algorithm: Choice,
        instance: Instance,
        setting: Choice,
        facts: SettingFacts,
        record: Record,
    ) -> list[tuple[Guarantee, bool]]:
        """Return each claim, with whether it is shipped. Raise Failed if the cell is skipped."""
        if (most := algorithm.max_elements) and instance.n > most:
            raise Failed(Failure("skipped", f"the instance has more than max_elements = {most:,}"))
        rule, plugin = self._algorithms[algorithm], algorithm.call.plugin
        question = f"claims of {rule.key} in {self._settings[setting].key}"

        def ask(sources: tuple[ClaimSource | None, ...], guard: Guard, who: str) -> list[Guarantee]:
            try:
                guard = guard if any(map(callable, sources)) else Guard()
                return guard.call(asked, sources, rule.value, instance, facts)
            except Failed as failed:
                raise _prefixed(f"{who} failed: ", failed) from None

        def own() -> list[Guarantee]:
            target, guard = plugin.target, self._guard_for(plugin)
            asking = guard if target.skip else Guard()
            if reason := asking.call(reason_to_skip, target, instance.matroid, facts):
                raise Failed(Failure("skipped", reason))
            sources = (target.guarantee, *target.claims) if self._asks_guarantees else ()
            return ask(sources, guard, "the guarantee")

        claims = [(claim, plugin.is_shipped) for claim in record.answer(question, own)]
        for key, source in self._named_claims[algorithm].items() if self._asks_guarantees else ():
            who, was_unused = f'the claim "{name_of(source)}"', self.unused_claims.pop(key, "")
            found = record.answer(
                f"{key} on {question}", partial(ask, (source,), self._guard_for(source), who)
            )
            claims += [(claim, False) for claim in found]
            if was_unused and not found:
                self.unused_claims[key] = was_unused
        return claims

    def _add_curves(
        self,
        cells: dict[tuple[Choice, Choice], Cell],
        settings: dict[Choice, SettingFacts],
        record: Record,
    ) -> None:
        """Ask for each guarantee between the values of a real parameter, for a sweep to draw."""
        for column, along in self._axes:
            side, _, name = column.partition(".")
            for other in settings if side == "algorithm" else self._algorithms:
                pairs = [(one, other) if side == "algorithm" else (other, one) for one in along]
                own, (algorithm, setting) = [cells[pair].facts for pair in pairs], pairs[0]
                y = [facts.guarantee.value if facts.guarantee else nan for facts in own]
                is_flat = all(value == y[0] for value in y) and (side == "setting" or len(y) > 2)
                if (
                    is_flat
                    or all(map(isnan, y))
                    or not callable(algorithm.call.plugin.target.guarantee)
                ):
                    continue
                x = [one.call.arguments[name] for one in along]
                rule, guard = self._algorithms[algorithm], self._guard_for(algorithm.call.plugin)
                points = Curve(column, [facts.id for facts in own], x, y)
                ask = partial(
                    guard.call, curve_of, points, rule.value, own[0].built, settings[setting]
                )
                question = f"curve of {rule.key} in {self._settings[setting].key}: {points}"
                if curve := record.answer(question, partial(self._curve_clock.spend_on, ask)):
                    facts = replace(own[0], curves=(*own[0].curves, Curve(*curve)))
                    cells[pairs[0]] = replace(cells[pairs[0]], facts=facts)

    def _ignores_weights(
        self, setting: Choice, instance: Part, stream: int, record: Record
    ) -> bool:
        part = self._settings[setting]
        target, arguments = part.value
        if target.prepare and not _are_shipped(target):  # it may hide them, and runs only once
            return False
        plugins = [target, *facts_of(target, arguments).laws.values()]
        # A third party's setting might look at the weights in some trials only.
        deals = 1 if _are_shipped(target) else max(2, min(100, 20_000 // (instance.value.n + 1)))
        ask = partial(self._guard_for(*plugins).call, ignores_weights, part.value, instance.value)
        with suppress(Failed):  # its trials will meet the same fault, and report it
            return record.answer(f"weights in {part.key}", lambda: ask(stream, deals))
        return False

    def _guard_for(self, *plugins: Any) -> Guard:
        return Guard() if _are_shipped(*plugins) else self._guard

    def _id(self, algorithm: Choice, instance: str, identity: str, setting: Choice) -> str:
        words = [algorithm.label, self._identity_of[algorithm], instance, identity]
        is_default = (
            setting.call.plugin.is_shipped
            and setting.label == "secretary"
            and setting.call.arguments == {"order": "random"}
        )
        if is_default:  # the first release had no settings, and its ids stay as they were
            return cell_id(*words)
        return cell_id(*words, setting.label, self._identity_of[setting])

    def _trials(self, *choices: Choice | InstanceChoice) -> int:
        own = [choice.trials for choice in choices if choice.trials]
        return min(min(own, default=self._experiment.trials), self._experiment.most_trials)


def _shown_parameters(choice: InstanceChoice, weights_origin: str) -> dict[str, Any]:
    """Return an instance's parameters as the summary shows them."""
    weights = shown_weights(choice, weights_origin)
    if isinstance(choice.source, Call):
        return shown_arguments(choice.source) | weights
    if choice.source._made_from:
        return choice.source._made_from[1] | (weights if choice.weights else {})
    return weights


def _draw_of(choice: InstanceChoice, weights_origin: str) -> str:
    return "" if weights_origin in ("", "given") else SHARED if choice.same_weights else OWN


def _shown_setting(setting: Choice, facts: SettingFacts) -> dict[str, Any]:
    is_order_dealt = facts.parameters["order"] == "random" and not facts.random_order
    return shown_arguments(setting.call) | ({"order": "dealt"} if is_order_dealt else {})


def _are_shipped(*plugins: Any) -> bool:
    return all(is_shipped(module_of(p.target if isinstance(p, Plugin) else p)) for p in plugins)


def _prefixed(words: str, failed: Failed) -> Failed:
    return Failed(replace(failed.failure, cause=words + failed.failure.cause))


def _build(recipe: Recipe) -> tuple[Instance, str]:
    instance, origin = recipe.build()
    return screened(instance), origin
