"""Asking for a guarantee between the points of a grid, so that a sweep can draw its curve."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from math import ceil, isnan, nan
from time import monotonic
from typing import Any

import numpy as np

from secbench.analysis.facts import Curve
from secbench.engine.streams import digest
from secbench.errors import InputError
from secbench.failure import Failed
from secbench.model.claims import claim_of
from secbench.model.instance import Instance
from secbench.model.setting import SettingFacts
from secbench.planning.calls import Call, plain
from secbench.planning.cells import Cell
from secbench.planning.choices import Choice
from secbench.planning.inquiry import Inquiry
from secbench.planning.parts import Part

_CURVE_POINTS = 96
_SECONDS_FOR_CURVES = 2.0  # in a whole plan; past that, figures mark the guarantees at the points


class Curves:
    """Finds the axes of real parameters among a plan's algorithms and settings."""

    def __init__(self, algorithms: Mapping[Choice, Part], settings: list[Choice]) -> None:
        self._algorithms, self._settings = algorithms, settings
        self._seconds_left = _SECONDS_FOR_CURVES
        self._axes = [
            (f"{side}.{name}", [choices[position] for position in positions])
            for side, choices in (("algorithm", list(algorithms)), ("setting", settings))
            for name, positions in _axes_of([(choice.label, choice.call) for choice in choices])
        ]

    def add_to(self, cells: dict[tuple[Choice, Choice], Cell], inquiry: Inquiry) -> None:
        """Give each curve to the first of its cells, which are keyed by algorithm and setting."""
        for column, along in self._axes:
            side, _, name = column.partition(".")
            x = [one.call.arguments[name] for one in along]
            for other in self._settings if side == "algorithm" else self._algorithms:
                pairs = [(one, other) if side == "algorithm" else (other, one) for one in along]
                own = [cells[pair].facts for pair in pairs]
                y = [facts.guarantee.value if facts.guarantee else nan for facts in own]
                is_flat = all(value == y[0] for value in y) and (side == "setting" or len(y) > 2)
                if is_flat or all(map(isnan, y)):
                    continue
                points = Curve(column, [facts.id for facts in own], x, y)
                if curve := self._filled(points, *pairs[0], inquiry):
                    facts = replace(own[0], curves=(*own[0].curves, Curve(*curve)))
                    cells[pairs[0]] = replace(cells[pairs[0]], facts=facts)

    def _filled(
        self, points: Curve, algorithm: Choice, setting: Choice, inquiry: Inquiry
    ) -> Curve | None:
        rule, plugin = self._algorithms[algorithm], algorithm.call.plugin

        def ask() -> Curve | None:
            if self._seconds_left <= 0:
                return None
            began, given = monotonic(), (rule.value, inquiry.instance, inquiry.facts[setting])
            try:
                return inquiry.guard_for(plugin).call(_curve_of, points, *given, self._seconds_left)
            except (Failed, InputError):  # it need not have a value between the points
                return None
            finally:
                self._seconds_left -= monotonic() - began

        if not callable(plugin.target.guarantee):
            return None
        return inquiry.record.answer(f"curve {inquiry.about(rule, setting)}: {points}", ask)


def _axes_of(labelled: list[tuple[str, Call]]) -> Iterator[tuple[str, list[int]]]:
    """Yield each real parameter, with the positions of calls that differ in it alone, in order."""
    groups: dict[tuple[str, str], dict[float, int]] = defaultdict(dict)
    for position, (label, call) in enumerate(labelled if len(labelled) > 1 else []):
        for name, value in call.arguments.items():
            if type(value) is float:
                others = {key: plain(v) for key, v in call.arguments.items() if key != name}
                groups[name, digest(label, call.plugin.name, others)][value] = position
    for (name, _), positions in groups.items():
        if len(positions) > 1:
            yield name, [positions[value] for value in sorted(positions)]


def _curve_of(
    points: Curve, rule: tuple[Any, ...], instance: Instance, setting: SettingFacts, seconds: float
) -> Curve | None:
    """Return a guarantee's curve with the gaps between its points filled, if that is quick."""
    (algorithm, arguments, _), deadline = rule, monotonic() + seconds
    side, _, name = points.column.partition(".")
    steps = ceil(_CURVE_POINTS / (len(points.x) - 1))
    pieces = (np.linspace(a, b, steps, endpoint=False) for a, b in pairwise(points.x))
    xs, ys, forms = [*np.concatenate(list(pieces)).tolist(), points.x[-1]], [], set()
    for x in xs:
        if side == "algorithm":
            claim = claim_of(algorithm, instance, {**arguments, name: x}, setting)
        else:
            there = replace(setting, parameters={**setting.parameters, name: x})
            claim = claim_of(algorithm, instance, arguments, there)
        ys.append(claim.value if claim else nan)
        forms |= {(claim.kind, claim.at_most)} if claim else set()
        if monotonic() > deadline:
            return None
    # A setting's other facts may change with its parameter, and then the points show it.
    agrees = all(
        a == b or (isnan(a) and isnan(b)) for a, b in zip(ys[::steps], points.y, strict=True)
    )
    return points._replace(x=xs, y=ys) if agrees and len(forms) == 1 else None
