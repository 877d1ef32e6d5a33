"""The element of the optimum that an algorithm treats worst."""

from typing import NamedTuple

import numpy as np

from secbench.analysis.intervals import count_bounds
from secbench.report.digits import counted
from secbench.workbench.playing.cases import Case
from secbench.workbench.playing.scores import Refutation, optimum_counts


class Victim(NamedTuple):
    """`place` is 1 for the heaviest. Where weights vary, it counts within each trial's optimum."""

    element: int | None
    place: int
    text: str


def victim_of(case: Case) -> Victim | None:
    """Return the element that is accepted least, if the trials single one out."""
    counts, chances = optimum_counts(case)
    if not counts.size:
        return None
    least = int(np.argmin((counts + 0.5) / (chances + 1)))
    high = count_bounds(int(counts[least]), int(chances[least]), 0.01 / len(counts))[1]
    if len(counts) > 1 and high >= counts.sum() / chances.sum():
        return None
    if case.tally.weights_vary:
        return Victim(None, least + 1, f"the {_ordinal(least + 1)}heaviest of each optimum")
    instance = case.instance
    element = int(instance.optimum[least])
    place = int(np.flatnonzero(instance.order == element)[0]) + 1
    name = "" if instance.names[element] == str(element) else f" ({instance.names[element]})"
    text = f"element {element}{name}, the {_ordinal(place)}heaviest of {instance.n:,}"
    return Victim(element, place, text)


def refutation_text(found: Refutation, case: Case) -> str:
    """Return a refutation's evidence, and which element suffers."""
    if found.trial is not None:
        return found.evidence
    evidence = f"{found.evidence}, in {counted(case.tally.trials, 'trial')}"
    victim = victim_of(case) if case.n > 1 and found.has_victim else None
    return f"{evidence}; the victim is {victim.text}" if victim else evidence


def _ordinal(place: int) -> str:
    ending = "th" if place % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(place % 10)
    return "" if place == 1 else f"{place:,}{ending or 'th'} "
