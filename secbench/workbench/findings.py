"""What a check returns."""

from dataclasses import dataclass, replace
from pathlib import Path

from secbench.failure import Failure


@dataclass(frozen=True)
class Finding:
    """One fault, on the smallest instance that showed it.

    `experiment` is the text of an experiment file with that instance. Once it is saved as `file`,
    `command` shows the fault again.
    """

    kind: str
    message: str
    instance: str
    experiment: str = ""
    file: Path | None = None
    command: str = ""

    def __str__(self) -> str:
        text = f"{self.kind}: on {self.instance}: {self.message}"
        return f"{text}\n  See it again: {self.command}" if self.command else text


@dataclass(frozen=True, repr=False)
class CheckResult:
    """The findings, how many instances and trials were tried, and remarks on what was not."""

    name: str
    findings: tuple[Finding, ...]
    instances: int
    trials: int = 0
    notes: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether nothing was found."""
        return not self.findings

    def __repr__(self) -> str:
        found = counted(len(self.findings), "finding") if self.findings else "no findings"
        effort = counted(self.instances, "instance")
        effort += f" and {counted(self.trials, 'trial')}" if self.trials else ""
        lines = [*map(str, self.findings), *(f"note: {note}" for note in self.notes)]
        return "\n".join([*lines, f"{self.name}: {found} in {effort}."])


def finding_of(failure: Failure, instance: str) -> Finding:
    """Return what a failed cell shows."""
    if failure.kind == "timeout":
        failure = replace(failure, mend="If it is only slow, raise --timeout.")
    return Finding(failure.status, failure.message, instance)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
