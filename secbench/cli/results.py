"""The result table in the terminal."""

from math import isnan
from typing import Any

from secbench.analysis.results import FAILED, Results
from secbench.cli.console import print_table, printable

_MOST_ROWS = 200
_MOST_MESSAGES = 20


def print_results(results: Results) -> None:
    """Print the cells by instance, then whatever was refuted, failed or skipped."""
    summary = results.summary
    lines: list[list[str]] = []
    for name, group in summary.head(_MOST_ROWS).groupby("instance_variant", sort=False):
        first = group.iloc[0]
        size = "" if isnan(first["n"]) else f": n = {first['n']:,.0f}, rank {first['rank']:,.0f}"
        lines += [[f"{name}{size}"], *(_line(row) for row in group.to_dict("records"))]
    print_table(["algorithm", "weight fraction", "min probability", "claim", "verdict"], lines)
    if len(summary) > _MOST_ROWS:
        print(f"… and {len(summary) - _MOST_ROWS:,} more cells, in summary.csv.")

    refuted, failed = summary["verdict"] == "refuted", summary["status"].isin(FAILED)
    skipped = summary["status"] == "skipped"
    for chosen in (skipped, refuted, failed):
        for row in summary[chosen].head(_MOST_MESSAGES).to_dict("records"):
            where = f"{row['algorithm_variant']} on {row['instance_variant']}"
            print(printable(f"{_state(row)}: {where}: {row['message']}"))
    cells = "1 cell" if len(summary) == 1 else f"{len(summary):,} cells"
    print(
        f"\n{cells} on the {results.manifest['engine']} engine: {refuted.sum()}"
        f" refuted, {failed.sum()} failed, {skipped.sum()} skipped. Intervals are 95%."
    )
    if results.folder:
        print(f"Report: {results.folder / 'report.html'}")


def _line(row: dict[Any, Any]) -> list[str]:
    claim = ""
    if not isnan(row["guarantee"]):
        kind = "weight " if row["guarantee_kind"] == "weight" else ""
        claim = f"{kind}{'=' if row['guarantee_exact'] else '≥'} {row['guarantee']:.4f}"
    measured = [_interval(row, measure) for measure in ("weight_fraction", "min_probability")]
    return [row["algorithm_variant"], *measured, claim, _state(row)]


def _state(row: dict[Any, Any]) -> str:
    return str(row["verdict"] if row["status"] == "ok" else row["status"])


def _interval(row: dict[Any, Any], measure: str) -> str:
    value, low, high = (row[measure + side] for side in ("", "_low", "_high"))
    if isnan(value):
        return "-"
    digits = 4 if high - low < 0.005 else 3
    return f"{value:.{digits}f} [{low:.{digits}f}, {high:.{digits}f}]"
