"""The checks of `secbench check`, for a plugin's own tests."""

from typing import Any

from secbench.workbench.check.api import check
from secbench.workbench.check.result import CheckResult

__all__ = ["assert_passes"]


def assert_passes(target: object, **options: Any) -> CheckResult:
    """Run `secbench.check(target, **options)`, and raise AssertionError with any findings.

    >>> from secbench.testing import assert_passes
    >>> assert_passes("uniform").passed
    True
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    result = check(target, **options)
    if not result.passed:
        experiments = [f.experiment for f in result.findings if f.experiment and not f.file]
        shown = [f"The first finding as an experiment:\n{text}" for text in experiments[:1]]
        raise AssertionError("\n\n".join([str(result), *shown]))
    return result
