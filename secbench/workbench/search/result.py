"""What a search returns."""

from dataclasses import dataclass
from pathlib import Path

from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance
from secbench.report.digits import counted, interval_text
from secbench.report.notebook import html_table
from secbench.workbench.findings.finding import Finding


@dataclass(frozen=True, repr=False)
class SearchResult:
    """The worst instance found, and the algorithm's `measure` there on `trials` fresh trials.

    `measure` is a column of the summary, such as "min_probability". `low` and `high`
    bound its `value` at 95%. If the algorithm failed, these are NaN. `candidates` counts the
    instances that got enough trials to be compared. `experiment` is the text of an experiment that
    gives the same three numbers, `file` is where it was saved, and `command` runs it.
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

    def __repr__(self) -> str:
        lines = []
        if self.trials:
            instance, measured, trials, claim = self._row
            lines = [
                f"{self._heading}: {instance}",
                f"{self.measure} = {measured} (95%, {trials} fresh trials)",
                f"claim: {claim}",
            ]
        return "\n".join([*lines, *self._remarks])

    def _repr_html_(self) -> str:
        header = ["instance", f"{self.measure} (95%)", "fresh trials", "claim"]
        if not self.trials:
            return html_table(header, [], "The algorithm failed", self._remarks)
        return html_table(header, [self._row], self._heading, self._remarks)

    @property
    def _heading(self) -> str:
        if self.candidates < 2:
            return "Not compared with other instances"
        return f"Worst of {counted(self.candidates, 'instance')}"

    @property
    def _row(self) -> list[str]:
        instance = self.instance
        assert instance is not None
        return [
            f"{instance.matroid.family or 'a matroid'}, n = {instance.n:,}, rank {instance.rank:,}",
            interval_text(self.value, self.low, self.high),
            f"{self.trials:,}",
            f"{self.guarantee}, {self.verdict}" if self.guarantee else "none",
        ]

    @property
    def _remarks(self) -> list[str]:
        again = [f"See it again: {self.command}"] if self.command and not self.findings else []
        return [*map(str, self.findings), *(f"note: {note}" for note in self.notes), *again]
