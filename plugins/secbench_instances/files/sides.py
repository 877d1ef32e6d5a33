"""Deciding whether the two ends of the edges are numbered apart, as users and films are."""

from secbench_instances.files.column_names import name_two_kinds
from secbench_instances.files.questions import Answer, Question
from secbench_instances.files.records import Records


def sides_of(records: Records, ends: list[int], bipartite: bool | None) -> tuple[str, str] | None:
    """Return a word for the vertices of each side, or None if there is one set of vertices."""
    if bipartite is not None:
        return (records.sides or ("left", "right")) if bipartite else None
    left, right = (records.columns[j] for j in ends)
    are_unlike = not records.sides and name_two_kinds(*map(records.name, ends))
    if are_unlike and any(
        map(str.isdecimal, set(left) & set(right))
    ):  # only numbers agree by chance
        raise sides_question(f"the columns {records.listed(ends)} seem to hold different things")
    return records.sides


def sides_question(cause: str) -> Question:
    return Question(
        f"{cause}, so a label on both sides may be one vertex or two.",
        [
            Answer({"bipartite": True}, "such a label is two vertices"),
            Answer({"bipartite": False}, "such a label is one vertex"),
        ],
    )
