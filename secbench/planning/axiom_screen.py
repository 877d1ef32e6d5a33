"""A quick test of a third party's matroid. Without it, the optimum of any constraint is greedy's.

It can miss a rare fault. `secbench check` is the thorough one.
"""

from secbench.failure import Failed, Failure
from secbench.loading.content import Content
from secbench.loading.installed import is_shipped
from secbench.model.axioms import quick_fault
from secbench.model.instance import Instance, solution_of
from secbench.model.matroid import Matroid


def screened(instance: Instance) -> Instance:
    """Return an instance with its optimum found. Raise Failed if some part of it is no matroid."""
    unknown = [matroid for matroid in Content(instance.matroid).matroids if _is_unknown(matroid)]
    for matroid in reversed(unknown):  # a derived matroid comes before its parts
        if fault := quick_fault(matroid):
            name = matroid.family or type(matroid).__name__
            mend = "secbench measures matroids only. For a thorough test, use secbench check."
            raise Failed(Failure("error", f"{name} is no valid matroid: {fault}", mend=mend))
    solution_of(instance)  # it is cached, and plugin code must run here, under the guard
    if unknown:
        instance.names  # noqa: B018
    return instance


def _is_unknown(matroid: Matroid) -> bool:
    return not is_shipped(type(matroid).__module__) or "is_independent" in vars(matroid)
