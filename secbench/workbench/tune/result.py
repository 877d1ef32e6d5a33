"""What tuning returns."""

from dataclasses import dataclass, field
from math import nan
from pathlib import Path
from typing import TYPE_CHECKING, Any

from secbench.analysis.results import Measurements
from secbench.errors import InputError
from secbench.report.digits import counted, interval_text
from secbench.report.notebook import html_table
from secbench.workbench.findings.finding import Finding

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class TuneResult:
    """The chosen `parameters`, and the worst `measure` over `instances` instances with them.

    `low` and `high` bound that `value` at 95%, on `trials` fresh trials in all, and `instance`
    names where it is least. A search found `added` of the instances. `rivals` has, for each tuned
    parameter, the span of the choices that the trials cannot tell from the best. `experiment` is
    the text of an experiment that gives the same three numbers, `file` is where it was saved, and
    `command` runs it. If the algorithm failed, the numbers are NaN and `findings` says why.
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
    _overview: Measurements | None = None

    def figure(self) -> "Figure":
        """Draw the worst case over the first one or two tuned parameters, and mark the choice."""
        from secbench.workbench.tune.landscape import landscape

        if self._overview is None:
            raise InputError("the algorithm failed, so there is nothing to draw. See the findings.")
        chosen = {name: self.parameters[name] for name in self.rivals}
        return landscape(self._overview, self.measure, chosen)

    def __repr__(self) -> str:
        if not self.trials:
            return "\n".join(self._remarks)
        return "\n".join(
            [
                f"Best worst case at {self._choice}",
                f"{self.measure} = {interval_text(self.value, self.low, self.high)}"
                f" (95%, {counted(self.trials, 'fresh trial')})",
                f"worst of {self._instances}: {self.instance}",
                *self._remarks,
            ]
        )

    def _repr_html_(self) -> str:
        header = ["parameters", f"worst {self.measure} (95%)", "worst instance", "fresh trials"]
        if not self.trials:
            return html_table(header, [], "The algorithm failed", self._remarks)
        measured = interval_text(self.value, self.low, self.high)
        row = [self._choice, measured, self.instance, f"{self.trials:,}"]
        return html_table(header, [row], f"Best worst case over {self._instances}", self._remarks)

    @property
    def _choice(self) -> str:
        return ", ".join(f"{name} = {self.parameters[name]}" for name in self.rivals)

    @property
    def _instances(self) -> str:
        added = f" ({self.added} found by search)" if self.added else ""
        return counted(self.instances, "instance") + added

    @property
    def _remarks(self) -> list[str]:
        again = [f"See it again: {self.command}"] if self.command and not self.findings else []
        return [*map(str, self.findings), *(f"note: {note}" for note in self.notes), *again]
