"""What tuning returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import nan
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from secbench.analysis.measure import Measure
from secbench.errors import InputError
from secbench.report.digits import counted, interval_text
from secbench.report.notebook import html_table
from secbench.workbench.findings.finding import Finding
from secbench.workbench.tune.landscape import Spot
from secbench.workbench.tune.ranges import Choice, Space

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Outcome(NamedTuple):
    """What a result needs to describe and draw its choice."""

    space: Space
    choice: Choice
    spots: Sequence[Spot]
    measure: Measure


@dataclass(frozen=True, eq=False, repr=False)
class TuneResult:
    """The chosen `parameters`, and the worst `measure` over `instances` instances with them.

    `low` and `high` bound that `value` at 95%, on `trials` fresh trials in all, and `instance`
    names where it is worst. A search found `added` of the instances. `gain` is how much better
    the worst case is than at the start, within `gain_low` and `gain_high` at 95%; all three are
    0 if the start was kept. With one or two tuned numbers, `rivals` has for each the span of the
    choices that the trials cannot tell from the best. `experiment` is the text of an experiment
    that gives the same worst case, `file` is where it was saved, and `command` runs it. If the
    algorithm failed, the numbers are NaN and `findings` says why.
    """

    parameters: dict[str, Any]
    measure: str
    value: float = nan
    low: float = nan
    high: float = nan
    instance: str = ""
    instances: int = 0
    added: int = 0
    trials: int = 0
    rivals: dict[str, tuple[float, float]] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    notes: tuple[str, ...] = ()
    experiment: str = ""
    file: Path | None = None
    command: str = ""
    gain: float = nan
    gain_low: float = nan
    gain_high: float = nan
    _outcome: Outcome | None = None

    def figure(self) -> "Figure":
        """Draw the worst case over one or two tuned numbers, or else how far each has moved."""
        from secbench.workbench.tune.figures import tuning_figure

        if self._outcome is None:
            raise InputError("the algorithm failed, so there is nothing to draw. See the findings.")
        space, choice, spots, measure = self._outcome
        return tuning_figure(space, choice, list(spots), measure)

    def __repr__(self) -> str:
        if self._outcome is None:
            return "\n".join(self._remarks)
        space, choice, *_ = self._outcome
        return "\n".join(
            [
                f"{self._heading} at {space.text(choice)}",
                f"{self.measure} = {interval_text(self.value, self.low, self.high)}"
                f" (95%, {counted(self.trials, 'fresh trial')})",
                f"worst of {self._instances}: {self.instance}",
                *self._remarks,
            ]
        )

    def _repr_html_(self) -> str:
        header = ["parameters", f"worst {self.measure} (95%)", "worst instance", "fresh trials"]
        if self._outcome is None:
            return html_table(header, [], "The algorithm failed", self._remarks)
        space, choice, *_ = self._outcome
        measured = interval_text(self.value, self.low, self.high)
        row = [space.text(choice), measured, self.instance, f"{self.trials:,}"]
        return html_table(header, [row], f"{self._heading} over {self._instances}", self._remarks)

    @property
    def _heading(self) -> str:
        if self._outcome and self._outcome.choice == self._outcome.space.start:
            return "The start is kept, as nothing was shown to be better. Worst case"
        return "Best worst case"

    @property
    def _instances(self) -> str:
        added = f" ({self.added} found by search)" if self.added else ""
        return counted(self.instances, "instance") + added

    @property
    def _remarks(self) -> list[str]:
        lines = []
        if self._outcome and self._outcome.choice != (space := self._outcome.space).start:
            gain = interval_text(self.gain, self.gain_low, self.gain_high) or "not measured"
            lines.append(f"gain over the start at {space.text(space.start)}: {gain} (95%)")
        again = [f"See it again: {self.command}"] if self.command and not self.findings else []
        return [*lines, *map(str, self.findings), *(f"note: {n}" for n in self.notes), *again]
