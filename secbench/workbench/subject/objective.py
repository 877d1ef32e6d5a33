"""The measure that a user asks a search or a tuning to go by."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

from secbench.analysis.measures import BUILT_IN
from secbench.errors import InputError, at, suggest
from secbench.model.metric import Metric
from secbench.planning.choices import choices_of
from secbench.planning.from_python import by_name, table_of
from secbench.workbench.subject.under_test import UnderTest

MeasureLike: TypeAlias = str | Metric | Mapping[str, Any]


class Objective:
    """`name` is the measure's column, or "" if none was asked for."""

    def __init__(self, measure: MeasureLike | None) -> None:
        self.name, self._table = "", None
        self.plugins: list[object] = []
        if measure is None or (isinstance(measure, str) and not measure.startswith("metric.")):
            self.name = measure or ""
            return
        with at("measure"):
            metric = measure.removeprefix("metric.") if isinstance(measure, str) else measure
            self._table, self.plugins = by_name("metric", table_of("metric", metric))

    def added_to(self, tested: UnderTest) -> UnderTest:
        """Return an algorithm whose trials are measured by this."""
        with at("measure"):
            if self._table is None:
                metrics = (f"metric.{plugin.name}" for plugin in tested.registry.of_kind("metric"))
                if self.name and self.name not in BUILT_IN:
                    known = [*BUILT_IN, *metrics]
                    hint = f"metric.{self.name}" if f"metric.{self.name}" in known else self.name
                    raise InputError(f'unknown value "{self.name}". {suggest(hint, known)}')
                return tested
            choice, *others = choices_of("metric", self._table, tested.registry)
            if others:
                raise InputError("give one value for each parameter, not a list of them.")
        self.name = f"metric.{choice.label}"
        return replace(tested, metric=self._table)
