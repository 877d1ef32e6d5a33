"""Making a setting ready for one instance."""

from collections.abc import Callable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from operator import eq
from typing import Any

from secbench.engine.deal_checks import is_data
from secbench.engine.dealing import Dealer, PreparedSetting, protected, setting_failure
from secbench.engine.own_arguments import bound
from secbench.engine.streams import TrialRandomness, seeded_rng
from secbench.errors import InputError, at, brief
from secbench.failure import Failed
from secbench.loading.content import Content
from secbench.model.instance import Instance, refreshed
from secbench.model.plugins import Tail, WeightLaw
from secbench.model.setting import Deal, Setting, SettingFacts
from secbench.planning.calls import shown_law

_PLAIN = PreparedSetting()


def prepared(
    chosen: tuple[Setting, dict[str, Any]], instance: Instance, stream: int, is_shipped: bool
) -> tuple[PreparedSetting, tuple[str, ...], dict[str, float]]:
    """Return how trials are dealt, the advice on offer and the offline optima, from the first deal.

    An InputError from the setting refuses the experiment. Any other fault raises Failed.
    """
    (setting, given), instance = chosen, protected(instance)
    try:
        with at(f'the setting "{setting.name}"'):
            function, arguments = _function(setting, given, instance, stream)
            randomness = TrialRandomness(stream, setting.name)
            first = function(randomness.of(0), instance)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise Failed(setting_failure(setting.name, setting, error)) from None
    dealing = PreparedSetting(setting.name, given["order"], None, setting, arguments)
    try:
        Dealer(dealing, instance, stream, ()).checked(first)
        offered = _offered(setting, first)
        offline = {str(name): float(value) for name, value in (first.offline or {}).items()}
        is_fixed, content = not randomness.was_used, _content(first)
        if content != _content(function(randomness.of(0), instance)):
            raise InputError("one seed gave two different deals. Take all randomness from rng")
    except (Exception, SystemExit) as error:
        raise Failed(setting_failure(setting.name, setting, error)) from None
    gives: dict[str, Any] = {
        "gives_weights": first.weights is not None,
        "gives_order": first.order is not None,
        "gives_observed": first.observed is not None,
        "features": frozenset(() if first.features is None else first.features),
    }
    if is_fixed and is_shipped:
        dealing = PreparedSetting(setting.name, given["order"], first, **gives)
    elif is_fixed:
        dealing = replace(dealing, fixed=first, **gives)
    else:
        dealing = replace(dealing, **gives, tail=_tail(setting, arguments))
    return dealing, offered, offline


def ignores_weights(
    chosen: tuple[Setting, dict[str, Any]], instance: Instance, stream: int, deals: int
) -> bool:
    """Say whether a setting's first deals are the same on the instance without its weights."""
    (setting, given), bare = chosen, copy(instance)
    bare.weights = None

    def first_deals(on: Instance) -> Iterator[str]:
        function, _ = _function(setting, given, on, stream)
        randomness = TrialRandomness(stream, setting.name)
        return (_content(function(randomness.of(trial), on)) for trial in range(deals))

    try:
        return all(map(eq, first_deals(refreshed(bare)), first_deals(instance)))
    except Exception:  # it has looked for them
        return False


def facts_of(
    setting: Setting,
    given: dict[str, Any],
    dealing: PreparedSetting = _PLAIN,
    advice: tuple[str, ...] = (),
) -> SettingFacts:
    """Return what a guarantee function is told."""
    laws = {name: law for name, law in given.items() if isinstance(law, WeightLaw)}
    parameters = dict(given)
    for name, law in laws.items():
        parameters |= shown_law(name, law)
    is_random = dealing.order == "random" and not dealing.gives_order
    varies = dealing.gives_weights
    facts = SettingFacts(setting.name, parameters, is_random, varies, advice, setting, laws)
    return replace(facts, observed=dealing.gives_observed)


def _function(
    setting: Setting, given: dict[str, Any], instance: Instance, stream: int
) -> tuple[Callable[..., Deal], dict[str, Any]]:
    """Return the function that deals on an instance, and its arguments after `prepare`."""
    arguments = {name: value for name, value in given.items() if name != "order"}
    if setting.prepare:
        rng = seeded_rng("prepare", stream, setting.name)
        arguments |= _table(setting.prepare(rng, instance, **arguments))
    return bound(setting.function, arguments), arguments


def _table(prepared: object) -> Mapping[str, Any]:
    if not isinstance(prepared, Mapping):
        raise TypeError(f"its prepare returned {brief(prepared)}, not a dict of parameters")
    return prepared


def _offered(setting: Setting, deal: Deal) -> tuple[str, ...]:
    if missing := [name for name in setting.advice if name not in deal.advice]:
        raise InputError(f'its deal lacks the advice "{missing[0]}", which it declares')
    if undeclared := [name for name in deal.advice if name not in setting.advice]:
        raise InputError(
            f'its deal has the advice "{undeclared[0]}". Declare that, as in'
            f' @secbench.setting("{setting.name}", advice=["{undeclared[0]}"])'
        )
    return tuple(name for name in setting.advice if deal.advice[name] is not None)


def _content(deal: Deal) -> str:
    """Objects are left out, since equal ones need not look alike."""
    features = {} if deal.features is None else deal.features
    advice = [values for values in deal.advice.values() if values is not None]
    advice += [
        values.tolist() if hasattr(values, "tolist") else values for _, values in features.items()
    ]
    numbers = [values for values in advice if is_data(values)]
    return Content([deal.weights, deal.order, deal.ties, deal.observed, numbers]).digest


def _tail(setting: Setting, arguments: dict[str, Any]) -> Tail | None:
    tails = {setting.tail, *(law.tail for law in arguments.values() if isinstance(law, WeightLaw))}
    return "heavy" if "heavy" in tails else None if None in tails else "light"
