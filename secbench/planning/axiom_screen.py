"""A quick test of a third party's matroid or constraint, without which its optimum means nothing.

It can miss a rare fault. `secbench check` is the thorough one.
"""

from random import Random

from secbench.failure import Failed, Failure
from secbench.loading.content import Content
from secbench.loading.installed import is_shipped
from secbench.model.axioms import quick_fault, solver_faults
from secbench.model.constraint import Constraint, name_of
from secbench.model.instance import Instance, solution_of, weights_of

_SOLVER_ROUNDS = 20
_MENDS = {
    "matroid": "If that is meant, make it a secbench.Constraint.",
    "constraint": "Subsets of feasible sets must be feasible, and optimum must be exact.",
}


def screened(instance: Instance) -> Instance:
    """Return an instance with its optimum found. Raise Failed if some part of it is not valid."""
    whole, parts = instance.matroid, Content(instance.matroid).matroids
    holds_others = instance.is_matroid and not all(part._is_greedy for part in parts)
    unknown = [
        part
        for part in parts
        if (part._is_greedy or part is whole) and (holds_others or _is_unknown(part))
    ]
    for part in reversed(unknown):  # a derived matroid comes before its parts
        fault, kind = quick_fault(part), "matroid" if part._is_greedy else "constraint"
        if kind == "constraint" and not fault:
            fault = "".join(solver_faults(part, weights_of(instance), Random(0), _SOLVER_ROUNDS))
        if fault:
            mend = f"{_MENDS[kind]} For a thorough test, use secbench check."
            raise Failed(
                Failure("error", f"{name_of(part)} is no valid {kind}: {fault}", mend=mend)
            )
    solution_of(instance)  # it is cached, and plugin code must run here, under the guard
    if unknown:
        instance.names  # noqa: B018
    return instance


def _is_unknown(part: Constraint) -> bool:
    return not is_shipped(type(part).__module__) or "is_independent" in vars(part)
