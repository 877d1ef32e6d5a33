"""The tables of `secbench best`: as text for the terminal, as LaTeX, and as data."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from secbench.model.instance import weights_of
from secbench.report.digits import between, interval_text
from secbench.report.tables.latex import LETTER_MACRO, latex_text
from secbench.workbench.best.api import OBJECTIVES
from secbench.workbench.best.comparison import Comparison
from secbench.workbench.best.worst_order import WorstOrder

_PLACES_BESIDE_A_MEASUREMENT = 4
_ROWS_A_PAGE = 40


class TextTable(NamedTuple):
    """A row of one cell heads the rows below it."""

    header: list[str]
    rows: list[list[str]]
    notes: list[str]


def bounds_table(comparisons: Sequence[Comparison]) -> TextTable:
    bounds = [(name, bound) for c in comparisons for name, bound in c.bounds.items()]
    informations = sorted({name for name, _ in bounds})
    rows = []
    for c in comparisons:
        texts = {
            name: between(b.low, b.high) + "*" * (not b.is_narrow) for name, b in c.bounds.items()
        }
        rows.append([str(c.matroid), c.objective, *(texts.get(name, "") for name in informations)])
    notes = [
        "Certified bounds on the most that an ordinal algorithm can guarantee in random order.",
        *(f"{o}: the {OBJECTIVES[o]}." for o in dict.fromkeys(c.objective for c in comparisons)),
    ]
    if not all(bound.is_narrow for _, bound in bounds):
        notes.append("* Solving ran out of time. More --seconds will narrow these bounds.")
    return TextTable(["matroid", "objective", *informations], rows, notes)


def worst_table(comparisons: Sequence[Comparison], with_orders: bool) -> TextTable:
    header = ["algorithm", "worst order", "best possible", "orders tried"]
    rows = []
    for c in comparisons:
        rows += [[f"{c.matroid}: {c.objective}"]] if c.algorithms else []
        for name, worst in c.algorithms.items():
            order = [_order_text(c, worst)] if with_orders else []
            rows.append([name, *_texts(c, worst), *order])
    notes = [
        "A worst order is picked on some trials and measured on fresh ones, with a 95% interval.",
        "Among orders that the trials cannot tell apart, the very worst may be missed.",
        *caveats(comparisons),
    ]
    if with_orders:
        header.append("heaviest first")
        notes.append("In brackets: the least likely element, or the elements that have the weight.")
    return TextTable(header, rows, notes)


def caveats(comparisons: Sequence[Comparison]) -> list[str]:
    """Return what a reader must know of the values that are marked."""
    marks = "".join(marks_of(worst) for c in comparisons for worst in c.algorithms.values())
    meanings = {
        "†": "Not all weight orders were tried, so a worse one may exist.",
        "‡": "The algorithm sees weights, and only a few were tried for each order, so worse ones"
        " may exist. No bound holds for its share of the weight.",
    }
    return [f"{mark} {meaning}" for mark, meaning in meanings.items() if mark in marks]


def marks_of(worst: WorstOrder) -> str:
    marks = "†" * (worst.orders_tried < worst.orders) + "‡" * ("weights" in worst.needs)
    return "" if worst.failure else marks


def absence_of(worst: WorstOrder) -> str:
    """Return why there is no value, or "" if there is one."""
    if worst.failure is None:
        return ""
    return "skipped" if worst.failure.kind == "skipped" else "failed"


def latex(table: TextTable) -> str:
    """Return booktabs tabulars, each of which fits a page."""
    width = len(table.header)

    def line(cells: list[str]) -> str:
        if len(cells) == 1:
            return rf"\multicolumn{{{width}}}{{@{{}}l}}{{\itshape {latex_text(cells[0])}}} \\"
        return " & ".join(map(latex_text, cells)) + r" \\"

    lines = []
    for start in range(0, len(table.rows), _ROWS_A_PAGE):
        lines += [
            rf"{{\small\begin{{tabular}}{{@{{}}{'l' * width}@{{}}}}",
            *(r"\toprule", line(table.header), r"\midrule"),
            *map(line, table.rows[start : start + _ROWS_A_PAGE]),
            *(r"\bottomrule", r"\end{tabular}\par}"),
        ]
    lines.append(rf"{{\footnotesize {latex_text(' '.join(table.notes))}\par}}")
    macro = [LETTER_MACRO] if any("secbenchletter" in text for text in lines) else []
    return "\n".join([r"% Needs \usepackage{booktabs}.", *macro, *lines, ""])


def bounds_frame(comparisons: Sequence[Comparison]) -> pd.DataFrame:
    return pd.DataFrame(
        _matroid_columns(c) | {"information": information, "low": bound.low, "high": bound.high}
        for c in comparisons
        for information, bound in c.bounds.items()
    )


def worst_frame(comparisons: Sequence[Comparison]) -> pd.DataFrame:
    frame = pd.DataFrame(row for c in comparisons for row in _worst_rows(c))
    return frame.astype({"element": "Int64"})


def _worst_rows(c: Comparison) -> Iterator[dict[str, Any]]:
    for name, worst in c.algorithms.items():
        bound, instance, failure = c.bound_of(worst), worst.instance, worst.failure
        yield _matroid_columns(c) | {
            "algorithm": name,
            "status": failure.status if failure else "ok",
            **dict(zip(("worst", "worst_low", "worst_high"), worst.estimate, strict=True)),
            "trials": worst.trials,
            "information": bound and worst.bounded_by,
            "best_low": bound and bound.low,
            "best_high": bound and bound.high,
            "orders": worst.orders,
            "orders_tried": 0 if failure else worst.orders_tried,
            "order": instance and str(instance.order.tolist()),
            "weights": instance and str(weights_of(instance).tolist()),
            "element": worst.element,
            "message": failure and failure.message,
        }


def _matroid_columns(c: Comparison) -> dict[str, Any]:
    matroid = c.matroid
    return {"matroid": matroid.name, "n": matroid.n, "rank": matroid.rank, "objective": c.objective}


def _texts(c: Comparison, worst: WorstOrder) -> list[str]:
    if worst.failure:
        return [absence_of(worst), "", ""]
    best, tried = "none", f"{worst.orders_tried:,} of {worst.orders:,}"
    if bound := c.bound_of(worst):
        best = (
            f"{between(bound.low, bound.high, _PLACES_BESIDE_A_MEASUREMENT)} ({worst.bounded_by})"
        )
    return [interval_text(*worst.estimate) + marks_of(worst), best, tried]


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
