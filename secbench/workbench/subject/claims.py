"""Choosing the algorithm on which a claim is examined."""

import inspect
from collections.abc import Mapping
from typing import Any

from secbench.errors import InputError
from secbench.loading.kinds import Plugin
from secbench.planning.claims import LacksRecord
from secbench.workbench.playing.cases import Case
from secbench.workbench.subject.under_test import UnderTest, plugin_of, with_parameters

STAND_IN = "secbench:dynamic-thinning"
_MEND = "Name the algorithm that it is about with --algorithm."


def with_algorithm(
    claim: UnderTest, algorithm: object, parameters: Mapping[str, Any]
) -> tuple[UnderTest, bool]:
    """Return an algorithm that makes the claim, and whether it only stands in.

    It is the one that is named, or else the only one in the claim's own file or package.
    """
    plugin = claim.plugin
    beside = [p for p in claim.registry.of_kind("algorithm") if _is_beside(p, plugin)]
    is_stand_in = algorithm is None and len(beside) != 1
    if algorithm is None:
        algorithm = STAND_IN if is_stand_in else beside[0].name
    tested = plugin_of(algorithm, ("algorithm",), claim.sources, claim.seed, ())
    for wanted in list(inspect.signature(plugin.target.function).parameters.values())[1:]:
        is_needed = wanted.default is wanted.empty and wanted.kind is not wanted.VAR_KEYWORD
        if is_needed and wanted.name not in (*tested.plugin.parameters, "setting"):
            raise InputError(
                f'"{plugin.name}" takes the parameter "{wanted.name}", which'
                f" {tested.plugin.name} lacks. {_MEND}"
            )
    tested = with_parameters(tested, {**parameters, "claims": [plugin.name]})
    return tested, is_stand_in


def refuse_lacking_records(cases: list[Case]) -> None:
    for case in cases:
        if isinstance(case.cell.unplayable, LacksRecord):
            raise InputError(f"{case.cell.unplayable.cause}. {_MEND}")


def _is_beside(algorithm: Plugin, claim: Plugin) -> bool:
    return algorithm.origin == claim.origin and not claim.origin.is_python
