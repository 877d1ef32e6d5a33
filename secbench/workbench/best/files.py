"""The folder that `secbench best` writes."""

import re
from collections.abc import Sequence
from pathlib import Path

from secbench.report.csv_files import write_csv
from secbench.workbench.best import tables
from secbench.workbench.best.comparison import Comparison
from secbench.workbench.evidence import writing_to

_OWN_FILE = re.compile(r"(best-possible|worst-orders(-\d+)?)\.(csv|tex|pdf|png|svg)")


def write_files(comparisons: Sequence[Comparison], folder: Path) -> None:
    """Replace the tables and the figure in a folder that the caller has claimed."""
    with writing_to(folder):
        for path in list(folder.iterdir()):
            if _OWN_FILE.fullmatch(path.name):
                path.unlink()
        write_csv(tables.bounds_frame(comparisons), folder / "best-possible.csv")
        _write_latex(tables.bounds_table(comparisons), folder / "best-possible.tex")
        if any(comparison.algorithms for comparison in comparisons):
            from secbench.workbench.best.figure import save_figures  # matplotlib is slow to load

            write_csv(tables.worst_frame(comparisons), folder / "worst-orders.csv")
            _write_latex(tables.worst_table(comparisons, False), folder / "worst-orders.tex")
            save_figures(comparisons, folder / "worst-orders")


def _write_latex(table: tables.TextTable, path: Path) -> None:
    path.write_text(tables.latex(table), encoding="utf-8")
