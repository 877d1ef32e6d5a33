"""A matroid, or another constraint, with weights."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import cached_property
from numbers import Integral, Number
from types import MappingProxyType
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from secbench.errors import InputError, brief
from secbench.model.constraint import MOST_SEARCHED, Constraint, name_of, too_many_to_search
from secbench.model.features import Features, checked_features
from secbench.model.matroid import Matroid
from secbench.model.optimum import greedy, optimum_of


class Instance:
    """A matroid or another constraint, with a weight, and optionally a name, for each element.

    Without `weights`, the experiment draws them. `note` is a sentence for the report, such as
    how a file was read. `features` maps names to further data, with a value for each element.

    >>> import secbench
    >>> triangle = secbench.make_instance(matroid="graphic", edges=[[0, 1], [1, 2], [0, 2]])
    >>> secbench.Instance(triangle.matroid, [1, 5, 3]).optimum.tolist()
    [1, 2]
    """

    features: Features = MappingProxyType({})
    _features = features  # which secbench reads, as a subclass may have other features of its own

    def __init__(
        self,
        matroid: Constraint,
        weights: Iterable[float] | None = None,
        *,
        names: Sequence[str] | None = None,
        note: str = "",
        features: Mapping[str, Iterable[Any]] | None = None,
    ) -> None:
        if not isinstance(matroid, Constraint):
            raise TypeError(
                f"an Instance needs a secbench.Matroid or Constraint, not {brief(matroid)}"
            )
        if not hasattr(matroid, "n"):
            raise TypeError(f"{type(matroid).__name__}.__init__ must call super().__init__(n)")
        if names is not None and len(names) != matroid.n:
            raise InputError(f"{len(names)} names for {matroid.n} elements. Give one for each.")
        self.matroid = cast(Matroid, matroid)  # the `constraint`, under its first name
        self.weights = None if weights is None else checked_weights(weights, matroid.n)
        self.note = note
        self._names = names
        if features is not None and (checked := checked_features(features, matroid.n)):
            self.features = self._features = checked
        self._made_from: tuple[str, dict[str, object]] | None = None  # a name and its parameters

    def __repr__(self) -> str:
        return f"<Instance of {type(self.matroid).__name__} with {self.n} elements>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if isinstance(self.weights, np.ndarray):  # a copy of an array can be written to again
            self.weights.flags.writeable = False

    @property
    def n(self) -> int:
        """The number of elements."""
        return self.matroid.n

    @property
    def names(self) -> Sequence[str]:
        """Each element's name."""
        if self._names is None:
            self._names = [self.matroid.element_name(e) for e in range(self.n)]
        return self._names

    @cached_property
    def constraint(self) -> Constraint:
        """What may be accepted. It is the same object as `matroid`."""
        return self.matroid

    @property
    def is_matroid(self) -> bool:
        """Whether the constraint is a Matroid."""
        return self.matroid._is_greedy

    @cached_property
    def batch_count(self) -> int:
        """The number of batches, which is n where elements arrive one by one."""
        return max(self._batch_of, default=self.n - 1) + 1

    @cached_property
    def _batch_of(self) -> list[int]:
        """The number of each element's batch; empty where elements arrive one by one."""
        return [] if self.is_matroid else _numbered_batches(self.matroid)

    @cached_property
    def rank(self) -> int:
        """The matroid's rank. Another constraint has none."""
        if not self.is_matroid:
            raise AttributeError(f"{name_of(self.matroid)} is no matroid, so it has no rank")
        if self.weights is not None and self.weights.all():
            return len(self.optimum)
        return len(greedy(self.matroid, range(self.n)))

    @cached_property
    def order(self) -> NDArray[np.intc]:
        """The elements from heaviest to lightest. Ties go to the lower index."""
        return np.argsort(-weights_of(self), kind="stable").astype(np.intc)

    @cached_property
    def optimum(self) -> NDArray[np.intc]:
        """The elements of positive weight in the best feasible set, heaviest first."""
        if self.n > MOST_SEARCHED and type(self.matroid).optimum is Constraint.optimum:
            raise too_many_to_search(self.matroid)
        best = optimum_of(self.matroid, weights_of(self).data, self.order.data)
        return np.array(best, dtype=np.intc)


def weights_of(instance: Instance) -> NDArray[np.float64]:
    """Return the weights of an instance that must have them by now."""
    if instance.weights is None:
        raise InputError("this instance has no weights yet. Use Instance(matroid, weights).")
    return instance.weights


def reweighted(instance: Instance, weights: Iterable[float]) -> Instance:
    """Return the same instance with other weights."""
    other = Instance(instance.matroid, weights, names=instance._names, note=instance.note)
    return with_features(other, instance._features)


def with_features(instance: Instance, features: Features) -> Instance:
    """Add features that have been checked to a new instance."""
    if features:
        instance.features = instance._features = {**instance._features, **features}
    return instance


def refreshed(instance: Instance) -> Instance:
    """Return a copy that has forgotten its optimum, since its matroid or weights may be new."""
    fresh = copy(instance)
    for name in ("order", "optimum", "rank", "constraint", "batch_count", "_batch_of"):
        vars(fresh).pop(name, None)
    Instance.__init__(
        fresh, instance.matroid, instance.weights, names=instance._names, note=instance.note
    )
    return fresh


def solution_of(instance: Instance) -> dict[str, Any]:
    """Return, as JSON values, all that has to be asked of the matroid. Plugin code may run."""
    facts = {"family": name_of(instance.matroid), "batches": instance._batch_of}
    return {"optimum": instance.optimum.tolist()} | (
        {"rank": instance.rank} if instance.is_matroid else facts
    )


def with_solution(instance: Instance, solution: Mapping[str, Any]) -> Instance:
    """Give a new instance the `solution_of` its twin, so that its matroid is not asked again."""
    instance.optimum = np.array(solution["optimum"], dtype=np.intc)
    if instance.is_matroid:
        instance.rank = solution["rank"]
    else:
        instance._batch_of = solution["batches"]
    return instance


def blank_constraint(n: int, solution: Mapping[str, Any]) -> Constraint:
    """Return a stand-in for the constraint whose `solution_of` this is, which knows no set."""
    blank = Matroid(n) if "rank" in solution else Constraint(n)
    vars(blank)["family"] = solution.get("family", "")
    return blank


def rank_of(instance: Instance) -> float:
    """Return the rank for a table, in which it is blank outside matroids."""
    return instance.rank if instance.is_matroid else np.nan


def kind_of_constraint(instance: Instance) -> str:
    return "matroid" if instance.is_matroid else name_of(instance.matroid)


def size_in_words(instance: Instance) -> str:
    elements = f"{instance.n:,} elements"
    if instance.is_matroid:
        return f"{elements}, rank {instance.rank:,}"
    return elements + (f" in {instance.batch_count:,} batches" if instance._batch_of else "")


def optimum_weight(instance: Instance) -> float:
    """Return the total weight of the optimum."""
    return float(weights_of(instance)[instance.optimum].sum())


def checked_weights(weights: Iterable[float], n: int) -> NDArray[np.float64]:
    if isinstance(weights, str | bytes | dict | set | frozenset):
        raise InputError(f"weights must be a list of numbers, not {brief(weights)}.")
    given = weights if isinstance(weights, np.ndarray) else list(weights)
    if np.asarray(given, dtype=object if isinstance(given, list) else None).ndim != 1:
        raise InputError("weights must be a flat list of numbers.")
    if isinstance(given, list) or given.dtype.kind not in "fiu":
        for e, weight in enumerate(given):
            if isinstance(weight, bool | complex) or not isinstance(weight, Number):
                raise InputError(f"element {e} has the weight {brief(weight)}. Use a number.")
    if len(given) != n:
        raise InputError(f"{len(given)} weights for {n} elements. Give one for each element.")
    try:
        values = np.array(given, dtype=np.float64) + 0.0  # adding zero turns -0.0 into 0.0
    except OverflowError:
        raise InputError("a weight is above 1e308. Scale the weights down.") from None
    if (bad := np.flatnonzero(~(np.isfinite(values) & (values >= 0)))).size:
        raise InputError(
            f"element {bad[0]} has the weight {values[bad[0]]}. Use a finite number, 0 or more."
        )
    with np.errstate(over="ignore"):
        if not np.isfinite(values.sum()):
            raise InputError("the weights add up to more than 1e308. Scale them down.")
    values.flags.writeable = False
    return values


def _numbered_batches(constraint: Constraint) -> list[int]:
    """Number the batches by their lowest elements, so that their listing plays no part."""
    lowest, name = dict[int, int](), name_of(constraint)
    given = constraint.batches()
    for batch in () if given is None else given:
        elements = list(batch) if isinstance(batch, Iterable) else [None]
        if not all(isinstance(e, Integral) and 0 <= int(e) < constraint.n for e in elements):
            raise ValueError(
                f"a batch of {name} is {brief(batch)}. Give lists of elements from 0 to"
                f" {constraint.n - 1}"
            )
        first = min(map(int, elements), default=0)
        for e in map(int, elements):
            if e in lowest:
                raise ValueError(f"the batches of {name} hold the element {e} twice")
            lowest[e] = first
    firsts, numbers = np.unique(
        [lowest.get(e, e) for e in range(constraint.n)], return_inverse=True
    )
    return list(numbers.tolist()) if len(firsts) < constraint.n else []
