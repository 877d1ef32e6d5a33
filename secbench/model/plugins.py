"""The things that plugins register, and the decorators that make them."""

import inspect
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from traceback import FrameSummary, walk_stack
from types import CodeType
from typing import Any, Generic, Literal, TypeAlias, TypeVar

from secbench.errors import brief, place_in, suggest
from secbench.model.constraint import Constraint
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance
from secbench.model.matroid import Matroid

NEEDS = ("weights", "rank", "structure", "matroid")  # any other need is the name of advice

_NEAR_NEEDS = [need.rstrip("s") for need in NEEDS]

Tail: TypeAlias = Literal["light", "heavy"]
Claimed: TypeAlias = Guarantee | Sequence[Guarantee | None] | None
ClaimSource: TypeAlias = Guarantee | Callable[..., Claimed]
Family = TypeVar("Family", bound=type[Constraint])
Result = TypeVar("Result")
Decorated: TypeAlias = tuple[object, str]  # a plugin, and the module that was running

_decorated: ContextVar[list[Decorated] | None] = ContextVar("decorated", default=None)


@dataclass(frozen=True, eq=False, repr=False)
class NamedFunction(Generic[Result]):
    """A function under the name by which experiments know it. Calling it calls the function."""

    name: str
    function: Callable[..., Result]

    def __post_init__(self) -> None:
        check_name(self.name)
        if not callable(self.function):
            raise TypeError(f'"{self.name}" must be a function, not {brief(self.function)}')
        if inspect.isgeneratorfunction(self.function) or inspect.iscoroutinefunction(self.function):
            raise TypeError(f'"{self.name}" must be a plain function, without yield or async')
        object.__setattr__(self, "__doc__", self.function.__doc__)
        _note(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"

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


@dataclass(frozen=True, eq=False, repr=False)
class Algorithm(NamedFunction[None]):
    """A function `(game, **parameters)` with what it claims and what it needs to know.

    Of a list of guarantees, the first stays in `guarantee` and the rest are its `claims`.
    """

    guarantee: ClaimSource | None = None
    needs: tuple[str, ...] = ()
    families: tuple[str, ...] = ()
    claims: tuple[ClaimSource, ...] = field(default=(), kw_only=True)
    records: tuple[str, ...] = field(default=(), kw_only=True)
    skip: Callable[..., str | None] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.function, type) and (methods := _public_methods(self.function)):
            raise TypeError(
                f'"{self.name}" is a class, and nothing would call its method {methods[0]}. Give a'
                f" function, such as: lambda game: {self.function.__name__}(game).{methods[0]}()"
            )
        for need in self.needs:
            if need not in NEEDS and f"{need}s".lower().rstrip("s") in _NEAR_NEEDS:
                raise ValueError(
                    f'"{self.name}" needs the unknown "{need}". {suggest(need, NEEDS)}'
                )
        if isinstance(listed := self.guarantee, list | tuple):
            object.__setattr__(self, "guarantee", listed[0] if listed else None)
            object.__setattr__(self, "claims", (*listed[1:], *self.claims))
        for claimed in (self.guarantee, *self.claims):
            if not isinstance(claimed, Guarantee | None) and not callable(claimed):
                raise TypeError(
                    f'the guarantee of "{self.name}" is {brief(claimed)}.'
                    " Write guarantee=secbench.Guarantee(probability=...)."
                )


class Claim(NamedFunction[Claimed]):
    """A function `(instance, **the algorithm's parameters)` that says what is claimed there."""


class InstanceGenerator(NamedFunction[Instance]):
    """A function `(rng, **parameters)` that returns an Instance."""


@dataclass(frozen=True, eq=False, repr=False)
class WeightLaw(NamedFunction[Iterable[float]]):
    """A function `(rng, n, **parameters)` that returns n weights.

    `distribution` and `tail` are those at its `arguments`, or else at its defaults.
    """

    distribution: Any = None
    tail: Tail | None = None
    arguments: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    _base: "WeightLaw | None" = field(default=None, kw_only=True)
    _declared: dict[str, Callable[..., Any]] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        for key in ("distribution", "tail"):
            if callable(declared := getattr(self, key)) and not hasattr(declared, "cdf"):
                self._declared[key] = declared
                object.__setattr__(self, key, self._at(key, self.defaults))
        check_tail(self.tail)

    @property
    def base(self) -> "WeightLaw":
        """The law that was `given` these arguments, or else this one."""
        return self._base or self

    @property
    def defaults(self) -> dict[str, Any]:
        """Its parameters' defaults, where they are plain values."""
        listed = list(inspect.signature(self.base.function).parameters.values())[2:]
        is_plain = (bool, int, float, str, tuple, list, type(None))
        return {p.name: p.default for p in listed if isinstance(p.default, is_plain)}

    def given(self, **arguments: Any) -> "WeightLaw":
        """Return the law with these values for its parameters, as a function `(rng, n)`."""
        base, arguments = self.base, {**self.arguments, **arguments}
        function = partial(base.function, **arguments)
        function.__module__, function.__doc__ = base.function.__module__, base.__doc__
        values = (base._at(key, base.defaults | arguments) for key in ("distribution", "tail"))
        return WeightLaw(self.name, function, *values, arguments=arguments, _base=base)

    def _at(self, key: str, arguments: Mapping[str, Any]) -> Any:
        if (declared := self._declared.get(key)) is None:
            return getattr(self, key)
        wanted = inspect.signature(declared).parameters
        takes_all = any(p.kind is p.VAR_KEYWORD for p in wanted.values())
        own = list(inspect.signature(self.function).parameters)[2:]
        needed = [name for name in own if takes_all or name in wanted]
        if not arguments.keys() >= set(needed):
            return None  # until it is given them
        return declared(**{name: arguments[name] for name in needed})

    def __reduce_ex__(self, protocol: Any) -> Any:
        if self._base:
            return _given, (self._base, dict(self.arguments))
        return super().__reduce_ex__(protocol)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> dict[str, Any]:
        return {"type": "is-instance", "cls": cls}


def _given(law: WeightLaw, arguments: Mapping[str, Any]) -> WeightLaw:
    return law.given(**arguments)


def algorithm(
    name: str,
    *,
    guarantee: ClaimSource | Sequence[ClaimSource] | None = None,
    needs: Iterable[str] = (),
    families: Iterable[str] = (),
    records: Iterable[str] = (),
    skip: Callable[..., str | None] | None = None,
) -> Callable[[Callable[..., None]], Algorithm]:
    """Make an Algorithm from a function `(game, **parameters)`.

    `guarantee` is a Guarantee, or a function of the instance and the parameters that returns one or
    None. It may also be, or return, a list, whose first is the headline. `needs` unlocks "weights",
    "rank", "structure", "matroid", "features" or a setting's advice. `records` names what it passes
    to `game.record`. With `families`, the algorithm is skipped on all other matroids. It runs on a
    constraint that is no matroid only if they name it or hold "any". `skip` is a function of the
    matroid that returns any further reason to skip it.

    >>> import secbench
    >>> @secbench.algorithm("first", guarantee=secbench.Guarantee(probability=1))
    ... def first(game):
    ...     game.accept(next(game))
    >>> secbench.evaluate(first, {"matroid": "uniform", "n": 5, "rank": 1}).summary["verdict"][0]
    'refuted'
    """
    check_name(name)
    claimed: Any = guarantee
    return lambda function: Algorithm(
        name, function, claimed, words(needs), words(families), records=words(records), skip=skip
    )


def claim(name: str) -> Callable[[Callable[..., Claimed]], Claim]:
    """Name a function like a guarantee function, so that any algorithm's `claims` can list it.

    >>> import secbench
    >>> @secbench.claim("fills-up")
    ... def fills_up(instance):
    ...     return secbench.Guarantee(metric="accepted", always=instance.rank)
    >>> rule = {"name": "first-fit", "claims": [fills_up]}
    >>> results = secbench.evaluate(rule, {"generator": "hat", "claws": 2}, trials=10)
    >>> results.claims[["claim", "verdict"]].values.tolist()
    [['fills-up', 'consistent']]
    """
    check_name(name)
    return lambda function: Claim(name, function)


def generator(name: str) -> Callable[[Callable[..., Instance]], InstanceGenerator]:
    """Make an InstanceGenerator from a function `(rng, **parameters)`.

    >>> import secbench
    >>> @secbench.generator("ladder")
    ... def ladder(rng, n: int = 3):
    ...     return secbench.make_instance(matroid="uniform", n=n, rank=1, weights=range(n))
    >>> secbench.make_instance(generator="ladder", n=4, plugins=[ladder]).optimum.tolist()
    [3]
    """
    check_name(name)
    return lambda function: InstanceGenerator(name, function)


def weight_law(
    name: str, *, distribution: Any = None, tail: Tail | Callable[..., Tail | None] | None = None
) -> Callable[[Callable[..., Iterable[float]]], WeightLaw]:
    """Make a WeightLaw, for `weights = "name"`, from a function `(rng, n, **parameters)`.

    If the weights are independent, `distribution` may be their law, with `cdf` and `ppf` as in
    scipy. `tail` is "light" if there are no rare, large weights, and "heavy" if they have no
    variance. Either may be a function of some of the law's parameters.

    >>> import secbench
    >>> @secbench.weight_law("twos")
    ... def twos(rng, n):
    ...     return [2] * n
    >>> secbench.make_instance(generator="free", n=2, weights="twos", plugins=[twos]).weights
    array([2., 2.])
    """
    check_name(name)
    declared: Any = tail
    return lambda function: WeightLaw(name, function, distribution, declared)


def matroid(name: str) -> Callable[[Family], Family]:
    """Name a Matroid subclass. Its constructor's arguments become its parameters.

    >>> import secbench
    >>> @secbench.matroid("at-most-two")
    ... class AtMostTwo(secbench.Matroid):
    ...     def is_independent(self, elements):
    ...         return len(elements) <= 2
    >>> secbench.make_instance(matroid="at-most-two", n=5, plugins=[AtMostTwo]).rank
    2
    """
    return _naming(name, "matroid")


def constraint(name: str) -> Callable[[Family], Family]:
    """Name a Constraint subclass that is no matroid. Its constructor's arguments are its keys.

    >>> import secbench
    >>> @secbench.constraint("no-neighbours")
    ... class NoNeighbours(secbench.Constraint):
    ...     def is_independent(self, elements):
    ...         return not any(e + 1 in elements for e in elements)
    >>> path = {"constraint": "no-neighbours", "n": 3, "weights": [2, 3, 2]}
    >>> secbench.make_instance(**path, plugins=[NoNeighbours]).optimum.tolist()
    [0, 2]
    """
    return _naming(name, "constraint")


def _naming(name: str, kind: str) -> Callable[[Family], Family]:
    check_name(name)

    def mark(cls: Family) -> Family:
        base = Matroid if kind == "matroid" else Constraint
        if not (isinstance(cls, type) and issubclass(cls, base)):
            raise TypeError(f'the {kind} "{name}" must be a subclass of secbench.{base.__name__}')
        if kind == "constraint" and cls._is_greedy:
            raise TypeError(f'"{name}" is a Matroid, so name it with @secbench.matroid')
        if cls.is_independent is Constraint.is_independent:
            raise TypeError(f'the {kind} "{name}" must define is_independent(self, elements)')
        cls.family = name
        _note(cls)
        return cls

    return mark


@contextmanager
def noting_decorated() -> Iterator[list[Decorated]]:
    """Yield a list of the plugins that modules make as they are imported meanwhile."""
    token = _decorated.set(noted := list[Decorated]())
    try:
        yield noted
    finally:
        _decorated.reset(token)


def _note(plugin: object) -> None:
    if (noted := _decorated.get()) is not None:
        frames = (f for f, _ in walk_stack(sys._getframe()) if f.f_code.co_name == "<module>")
        noted.append((plugin, next((f.f_globals.get("__name__", "") for f in frames), "")))


def source_file(plugin: NamedFunction[Any]) -> str | None:
    """Return the file in which a plugin's function is written."""
    code = _code_of(plugin)
    return None if code is None else code.co_filename


def definition_place(plugin: NamedFunction[Any]) -> str:
    """Return the file and line at which a plugin's function begins."""
    code = _code_of(plugin)
    if code is None:
        return ""
    return place_in([FrameSummary(code.co_filename, code.co_firstlineno, "")], code.co_filename)


def _public_methods(cls: type) -> list[str]:
    """Return the methods that a class's own constructor does not name."""
    called = getattr(getattr(cls.__init__, "__code__", None), "co_names", ())  # type: ignore[misc]
    methods = [name for name, _ in inspect.getmembers(cls, inspect.isfunction)]
    public = [name for name in methods if not name.startswith("_") or name == "__call__"]
    return [] if set(called) & set(public) else public


def _code_of(plugin: NamedFunction[Any]) -> CodeType | None:
    return getattr(getattr(plugin.function, "func", plugin.function), "__code__", None)


def check_tail(tail: object) -> None:
    if tail not in ("light", "heavy", None):
        raise ValueError(f'tail is "light" or "heavy", not {brief(tail)}')


def words(words: Iterable[str]) -> tuple[str, ...]:
    return (words,) if isinstance(words, str) else tuple(words)


def check_name(name: object) -> None:
    if not isinstance(name, str):
        raise TypeError('the decorator needs a name, as in @secbench.algorithm("my-rule")')
    if not re.fullmatch(r"\S(.*\S)?", name):
        raise ValueError(f"the name {name!r} must be one line, with no space at either end")
