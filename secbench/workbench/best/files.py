"""The folder that `secbench best` writes."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from secbench.model.instance import weights_of
from secbench.planning.experiment import Experiment
from secbench.report.csv_files import write_csv
from secbench.report.mathematics import Typesetter
from secbench.report.staging import replacing, write_text
from secbench.report.tables.table import PrintedTable
from secbench.report.tables.tabular import latex_pages
from secbench.workbench.best.comparison import Comparison
from secbench.workbench.best.tables import bounds_table, worst_table


def write_files(experiment: Experiment, comparisons: Sequence[Comparison], folder: Path) -> None:
    """Replace the tables and the figure in a folder that the caller has claimed."""
    labels = Typesetter({"experiment": {"math": experiment.math, "labels": experiment.labels}})
    with replacing(folder, "best") as stage:
        write_csv(pd.DataFrame(_bound_rows(comparisons)), stage.path / "best-possible.csv")
        _write_latex(bounds_table(comparisons), labels, stage.path / "best-possible")
        if any(comparison.algorithms for comparison in comparisons):
            _write_worst_orders(comparisons, labels, stage.path / "worst-orders")


def _write_worst_orders(comparisons: Sequence[Comparison], labels: Typesetter, stem: Path) -> None:
    from secbench.report.figures.style import save_figure  # matplotlib is slow to load
    from secbench.workbench.best.figure import CAPTION, figures

    frame = pd.DataFrame(row for c in comparisons for row in _worst_rows(c))
    write_csv(frame.astype({"element": "Int64"}), stem.with_suffix(".csv"))
    _write_latex(worst_table(comparisons, with_orders=False), labels, stem)
    write_text(stem.with_suffix(".txt"), f"{CAPTION}\n")
    for number, figure in enumerate(figures(comparisons, labels), 1):
        save_figure(figure, _page(stem, number))


def _write_latex(table: PrintedTable, labels: Typesetter, stem: Path) -> None:
    for number, text in enumerate(latex_pages(table, labels), 1):
        write_text(_page(stem, number).with_suffix(".tex"), text)


def _page(stem: Path, number: int) -> Path:
    return stem if number == 1 else stem.with_name(f"{stem.name}-{number}")


def _bound_rows(comparisons: Sequence[Comparison]) -> Iterator[dict[str, Any]]:
    for c in comparisons:
        for information, (low, high, _) in c.bounds.items():
            yield _first_columns(c) | {"information": information, "low": low, "high": high}


def _worst_rows(c: Comparison) -> Iterator[dict[str, Any]]:
    for name, worst in c.algorithms.items():
        bound, instance, failure = c.bound_of(worst), worst.instance, worst.failure
        yield _first_columns(c) | {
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


def _first_columns(c: Comparison) -> dict[str, Any]:
    matroid = c.matroid
    return {"matroid": matroid.name, "n": matroid.n, "rank": matroid.rank, "objective": c.objective}
