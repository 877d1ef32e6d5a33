"""Deciding whether the two ends of the edges are numbered apart, as users and films are."""

import re

from secbench_instances.files.column_names import name_one_kind, name_two_kinds
from secbench_instances.files.numerals import is_number
from secbench_instances.files.questions import Answer, Doubt, Question
from secbench_instances.files.records import Records, folded

TWO_SIDES = Answer({"bipartite": True}, "a number at both ends of the edges is two vertices")
ONE_SIDE = Answer({"bipartite": False}, "a number at both ends of the edges is one vertex")

_says_nothing = re.compile(r"([a-z]|var|col(umn)?|field|unnamed)?\d*").fullmatch  # V1, x or 0


def sides_of(
    records: Records, ends: list[int], labels: list[list[str]], bipartite: bool | None
) -> tuple[str, str] | None:
    """Return a word for the vertices of each side, or None if there is one set of vertices."""
    if bipartite is not None:
        return (records.sides or ("left", "right")) if bipartite else None
    names = [records.name(j) for j in ends]
    if records.sides or records.starts_with_ends or records.has_one_side:
        return records.sides
    is_nameless = all(_says_nothing(folded(name)) for name in names)
    shared = () if name_one_kind(*names) else set(labels[0]).intersection(labels[1])
    if 2 * sum(map(is_number, shared)) > len(shared):  # only numbers agree by chance
        cause = f"columns {records.listed(ends)} share numbers, and may number different things."
        if name_two_kinds(*names):
            raise Question(f"the {cause}", [TWO_SIDES, ONE_SIDE])
        records.doubts.append(Doubt(f"The {cause}", ONE_SIDE, TWO_SIDES, warns=not is_nameless))
    return None
