"""Checking a matroid or a generator."""

from pathlib import Path

from secbench import progress
from secbench.errors import InputError
from secbench.execution.supervisor import in_fresh_worker
from secbench.failure import Failed
from secbench.loading.dependencies import DependencyFinder
from secbench.loading.packing import pack
from secbench.planning.experiment import Table
from secbench.report.digits import counted
from secbench.workbench.check.axioms import largest_size_in_full
from secbench.workbench.check.matroid_faults import examine, unsendable
from secbench.workbench.check.result import CheckResult
from secbench.workbench.findings import Finding, finding_of
from secbench.workbench.under_test import UnderTest

_DRAWS = 3


def check_instances(tested: UnderTest, tables: list[Table], timeout: float) -> CheckResult:
    """Examine the instance of each table, and several draws of a generator's."""
    name, files = tested.plugin.name, tested.files
    if tested.plugin.kind == "generator":
        tables = [table | {"draws": _DRAWS} for table in tables]
    progress.say(f"Examining {name}.")
    objects = [source for source in tested.sources if not isinstance(source, str | Path)]
    findings: list[Finding] = []
    sizes: list[int] = []
    label = tables[0]["label"]
    try:
        packed = pack((objects, tables), DependencyFinder()).payload
    except Exception as error:
        return CheckResult(name, (Finding("error", unsendable(error), label),), 1)
    try:
        for tag, news in in_fresh_worker(examine, files, packed, tested.seed, timeout=timeout):
            if tag == "refused":
                raise InputError(f"{name}: {news}")
            if tag == "begun":
                label = news
                sizes.append(0)
            elif tag == "built":
                sizes[-1] = news
            elif tag:
                findings.append(Finding(tag, news, label))
    except Failed as failed:
        findings.append(finding_of(failed.failure, label))
    first_of_each_kind = {finding.kind: finding for finding in reversed(findings)}
    notes = []
    if not findings and (large := [n for n in sizes if largest_size_in_full(n) < n]):
        notes.append(f"on {counted(len(large), 'instance')}, the larger sets were only sampled.")
    return CheckResult(name, tuple(first_of_each_kind.values()), len(sizes), notes=tuple(notes))
