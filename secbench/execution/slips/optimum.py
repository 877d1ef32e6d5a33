"""Noticing that a matroid of the user's no longer answers as it did when its optimum was found."""

from time import perf_counter

from secbench.failure import Failure
from secbench.loading.installed import is_shipped
from secbench.model.constraint import name_of
from secbench.model.instance import Instance, weights_of

_MOST_ASKED, _SECONDS = 500, 0.02  # a large matroid is asked about its heaviest elements only
_MEND = (
    "Keep all that it depends on in the matroid object. What a generator sets on a class or in a"
    " module holds for every instance at once, and does not reach other processes."
)


def changed_optimum(instance: Instance) -> Failure | None:
    matroid = instance.matroid
    if not instance.is_matroid or is_shipped(type(matroid).__module__):
        return None
    optimum, weights = set(instance.optimum.tolist()), weights_of(instance)
    end = perf_counter() + _SECONDS
    try:
        members = matroid.independent_set()
        for element in instance.order[:_MOST_ASKED].tolist():
            if not weights[element] or perf_counter() > end:
                break
            if bool(members.can_add(element)) != (element in optimum):
                cause = f"{name_of(matroid)} has another optimum now than when it was built"
                return Failure("error", cause, mend=_MEND)
            if element in optimum:
                members.add(element)
    except (Exception, SystemExit):  # if a trial meets that too, it reports it with its place
        pass
    return None
