"""Settings, which say how a trial is dealt."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from inspect import signature
from operator import index
from typing import Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from secbench.model.plugins import (
    NEEDS,
    NamedFunction,
    Tail,
    WeightLaw,
    check_name,
    check_tail,
    words,
)

Order: TypeAlias = Literal["random", "listed", "reversed", "heaviest-first", "lightest-first"]


class Mix(tuple[tuple[float, tuple[int, ...]], ...]):
    """Advice about a whole trial: pairs of a share and a set of elements.

    `game.advice` gives the same pairs, with sorted labels in place of the elements.

    >>> Mix([(0.5, [2, 0]), (0.25, [1])])
    ((0.5, (0, 2)), (0.25, (1,)))
    """

    end: int  # above every element

    def __new__(cls, pairs: Iterable[tuple[float, Iterable[int]]]) -> "Mix":
        mix = super().__new__(cls, ((float(s), tuple(sorted(map(index, e)))) for s, e in pairs))
        if any(members and members[0] < 0 for _, members in mix):
            raise ValueError("a Mix holds elements, which are numbered from 0")
        mix.end = max((members[-1] + 1 for _, members in mix if members), default=0)
        return mix


@dataclass(frozen=True, eq=False)
class Deal:
    """What a setting deals for one trial. Whatever it leaves out is as in `secretary`.

    `weights` has a number for each element, and `order` lists the elements as they arrive.
    `advice` maps each name to a value for each element, to one number or a Mix, or to None where
    these parameters offer none. Of two equal weights, the one with the lower entry in `ties` counts
    as heavier. `features` add to the instance's. The algorithm takes `observed` for the weights,
    and is scored on the true ones. `offline` has, for a metric's name, the best value that a rule
    could reach if it saw each trial whole; reports show the first deal's.

    >>> Deal(weights=[3, 1, 2], advice={"hint": [3, 0, 0]}).order is None
    True
    """

    weights: ArrayLike | None = None
    order: ArrayLike | None = None
    advice: Mapping[str, Any] = field(default_factory=dict)
    ties: ArrayLike | None = None
    features: Mapping[str, Any] | None = None
    observed: ArrayLike | None = None
    offline: Mapping[str, float] | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Setting(NamedFunction[Deal]):
    """A function `(rng, instance, **parameters)` that deals one trial."""

    advice: tuple[str, ...] = ()
    prepare: Callable[..., Mapping[str, Any]] | None = None
    tail: Tail | None = None
    attack: Mapping[str, Sequence[Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_tail(self.tail)
        if taken := set(self.advice) & set(NEEDS):
            raise ValueError(f'advice cannot be called "{min(taken)}". Choose another name.')
        known = list(signature(self.function).parameters)[2:] if self.attack else []
        for name, values in self.attack.items():
            if name not in known or not isinstance(values, list | tuple) or not values:
                raise ValueError(
                    f'attack gives a list of values for some parameters of "{self.name}", as in'
                    f' attack={{"error": [0.1, 0.5]}}. Mend its entry "{name}".'
                )


@dataclass(frozen=True)
class SettingFacts:
    """What a guarantee function is told in its parameter `setting`.

    `parameters` include `order`, and give a weight law by its name. `random_order` says whether
    the arrival order is uniformly random, `weights_vary` whether each trial has weights of its
    own, and `advice` lists what is offered. `plugin` is the setting itself, and `laws` are the
    weight laws among its parameters. `observed` says whether the algorithm sees other weights than
    the true ones, `features` lists the instance's and the setting's, and `offline` is the deal's.
    """

    name: str = "secretary"
    parameters: Mapping[str, Any] = field(default_factory=lambda: {"order": "random"})
    random_order: bool = True
    weights_vary: bool = False
    advice: tuple[str, ...] = ()
    plugin: Setting | None = None
    laws: Mapping[str, WeightLaw] = field(default_factory=dict)
    observed: bool = False
    features: tuple[str, ...] = ()
    offline: Mapping[str, float] = field(default_factory=dict)


def setting(
    name: str,
    *,
    advice: Iterable[str] = (),
    prepare: Callable[..., Mapping[str, Any]] | None = None,
    tail: Tail | None = None,
    attack: Mapping[str, Sequence[Any]] | None = None,
) -> Callable[[Callable[..., Deal]], Setting]:
    """Make a Setting from a function `(rng, instance, **parameters)` that returns a Deal.

    `advice` names what its deals offer. `prepare` takes the same arguments, once for each
    instance, and returns parameters that replace the given ones; it may raise InputError. `tail`
    is "light" if the setting adds no rare, large weights to those of its weight laws, and "heavy"
    if its weights have no variance. Without it, further deals are drawn to find out. `attack` has,
    for each parameter that an adversary controls, the values that `check` and `search` should try.

    >>> import secbench
    >>> @secbench.setting("noisy")
    ... def noisy(rng, instance, sigma: float = 0.1):
    ...     return secbench.Deal(weights=instance.weights * rng.lognormal(0, sigma, instance.n))
    >>> hat = {"generator": "hat", "claws": 2}
    >>> secbench.evaluate("singla", hat, settings=noisy, trials=10).summary["setting"].tolist()
    ['noisy']
    """
    check_name(name)
    return lambda function: Setting(
        name, function, words(advice), prepare, tail, dict(attack or {})
    )
