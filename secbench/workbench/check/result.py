"""What a check returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isfinite, isinf, nan
from typing import NamedTuple

from secbench.report.digits import counted
from secbench.report.notebook import html_table
from secbench.workbench.findings.finding import Finding, finding_rows


class Seen(NamedTuple):
    """On how many instances a claim was tested, and the median of the least errors to be caught."""

    instances: int
    error: float

    def __str__(self) -> str:
        if not self.instances:
            return "could be tested on no instance"
        tested = f"was tested on {counted(self.instances, 'instance')}"
        if not self.error:
            return f"{tested}, in every trial"
        caught = "no error" if isinf(self.error) else f"an error of about {self.error:.1g}"
        return f"{tested}; on a typical one, {caught} would have been caught"


@dataclass(frozen=True, repr=False)
class CheckResult:
    """The findings, how many instances and trials were tried, and remarks on what was not.

    `largest_n` and `largest_rank` say how large the instances got. `resolution` is about the least
    error in the guarantee, or in the claim that was checked, that would have been found on a
    typical instance, or NaN without one.
    """

    name: str
    findings: tuple[Finding, ...]
    instances: int
    trials: int = 0
    notes: tuple[str, ...] = ()
    largest_n: int = 0
    largest_rank: int = 0
    resolution: float = nan
    _seen: dict[str, Seen] = field(default_factory=dict)  # by the claim's name
    _largest_claimed: int = 0
    _closest: tuple[Sequence[str], ...] = ()  # a notebook's rows on the most doubtful claims

    @property
    def passed(self) -> bool:
        """Whether nothing was found."""
        return not self.findings

    def __repr__(self) -> str:
        lines = [*map(str, self.findings), *(f"note: {note}" for note in self.notes)]
        return "\n".join([*lines, *self._reach, self._heading])

    def _repr_html_(self) -> str:
        notes = [*(f"Note: {note}" for note in self.notes), *self._reach]
        header, rows = ["finding", "instance", "what happened"], finding_rows(self.findings)
        if not rows:
            header = ["findings", "instances", "trials"]
            rows = [["none", f"{self.instances:,}", f"{self.trials:,}"]]
        parts = [html_table(header, rows, self._heading, () if self._closest else notes)]
        if self._closest:
            header = ["instance", "claim", "measured (95%)", "trials"]
            parts.append(html_table(header, self._closest, "Nearest to refuting the claim", notes))
        return "\n".join(parts)

    @property
    def _reach(self) -> list[str]:
        """What a check that found nothing could have seen."""
        if self.findings or not self.trials:
            return []
        rank = f", and a rank of up to {self.largest_rank:,}" if self.largest_rank else ""
        lines = [f"The instances had up to {counted(self.largest_n, 'element')}{rank}."]
        if 0 < self._largest_claimed < self.largest_n:
            lines[0] += (
                f" Those with a claim had up to {counted(self._largest_claimed, 'element')}."
            )
        if len(self._seen) == 1 and isfinite(self.resolution):
            lines.append(
                f"A claim that is off by about {self.resolution:.1g} on a typical one would have"
                " been caught."
            )
        else:
            lines += [f"{name or 'The guarantee'} {seen}." for name, seen in self._seen.items()]
        if any(seen.error > 0 for seen in self._seen.values()):
            lines[-1] += (
                " If only one element of many falls short, it takes more. For smaller errors and"
                " larger instances, use secbench search."
            )
        return lines

    @property
    def _heading(self) -> str:
        found = counted(len(self.findings), "finding") if self.findings else "no findings"
        effort = counted(self.instances, "instance")
        effort += f" and {counted(self.trials, 'trial')}" if self.trials else ""
        return f"{self.name}: {found} in {effort}."
