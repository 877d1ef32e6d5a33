"""What a check returns."""

from dataclasses import dataclass

from secbench.report.digits import counted
from secbench.workbench.findings import Finding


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
