"""Contention resolution on any matroid, by exchanges among the sets of the mix."""

from functools import lru_cache
from typing import Any, TypeAlias

import secbench
from secbench_algorithms.other_settings.conditions import contention_mix

Labels: TypeAlias = frozenset[secbench.Label]


def selectability(
    instance: secbench.Instance, setting: secbench.SettingFacts
) -> secbench.Guarantee | None:
    """With a mix, every active element is accepted with probability at least 1/2."""
    if contention_mix(setting) is None:
        return None
    return secbench.Guarantee(metric="selectability", mean=0.5)


@secbench.algorithm("random-exchange", guarantee=selectability, needs=["weights", "matroid", "mix"])
def random_exchange(game: secbench.Game) -> None:
    """Reconstruction: keep a copy of each set of the mix, and swap what is accepted into all.

    An active arrival draws one of the original sets that hold it, and is accepted if that set's
    copy still does.

    Source: Adamczyk and Włodarczyk, "Random Order Contention Resolution Schemes" (2018), which
    was not at hand.
    """
    mix = game.advice("mix")
    copies = [frozenset(members) for _, members in mix]
    for e in game:
        if game.weight(e) <= 0:
            continue
        label = game.label(e)
        shares = [share if label in members else 0 for share, members in mix]
        if not any(shares) or label not in (drawn := game.rng.choices(copies, shares)[0]):
            continue
        game.accept(e)
        for i, copy in enumerate(copies):
            if label not in copy:
                copies[i] = copy - {_partners(game.matroid, drawn, copy).get(label)} | {label}


@lru_cache(maxsize=4096)
def _partners(
    matroid: secbench.KnownMatroid, drawn: Labels, copy: Labels
) -> dict[secbench.Label, secbench.Label]:
    """Give each member of `drawn` that `copy` spans its own member of `copy` to replace.

    This must not depend on the arrival, so it is the matching that the order of the labels gives.
    """
    spare, basis = copy - drawn, matroid.basis()
    for g in copy:
        basis.add(g, g in spare)
    circuits: dict[secbench.Label, list[secbench.Label]] = {}
    for f in sorted(drawn - copy):
        found = []
        while (last := basis.last_on_circuit(f)) is not None and basis.key(last):
            found.append(last)
            _move(basis, last, 0)  # to the front, so that the next spare member shows
        for g in found:
            _move(basis, g, 1)
        circuits[f] = sorted(found)
    owners: dict[secbench.Label, secbench.Label] = {}

    def place(f: secbench.Label, tried: set[secbench.Label]) -> bool:
        for g in sorted(circuits[f], key=owners.__contains__):  # free ones first
            if g not in tried:
                tried.add(g)
                if g not in owners or place(owners[g], tried):
                    owners[g] = f
                    return True
        return False

    for f in circuits:
        place(f, set())
    return {f: g for g, f in owners.items()}


def _move(basis: Any, label: secbench.Label, key: int) -> None:
    basis.remove(label)
    basis.add(label, key)
