"""Making the cells of one instance, by crossing it with the algorithms and the settings.

Plugin code runs only in the `Inquiry`. So the same steps make the cells from a record in the store,
and everything else about a cell is worked out afresh in each run.
"""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from itertools import product
from time import monotonic
from typing import Any

from secbench import progress
from secbench.analysis.drawn_weights import OWN, SHARED, UNUSED
from secbench.analysis.facts import CellFacts
from secbench.engine.streams import digest
from secbench.engine.trials import Match
from secbench.failure import Failed, Failure
from secbench.loading.registry import Registry
from secbench.model.claims import information_model
from secbench.model.guarantee import Guarantee
from secbench.model.plugins import ClaimSource
from secbench.model.setting import SettingFacts
from secbench.planning.calls import Call, shown_arguments
from secbench.planning.cells import Cell, Identities, cell_id, cell_key
from secbench.planning.choices import Choice, InstanceChoice, shown_weights
from secbench.planning.claims import name_of, plugin_of
from secbench.planning.curves import Curves
from secbench.planning.experiment import Experiment
from secbench.planning.guard import Guard
from secbench.planning.inquiry import Inquiry, are_shipped
from secbench.planning.instances import Recipe
from secbench.planning.metrics import Metrics, measures_of
from secbench.planning.parts import Parts, raise_any_failure
from secbench.planning.records import NotRecorded, Record, Records

_WORTH_A_RECORD = 0.5  # seconds; shipped code that is quicker simply runs again


class Planner:
    """Crosses instances with the given algorithms and settings.

    `unused_claims` names those of the tables' claims that no cell has made so far, and
    `left_out_claims` the fixed ones that some cell has not.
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
        self._is_named = not are_shipped(*(c.call.plugin for c in (*settings, *metrics)))
        self._identities = Identities()
        self._identity_of = {
            choice: self._identities.of_plugin(choice, part.digest)
            for choice, part in (self._algorithms | self._settings).items()
        }
        self._named_claims: dict[Choice, dict[str, ClaimSource]] = {}  # by their keys
        self._gather_claims(algorithms)
        self._curves = Curves(self._algorithms, settings) if asks_curves else None
        self.new_records: dict[str, bytes] = {}  # for the store

    def _gather_claims(self, algorithms: list[Choice]) -> None:
        """Tables may overlap. An algorithm that stands in several has the claims of them all."""
        shared: dict[tuple[str, str], dict[str, ClaimSource]] = defaultdict(dict)
        keys: dict[int, str] = {}
        self.unused_claims: dict[str, str] = {}
        self.left_out_claims: dict[str, str] = {}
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
        is_costly = monotonic() - began > _WORTH_A_RECORD or not are_shipped(*recipe.plugins())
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
        inquiry = Inquiry(
            recipe,
            self._settings,
            seed=self._experiment.seed,
            draw=choice.draw,
            is_named=self._is_named,
            parts=self._parts,
            guard=self._guard,
            record=record,
        )
        identity = self._identities.of_instance(choice, inquiry.content)
        parameters = _shown_parameters(choice, inquiry.weights_origin)
        cells: dict[tuple[Choice, Choice], Cell] = {}
        for setting, algorithm in product(self._settings, self._algorithms):
            facts = self._facts(algorithm, choice, setting, identity, parameters, inquiry)
            cell = Cell(facts=facts, trials=self._trials(algorithm, choice, setting))
            try:
                cells[algorithm, setting] = self._playable(cell, algorithm, setting, inquiry)
            except Failed as failed:
                cells[algorithm, setting] = replace(cell, unplayable=failed.failure)
        if self._curves:
            self._curves.add_to(cells, inquiry)
        return list(cells.values()), inquiry.content

    def _facts(
        self,
        algorithm: Choice,
        choice: InstanceChoice,
        setting: Choice,
        identity: str,
        parameters: dict[str, Any],
        inquiry: Inquiry,
    ) -> CellFacts:
        """Return what is known of a cell even if it cannot play."""
        setting_facts, origin = inquiry.facts[setting], inquiry.weights_origin
        return CellFacts(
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
            built=inquiry.instance,
            setting=setting.label,
            setting_identity=self._identity_of[setting],
            setting_parameters=_shown_setting(setting, setting_facts),
            weights_vary=setting_facts.weights_vary,
            offline=setting_facts.offline,
            weights_draw=UNUSED if inquiry.ignores_weights(setting) else _draw_of(choice, origin),
            count_queries=self._experiment.count_queries,
            guarantee=None,
            metrics=self._metrics.measures,
            fingerprints={
                "algorithm": self._algorithms[algorithm].fingerprint,
                "instance": inquiry.part.fingerprint,
                "setting": self._settings[setting].fingerprint,
                "deals": f"{inquiry.stream:x}",
            },
        )

    def _playable(self, cell: Cell, algorithm: Choice, setting: Choice, inquiry: Inquiry) -> Cell:
        """Return a cell with its claims, its key and its match, or raise Failed."""
        rule, instance, deal = self._algorithms[algorithm], inquiry.part, inquiry.deals[setting]
        raise_any_failure(rule, instance, deal)
        if (most := algorithm.max_elements) and inquiry.instance.n > most:
            raise Failed(Failure("skipped", f"the instance has more than max_elements = {most:,}"))
        claims, metrics = self._metrics.with_claimed(
            self._claims(algorithm, setting, inquiry), algorithm.call.plugin
        )
        raise_any_failure(*metrics)
        if any(claim.queries is not None for claim in claims):
            rule = self._parts.of_call(algorithm.call, True)
        if not are_shipped(*(part.value.metric for part in metrics)):
            instance = inquiry.part_with_names()
        parts = [rule, instance, deal, *metrics]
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
        cell = replace(cell, facts=facts, key=cell_key(parts, inquiry.stream))
        if inquiry.record.is_stored:
            return cell
        match = Match.from_parts([part.value for part in parts], inquiry.stream)
        return replace(cell, match=match, packed=tuple(p.packed for p in parts if p.packed))

    def _claims(
        self, algorithm: Choice, setting: Choice, inquiry: Inquiry
    ) -> list[tuple[Guarantee, bool]]:
        """Return each claim, with whether it is shipped. Raise Failed if the cell is skipped."""
        rule = self._algorithms[algorithm]
        own = inquiry.own_claims(rule, setting, self._asks_guarantees)
        claims = [(claim, algorithm.call.plugin.is_shipped) for claim in own]
        for key, source in self._named_claims[algorithm].items() if self._asks_guarantees else ():
            was_unused = self.unused_claims.pop(key, "")  # one that fails is reported as that
            found = inquiry.claims_from(key, source, rule, setting)
            claims += [(claim, False) for claim in found]
            if was_unused and not found:
                self.unused_claims[key] = was_unused
            if not found and not callable(source):
                self.left_out_claims[key] = name_of(source)
        return claims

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
