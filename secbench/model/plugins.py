"""The things that plugins register, and the decorators that make them."""

import inspect
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np

from secbench.errors import brief, suggest
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance
from secbench.model.matroid import Matroid

NEEDS = ("weights", "rank", "structure")

Claim: TypeAlias = Guarantee | Callable[..., Guarantee | None] | None
MatroidClass = TypeVar("MatroidClass", bound=type[Matroid])
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class NamedFunction(Generic[Result]):
    """A function under the name by which experiments know it. Calling it calls the function."""

    name: str
    function: Callable[..., Result]

    def __post_init__(self) -> None:
        _check_name(self.name)
        if not callable(self.function):
            raise TypeError(f'"{self.name}" must be a function, not {brief(self.function)}')
        if inspect.isgeneratorfunction(self.function) or inspect.iscoroutinefunction(self.function):
            raise TypeError(f'"{self.name}" must be a plain function, without yield or async')
        object.__setattr__(self, "__doc__", self.function.__doc__)

    def __call__(self, *args: Any, **kwargs: Any) -> Result:
        return self.function(*args, **kwargs)

    def __reduce_ex__(self, protocol: Any) -> Any:
        # The decorator took the function's name, so pickle alone would copy the function by value
        # and cut it off from its module's globals.
        module = getattr(self.function, "__module__", "__main__")
        name = getattr(self.function, "__qualname__", "")
        if module != "__main__" and getattr(sys.modules.get(module), name, None) is self:
            return _look_up, (module, name)
        return super().__reduce_ex__(protocol)


def _look_up(module: str, name: str) -> object:
    return getattr(import_module(module), name)


@dataclass(frozen=True, eq=False)
class Algorithm(NamedFunction[None]):
    """A function `(game, **parameters)` with what it claims and what it needs to know."""

    guarantee: Claim = None
    needs: tuple[str, ...] = ()
    families: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        for need in self.needs:
            if need not in NEEDS:
                raise ValueError(
                    f'"{self.name}" needs the unknown "{need}". {suggest(need, NEEDS)}'
                )
        if not isinstance(self.guarantee, Guarantee | None) and not callable(self.guarantee):
            raise TypeError(
                f'the guarantee of "{self.name}" is {brief(self.guarantee)}.'
                " Write guarantee=secbench.Guarantee(probability=...)."
            )

    def _reason_to_skip(self, on: Matroid) -> str:
        """Return why a subclass that is made for certain matroids cannot run on this one."""
        return ""


class InstanceGenerator(NamedFunction[Instance]):
    """A function `(rng, **parameters)` that returns an Instance."""


class WeightLaw(NamedFunction[Iterable[float]]):
    """A function `(rng, n)` that returns n weights."""


def algorithm(
    name: str,
    *,
    guarantee: Claim = None,
    needs: Iterable[str] = (),
    families: Iterable[str] = (),
) -> Callable[[Callable[..., None]], Algorithm]:
    """Make an Algorithm from a function `(game, **parameters)`.

    `guarantee` is a Guarantee, or a function of the instance and the parameters that returns one
    or None. `needs` unlocks "weights", "rank" or "structure". With `families`, the algorithm is
    skipped on all other matroids.
    """
    _check_name(name)
    return lambda function: Algorithm(name, function, guarantee, _words(needs), _words(families))


def generator(name: str) -> Callable[[Callable[..., Instance]], InstanceGenerator]:
    """Make an InstanceGenerator from a function `(rng, **parameters)`."""
    _check_name(name)
    return lambda function: InstanceGenerator(name, function)


def weight_law(
    name: str,
) -> Callable[[Callable[[np.random.Generator, int], Iterable[float]]], WeightLaw]:
    """Make a WeightLaw, for an experiment's `weights = "name"`, from a function `(rng, n)`."""
    _check_name(name)
    return lambda function: WeightLaw(name, function)


def matroid(name: str) -> Callable[[MatroidClass], MatroidClass]:
    """Name a Matroid subclass. Its constructor's arguments become its parameters."""
    _check_name(name)

    def mark(cls: MatroidClass) -> MatroidClass:
        if not (isinstance(cls, type) and issubclass(cls, Matroid)):
            raise TypeError(f'the matroid "{name}" must be a subclass of secbench.Matroid')
        if cls.is_independent is Matroid.is_independent:
            raise TypeError(f'the matroid "{name}" must define is_independent(self, elements)')
        cls.family = name
        return cls

    return mark


def claim_of(
    rule: Algorithm, instance: Instance, parameters: Mapping[str, Any]
) -> Guarantee | None:
    """Return what an algorithm claims on an instance."""
    if not callable(rule.guarantee):
        return rule.guarantee
    wanted = list(inspect.signature(rule.guarantee).parameters.values())[1:]
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in wanted):
        parameters = {p.name: parameters[p.name] for p in wanted if p.name in parameters}
    claim = rule.guarantee(instance, **parameters)
    if not isinstance(claim, Guarantee | None):
        raise TypeError(f"it returned {brief(claim)}, not a secbench.Guarantee or None")
    return claim


def information_model(rule: Algorithm) -> str:
    """Return what an algorithm sees, such as "ordinal" or "weights + rank"."""
    extras = [need for need in NEEDS[1:] if need in rule.needs]
    return " + ".join(["weights" if "weights" in rule.needs else "ordinal", *extras])


def reason_to_skip(rule: Algorithm, on: Matroid) -> str:
    """Return why an algorithm cannot run on a matroid, or "" if it can."""
    family = on.family or type(on).__name__
    if rule.families and on.family not in rule.families:
        return f"{rule.name} is for {' and '.join(rule.families)} matroids, and this is {family}"
    if "structure" in rule.needs and type(on).structure is Matroid.structure:
        return f"{rule.name} needs the structure of elements, and {family} matroids show none"
    return rule._reason_to_skip(on)


def _words(words: Iterable[str]) -> tuple[str, ...]:
    return (words,) if isinstance(words, str) else tuple(words)


def _check_name(name: object) -> None:
    if not isinstance(name, str):
        raise TypeError('the decorator needs a name, as in @secbench.algorithm("my-rule")')
    if not re.fullmatch(r"\S(.*\S)?", name):
        raise ValueError(f"the name {name!r} must be one line, with no space at either end")
