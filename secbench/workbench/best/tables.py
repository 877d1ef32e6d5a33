"""The tables of `secbench best`, for people to read. A caption has a sentence on each line."""

from collections.abc import Sequence

from secbench.report.digits import between, digits_of
from secbench.report.tables.table import Entry, Line, PrintedTable, Section, name
from secbench.workbench.best.api import OBJECTIVES
from secbench.workbench.best.comparison import Bound, Comparison
from secbench.workbench.best.worst_order import WorstOrder

METHOD = [
    "All algorithms play in the secretary setting: fixed weights, random order and no advice.",
    "A worst order is picked on some trials and measured on fresh ones, with a 95% interval.",
    "Among orders that the trials cannot tell apart, the very worst may be missed.",
]
_INFORMATIONS = {
    "blind": "A blind algorithm learns only which sets of arrived elements are independent.",
    "known": "With known, the algorithm learns which element of the matroid each arrival is.",
}
_BRACKETS = (
    "Brackets mark the optimum’s element that is least often accepted or, for weight, the elements"
    " that weigh about 1 while the others weigh about 0."
)
_MARKS = {
    "∗": "Solving ran out of time. More --seconds will narrow these bounds.",
    "†": "Not all weight orders were tried, so a worse one may exist.",
    "‡": "It sees weights, and the bounds are for ordinal algorithms only. Other weights than those"
    " tried may be worse for it.",
}
_PLACES_BESIDE_A_MEASUREMENT = 4


def bounds_table(comparisons: Sequence[Comparison]) -> PrintedTable:
    informations = sorted({information for c in comparisons for information in c.bounds})
    rows = [
        [name(str(c.matroid)), Entry(c.objective), *(_bound(c.bounds.get(i)) for i in informations)]
        for c in comparisons
    ]
    sentences = [
        "Certified bounds on the most that an ordinal algorithm can guarantee in the secretary"
        " setting.",
        *_meanings(comparisons),
        *(_INFORMATIONS[information] for information in informations),
    ]
    head = ["matroid", "objective", *informations]
    return _table(head, [Section("", [], rows, [])], sentences)


def worst_table(comparisons: Sequence[Comparison], with_orders: bool) -> PrintedTable:
    """Return a section for each matroid and objective. The orders themselves are wide."""
    head = ["algorithm", "worst order", "best possible", "information", "orders tried"]
    sentences = list(METHOD)
    if with_orders:
        head.append("heaviest first")
        sentences.append(_BRACKETS)
    else:
        sentences += _meanings(comparisons)
    sections = []
    for c in comparisons:
        rows = [
            [name(algorithm), *_entries(c, w)][: len(head)] for algorithm, w in c.algorithms.items()
        ]
        sections += [Section(f"{c.matroid}: {c.objective}", [], rows, [])] if rows else []
    return _table(head, sections, sentences)


def absence_of(worst: WorstOrder) -> str:
    """Return why there is no value, or "" if there is one."""
    if worst.failure is None:
        return ""
    return "skipped" if worst.failure.kind == "skipped" else "failed"


def _table(head: list[str], sections: list[Section], sentences: list[str]) -> PrintedTable:
    used = "".join(entry.marks for section in sections for row in section.body for entry in row)
    notes = [f"{mark} {meaning}" for mark, meaning in _MARKS.items() if mark in used]
    return PrintedTable(
        list(map(Entry, head)), sections, "\n".join(sentences + notes), section_prefix=""
    )


def _meanings(comparisons: Sequence[Comparison]) -> list[str]:
    objectives = dict.fromkeys(c.objective for c in comparisons)
    return [f"The objective {one} is the {OBJECTIVES[one]}." for one in objectives]


def _bound(bound: Bound | None, most_places: int = 8) -> Entry:
    if bound is None:
        return Entry("")
    return Entry(between(bound.low, bound.high, most_places), marks="∗" * (not bound.is_narrow))


def _entries(c: Comparison, worst: WorstOrder) -> Line:
    order = Entry(_order_text(c, worst))
    if worst.failure:
        return [Entry(absence_of(worst)), Entry(""), Entry(""), Entry(""), order]
    marks = "†" * (worst.orders_tried < worst.orders) + "‡" * ("weights" in worst.needs)
    bound = c.bound_of(worst)
    return [
        Entry(*digits_of(*worst.estimate), marks=marks, is_number=True),
        _bound(bound, _PLACES_BESIDE_A_MEASUREMENT) if bound else Entry("none"),
        Entry(worst.bounded_by or "weights"),
        Entry(f"{worst.orders_tried:,} of {worst.orders:,}"),
        order,
    ]


def _order_text(c: Comparison, worst: WorstOrder) -> str:
    if worst.instance is None:
        return ""
    order = worst.instance.order.tolist()
    names = [str(c.matroid.instance.names[e]) for e in order]
    if worst.element is not None:
        last = order.index(worst.element)
        first = 0 if c.objective == "weight" else last
        names[first] = f"[{names[first]}"
        names[last] += "]"
    return ", ".join(names)
