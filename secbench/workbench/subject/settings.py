"""Choosing the settings in which an algorithm is tested."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any, TypeAlias

from secbench.errors import InputError, at
from secbench.model.claims import advice_needed
from secbench.model.setting import Setting
from secbench.planning.calls import plain
from secbench.planning.choices import choices_of
from secbench.planning.experiment import Table
from secbench.planning.from_python import by_name, tables_of
from secbench.workbench.subject.under_test import UnderTest, has_defaults

SettingLike: TypeAlias = str | Setting | Mapping[str, Any]

_HARD_ORDER = "lightest-first"


def setting_plugins(setting: object) -> list[object]:
    """Return the settings from Python among those given, which must be loaded as plugins."""
    return [plugin for table in _tables(setting) for plugin in by_name("setting", table)[1]]


def in_given_settings(tested: UnderTest, setting: object) -> list[UnderTest]:
    """Return a plugin in each setting that a user names. A list of values gives several."""
    found = []
    for table in _tables(setting):
        table, _ = by_name("setting", table)
        with at("setting"):
            for choice in choices_of("setting", table, tested.registry):
                own = {
                    key: plain(choice.call.arguments[key])
                    for key in table
                    if key in choice.call.arguments
                }
                found.append(replace(tested, setting={"name": choice.call.plugin.name, **own}))
    return found


def settings_for(tested: UnderTest, setting: object, tables: list[Table]) -> list[UnderTest]:
    """Return an algorithm in the settings that a user names, or else in those that it needs.

    Those are the ones that offer its advice. One that needs none plays `secretary` or, if it
    claims something only elsewhere, plays there too. A claim for any order is also tried with the
    lightest element first. `tables` are instances on which to ask for claims.
    """
    if setting is not None:
        return in_given_settings(tested, setting)
    settings = tested.registry.of_kind("setting")
    offered = {name for plugin in settings for name in plugin.target.advice}
    advice = advice_needed(tested.plugin.target, offered)
    offering = [
        replace(tested, setting={"name": plugin.name})
        for plugin in settings
        if set(advice) <= set(plugin.target.advice) and has_defaults(plugin)
    ]
    if unready := [each for each in offering if _lacks_values(each, tables)]:
        # The first values of its attack stand in, but only where no other setting will do.
        others = [each for each in offering if each not in unready]
        offering = others or [attacks_on(each)[0][0] for each in unready]
    if advice and not offering:
        raise InputError(
            f"{tested.plugin.name} needs the advice {' and '.join(advice)}, which no setting offers"
            " at its default parameters. Name one with --setting, and its file with --plugin."
        )
    has_claims = tested.plugin.target.guarantee or tested.parameters.get("claims")
    if not (tested.asks_guarantee and has_claims):
        return offering if advice else [tested]
    if not advice and _claims(tested, tables):
        return [tested]
    claimed = [each for each in offering if _claims(each, tables)]
    ordered = [replace(e, setting={**(e.setting or {}), "order": _HARD_ORDER}) for e in claimed]
    rest = [each for each in offering if each not in claimed] if advice else [tested]
    return [*claimed, *(each for each in ordered if _claims(each, tables)), *rest]


def one_setting(
    tested: UnderTest, setting: object, tables: list[Table]
) -> tuple[UnderTest, list[str]]:
    """Return an algorithm in one setting, and a remark if that was chosen for the user."""
    first, *others = settings_for(tested, setting, tables)
    if setting is not None and others:
        raise InputError("give one setting, with one value for each of its parameters.")
    if setting is not None or first.setting is None:
        return first, []
    return first, [f"the setting is {first.setting['name']}. --setting chooses another."]


def attacks_on(tested: UnderTest) -> tuple[list[UnderTest], list[str]]:
    """Return a plugin at the further values that its setting offers for attack, and a remark.

    There are none once the user has given a value for one of those parameters.
    """
    table = tested.setting or {}
    attack = tested.registry.get("setting", table["name"]).target.attack if table else {}
    if not attack or not table.keys().isdisjoint(attack):
        return [], []
    points = [dict(zip(attack, values, strict=True)) for values in product(*attack.values())]
    tried = " and ".join(f"{key} = {', '.join(map(str, attack[key]))}" for key in attack)
    return [replace(tested, setting=table | point) for point in points], [
        f"{table['name']} was also played with {tried}. --set setting.KEY=VALUE fixes one."
    ]


def _lacks_values(tested: UnderTest, tables: list[Table]) -> bool:
    """Say whether a setting that names values to attack refuses to be played without any."""
    try:
        return bool(attacks_on(tested)[0]) and not tested.cases(tables[:3])
    except InputError:
        return True


def _claims(tested: UnderTest, tables: list[Table]) -> bool:
    for some in (tables[:12], tables[12:]):  # most claims show on the first few
        with suppress(InputError):  # the setting takes none of these instances
            if any(case.cell.facts.guarantee for case in tested.cases(some)):
                return True
    return False


def _tables(setting: object) -> list[Table]:
    with at("setting"):
        if not (tables := tables_of("setting", setting)) and setting is not None:
            raise InputError("the list is empty. Name a setting, or leave it out.")
        return tables
