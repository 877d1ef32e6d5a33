"""A fault that was found in a plugin."""

from collections.abc import Iterable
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


def finding_of(failure: Failure, instance: str) -> Finding:
    """Return what a failed cell shows."""
    if failure.kind == "timeout":
        failure = replace(failure, mend="If it is only slow, raise --timeout.")
    kind = "state" if failure.kind == "state" else failure.status
    return Finding(kind, failure.message, instance)


def finding_rows(findings: Iterable[Finding]) -> list[list[str]]:
    """Return a row of a notebook's table for each finding."""
    return [
        [f.kind, f.instance, f"{f.message}{f.command and ' See it again: '}{f.command}"]
        for f in findings
    ]
