"""Annotations that name their types in quotes, or import them for type checkers alone."""

import sys

import pytest

import secbench
from support.commands import write

FREE = {"generator": "free", "n": 4}
PLUGIN = """
{future}
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

import secbench

if TYPE_CHECKING:
    from decimal import Decimal
    from secbench import Game, Guarantee, Instance

def claim(instance: Instance, shares) -> Guarantee:
    return secbench.Guarantee(probability=float(shares[0]))

@secbench.algorithm("rule", guarantee=claim)
def rule(game: Game, shares: {annotation}, how: Literal["all"] = "all") -> None:
    assert isinstance(shares[0], Fraction)
    for e in game:
        game.accept(e)
"""
LAZY = pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are lazy from 3.14 on")
futures = pytest.mark.parametrize(
    "future", ["from __future__ import annotations", pytest.param("", marks=LAZY)]
)


def evaluate(folder, **words):
    file = write(folder / "rule.py", PLUGIN.format(**words))
    return secbench.evaluate({"name": "rule", "shares": ["1/4"]}, FREE, plugins=file, trials=9)


@futures
@pytest.mark.parametrize("annotation", ["list[Fraction]", 'list["Fraction"]', '"list[Fraction]"'])
def test_only_the_parameters_types_are_needed(tmp_path, future, annotation):
    row = evaluate(tmp_path, future=future, annotation=annotation).summary.iloc[0]
    assert (row["status"], row["guarantee"]) == ("ok", 0.25)


@futures
@pytest.mark.parametrize("annotation", ["list[Decimal]", 'list["Decimal"]'])
def test_a_parameters_type_that_is_not_imported_is_named(tmp_path, future, annotation):
    with (
        pytest.warns(
            RuntimeWarning, match='parameter "shares".*Decimal.*outside any TYPE_CHECKING'
        ),
        pytest.raises(secbench.InputError, match="It may be in"),
    ):
        evaluate(tmp_path, future=future, annotation=annotation)
