"""Which metrics a cell measures: the experiment's, and those that its claims are about."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from secbench.analysis.facts import variant_names
from secbench.analysis.measure import Measure
from secbench.analysis.measures import BUILT_IN
from secbench.analysis.metrics import metric_measure
from secbench.engine.metric_sums import ChosenMetric
from secbench.engine.streams import digest
from secbench.errors import InputError, at, suggest
from secbench.loading.kinds import Plugin
from secbench.loading.registry import SHIPPED, Registry
from secbench.model.guarantee import Guarantee
from secbench.model.parameters import REQUIRED
from secbench.planning.calls import Call, shown_arguments
from secbench.planning.choices import Choice, choices_of
from secbench.planning.claims import fitted_to
from secbench.planning.experiment import Table
from secbench.planning.parts import Part, Parts


class Metrics:
    """`measures` has the record of each of the experiment's metrics, by its column."""

    def __init__(self, choices: list[Choice], registry: Registry, parts: Parts) -> None:
        self._registry, self._maker = registry, parts
        self._parts: dict[str, Part] = {}
        self._claimed: dict[str, Part] = {}
        self._tables: dict[tuple[Any, str], tuple[str, Call]] = {}
        self._placed: dict[tuple[str, Call], Part] = {}
        self._calls = {choice.call.plugin.name: choice.call for choice in choices}
        for name, choice in zip(_names(choices), choices, strict=True):
            part = self._part_of(column := f"metric.{name}", choice.call)
            clashes = {f"{column}_low", f"{column}_high"} & {f"metric.{c.label}" for c in choices}
            if clashes or self._parts.setdefault(column, part).digest != part.digest:
                raise InputError(
                    f'metrics: two different metrics would fill the columns of "{name}". Give one'
                    " of them another name or a label."
                )
        self.measures = measures_of(self._parts.values())

    def with_claimed(
        self, claims: list[tuple[Guarantee, bool]], algorithm: Plugin
    ) -> tuple[list[Guarantee], list[Part]]:
        """Return claims with their metrics named as their columns are, and all metrics to measure.

        Each claim comes with whether it is shipped, for then its metric is the shipped one too.
        """
        parts, named = dict(self._parts), []
        for claim, is_shipped in claims:
            if claim.metric:
                with at(f'the guarantee of "{algorithm.name}" is about a metric'):
                    part = self._joined(parts, claim, is_shipped)
                column, metric, _ = part.value
                claim = replace(claim, metric=column.removeprefix("metric."))
                claim = fitted_to(claim, metric, algorithm.target)
            named.append(claim)
        return named, [parts[column] for column in sorted(parts)]

    def _joined(self, parts: dict[str, Part], claim: Guarantee, is_shipped: bool) -> Part:
        """Add a claim's metric to those of a cell."""
        if isinstance(claim.metric, str):
            part = self._claimed_part(SHIPPED * is_shipped + claim.metric)
            if parts.setdefault(part.value.column, part).digest != part.digest:
                raise InputError(
                    f"metrics has another one, or other parameters, under the name"
                    f' "{claim.metric}". Give that a label of its own.'
                )
            return part
        table = dict(claim.metric) if isinstance(claim.metric, Mapping) else {"name": claim.metric}
        if isinstance(name := table["name"], str) and name in self._calls:
            table["name"] = self._calls[name].plugin.target  # from Python, it may be unregistered
        if (key := (table["name"], repr(table))) not in self._tables:
            choice, *others = choices_of("metric", table, self._registry)
            if others:
                raise InputError("its table has several values for a key. Make a claim for each.")
            given = (f"{k}={v}" for k, v in shown_arguments(choice.call).items() if k in table)
            shown = "" if "label" in table else ", ".join(given)
            self._tables[key] = f"metric.{choice.label}{shown and f' ({shown})'}", choice.call
        column, call = self._tables[key]
        for there in (*parts, column, *(f"{column} #{k + 2}" for k in range(len(parts)))):
            if there in parts and parts[there].value.metric.name != call.plugin.target.name:
                continue
            if (there, call) not in self._placed:
                self._placed[there, call] = self._part_of(there, call)
                if call.plugin.origin.is_python:  # it came with its claim, and not from the caller
                    self._maker.fingerprints.pop(call.plugin, None)
            if parts.setdefault(there, part := self._placed[there, call]).digest == part.digest:
                break
        return part

    def _claimed_part(self, name: str) -> Part:
        """Return a metric at its defaults, whatever parameters the experiment lists it with."""
        if name not in self._claimed:
            if listed := self._calls.get(name):  # from Python, it need not be registered
                changed = (listed.plugin.parameters[key] for key in listed.identity()[1])
                defaults = {p.name: p.default for p in changed if p.default is not REQUIRED}
                call, label = Call(listed.plugin, listed.arguments | defaults), name
            else:
                (choice,) = choices_of("metric", {"name": name}, self._registry)
                call, label = choice.call, choice.label
            self._claimed[name] = self._part_of(f"metric.{label}", call)
        return self._claimed[name]

    def _part_of(self, column: str, call: Call) -> Part:
        called = self._maker.of_call(call)
        part = self._maker.of("metric", ChosenMetric(column, *called.value), call)
        return replace(part, fingerprint=called.fingerprint)


def measures_of(metrics: Iterable[Part]) -> dict[str, Measure]:
    chosen = (part.value for part in metrics)
    return {
        c: metric_measure(c, metric.better, (metric.low, metric.high)) for c, metric, _ in chosen
    }


def with_objective(
    objective: str | Table, listed: list[Choice], registry: Registry
) -> tuple[str, list[Choice]]:
    """Return the objective's column and the experiment's metrics, with it among them."""
    if isinstance(objective, str):
        name = objective.removeprefix("metric.")
        if objective in BUILT_IN or name in _names(listed):
            return objective if objective in BUILT_IN else f"metric.{name}", listed
        columns = [f"metric.{name}" for name in _names(listed)]
        if own := [
            c
            for c, choice in zip(columns, listed, strict=True)
            if name in (choice.label, choice.call.plugin.name)
        ]:
            raise InputError(f'metrics gives "{name}" other names. {suggest("", own)}')
        columns += [f"metric.{plugin.name}" for plugin in registry.of_kind("metric")]
        if f"metric.{name.removeprefix(SHIPPED)}" not in columns:
            advice = suggest(objective, dict.fromkeys([*BUILT_IN, *columns]))
            raise InputError(f'there is no measure "{objective}". {advice}')
        objective = {"name": name}
    chosen, *others = choices_of("metric", objective, registry)
    if others:
        raise InputError(f"these keys describe {len(others) + 1} metrics. Give one value for each.")
    return f"metric.{_names([*listed, chosen])[-1]}", [*listed, chosen]


def _names(choices: list[Choice]) -> list[str]:
    return variant_names(
        [(c.label, digest(c.call.identity()), shown_arguments(c.call)) for c in choices]
    )
