"""What a search returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import hypot
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from secbench.analysis.measure import Estimate, Measure
from secbench.errors import InputError
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance
from secbench.report.digits import counted, interval_text
from secbench.report.notebook import html_table
from secbench.workbench.findings.finding import Finding
from secbench.workbench.findings.victim import Victim
from secbench.workbench.playing.cases import described
from secbench.workbench.playing.scores import is_of_elements
from secbench.workbench.search.growth import Point

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_EDGES_DRAWN = 60


class Witness(NamedTuple):
    """An instance that was measured, and the element that suffers most on it."""

    instance: Instance
    label: str
    victim: Victim | None


def growth_table(points: Sequence[Point] = (), is_inverted: bool = False) -> pd.DataFrame:
    if is_inverted:
        points = [
            p._replace(**Estimate(p.value, p.low, p.high).inverted()._asdict()) for p in points
        ]
    return pd.DataFrame(points, columns=list(Point._fields))


@dataclass(frozen=True, eq=False, repr=False)
class SearchResult:
    """The worst instance found, and the algorithm's `measure` there on `trials` fresh trials.

    `measure` is a column of the summary, such as "min_probability". `low` and `high`
    bound its `value` at 95%. If the algorithm failed, these are NaN. `candidates` counts the
    instances that got enough trials to be compared. `experiment` is the text of an experiment that
    gives the same three numbers, `file` is where it was saved, and `command` runs it.

    `growth` has a row for each family and size that was tried, with the worst family first.
    `is_falling` says whether that family still gets worse at its largest size.
    """

    instance: Instance | None
    measure: str
    value: float
    low: float
    high: float
    trials: int
    guarantee: Guarantee | None
    verdict: str
    findings: tuple[Finding, ...]
    candidates: int
    experiment: str
    file: Path | None
    command: str = ""
    notes: tuple[str, ...] = ()
    growth: pd.DataFrame = field(default_factory=growth_table)
    is_falling: bool = False
    _worst: Witness | None = None
    _smallest: Witness | None = None
    _record: Measure | None = None
    _refutes_another: bool = False  # and not `guarantee` on `instance`
    _origin: str = ""  # the ladder or the starting instance that `instance` comes from

    @property
    def smallest(self) -> Instance | None:
        """The least instance found that refutes the claim. The first finding describes it."""
        return self._smallest.instance if self._smallest else None

    def figure(self) -> "Figure":
        """Draw the measure against the size, for each family that was grown."""
        from secbench.workbench.search.figures import growth_figure

        if self.growth.empty or self._record is None:
            raise InputError("no family was grown, so there is nothing to draw. See the notes.")
        return growth_figure(self.growth, self._record, self.guarantee, self._fall)

    def smallest_figure(self) -> "Figure":
        """Draw the smallest counterexample, if it is a graph of up to 60 edges."""
        from secbench.workbench.search.figures import graph_figure

        if not self._smallest or not self._is_small_graph:
            raise InputError(f"no graph of up to {_MOST_EDGES_DRAWN} edges refutes the claim.")
        return graph_figure(*self._smallest)

    def _figures(self) -> dict[str, "Figure"]:
        figures = {} if self.growth.empty or not self.trials else {"growth": self.figure()}
        return figures | ({"smallest": self.smallest_figure()} if self._is_small_graph else {})

    def __repr__(self) -> str:
        lines = []
        if self.trials:
            instance, measured, trials, claim = self._row
            lines = [
                f"{self._heading}: {instance}",
                f"{self.measure} = {measured} (95%, {trials} fresh trials)",
                f"claim: {claim}",
                *self._trend,
                *self._worse,
            ]
        return "\n".join([*lines, *self._remarks])

    def _repr_html_(self) -> str:
        header = ["instance", f"{self.measure} (95%)", "fresh trials", "claim"]
        if not self.trials:
            return html_table(header, [], "The algorithm failed", self._remarks)
        return html_table(
            header, [self._row], self._heading, [*self._trend, *self._worse, *self._remarks]
        )

    @property
    def _is_small_graph(self) -> bool:
        instance = self.smallest
        return bool(
            instance and instance.matroid.family == "graphic" and instance.n <= _MOST_EDGES_DRAWN
        )

    @property
    def _heading(self) -> str:
        if self.candidates < 2:
            return "Not compared with other instances"
        which = "Most surely bad" if self._worse else "Worst"
        return f"{which} of {counted(self.candidates, 'instance')}"

    @property
    def _row(self) -> list[str]:
        assert self._worst is not None
        verdict = "not refuted here, but see the finding" if self._refutes_another else self.verdict
        return [
            described(self._worst.label, self._worst.instance),
            interval_text(self.value, self.low, self.high),
            f"{self.trials:,}",
            f"{self.guarantee}, {verdict}" if self.guarantee else "none",
        ]

    @property
    def _sign(self) -> int:
        return self._record.sign if self._record else 1

    @property
    def _worst_ladder(self) -> pd.DataFrame:
        families = self.growth["family"]
        rows: pd.DataFrame = self.growth[families == families.iloc[0]]
        return rows

    @property
    def _fall(self) -> str:
        """How a sentence on a falling value begins. Its top may be measured too roughly to tell."""
        if not self.is_falling:
            return ""
        rows, sign = self._worst_ladder.tail(3), self._sign
        top, way = rows.iloc[-1], "falling" if sign > 0 else "rising"
        is_clear = sign * top["high" if sign > 0 else "low"] < sign * rows["value"].iloc[0]
        is_clear &= sign * top["value"] < sign * rows["value"].iloc[-2]
        return f"The value {'is' if is_clear else 'may be'} still {way} at n = {top['n']:,}"

    @property
    def _trend(self) -> list[str]:
        if self.growth.empty:
            return []
        rows = self._worst_ladder
        family = rows["family"].iloc[0]
        steps = "; ".join(
            f"{interval_text(row['value'], row['low'], row['high'])} at n = {row['n']:,}"
            for row in rows.tail(4).to_dict("records")
        )
        families, part = self.growth["family"].nunique(), rows["elements"].iloc[-1]
        if is_of_elements(self.measure):
            family += "; the mean over the optimum" if part == "all" else f"; {part} of the optimum"
        lines = [f"growth{f', worst of {families} families' * (families > 1)} ({family}): {steps}"]
        if self.is_falling:
            return [
                *lines,
                f"{self._fall}, the largest size tried, so the true worst case may be worse than"
                " any figure here.",
            ]
        unseen = hypot(*(rows["high"] - rows["low"]).tail(2))
        bounds = self._sign * rows[["low", "high"]]
        has_fallen = bounds.iloc[-1].max() < bounds.min(axis=1).max()
        return [
            *lines,
            "It gets worse with size. "
            * bool(has_fallen)
            + "No further trend is shown at its largest sizes, but a step of up to"
            f" about {unseen:.1g} could not have been seen there.",
        ]

    @property
    def _worse(self) -> list[str]:
        """A remark if a ladder has a worse instance than the one that was measured."""
        sign, growth, n = self._sign, self.growth, self.instance.n if self.instance else 0
        others = growth[growth["family"].ne(self._origin) | growth["n"].ne(n)]
        bounds = sign * others["high" if sign > 0 else "low"]
        worse = (sign * others["value"] + bounds) / 2 if self.is_falling else bounds
        margin = abs((self.high if sign > 0 else self.low) - self.value)
        if others.empty or not worse.min() < sign * self.value - margin:
            return []
        row = others.iloc[int(worse.argmin())].to_dict()
        return [
            f"This instance was measured because the last trials could show most on it. Another"
            f" seems worse, on {row['trials']:,} trials: {row['family']}, at n = {row['n']:,}, gave"
            f" {interval_text(row['value'], row['low'], row['high'])}."
        ]

    @property
    def _remarks(self) -> list[str]:
        lines = [*map(str, self.findings), *(f"note: {note}" for note in self.notes)]
        if self.trials and self.command not in ["", *(f.command for f in self.findings)]:
            lines.append(f"See {'the worst' if self.findings else 'it'} again: {self.command}")
        return lines
