"""A run's results in the terminal."""

from secbench.analysis.measures import WEIGHT_FRACTION
from secbench.analysis.results import FAILED, objective_of
from secbench.cli.console import print_table, printable
from secbench.report.columns import plain_title
from secbench.report.digits import counted
from secbench.report.overview import cells_table, claims_overview
from secbench.report.ranking import ranking_table, rankings_of
from secbench.report.results import Results

_MOST_ROWS = 200


def print_results(results: Results) -> None:
    """Print the cells by instance, whatever was refuted, failed or skipped, and the worst cases."""
    summary = results.summary
    _print(*cells_table(results, _MOST_ROWS))
    if results.worst["instances"].any():
        objective = objective_of(results)
        by = f" by {plain_title(objective)} ({objective.better} is better)"
        by *= objective is not WEIGHT_FRACTION
        print(printable(f"\nWorst case over the instances, best first{by}:"))
        _print(*ranking_table(rankings_of(summary, results.worst, objective)))
    header, claims, notes = claims_overview(results, _MOST_ROWS)
    if claims:
        print("\nEach claim, with its coarsest resolution:")
        _print(header, claims, notes)
    refuted, failed = summary["verdict"] == "refuted", summary["status"].isin(FAILED)
    skipped = summary["status"] == "skipped"
    print(
        f"\n{counted(len(summary), 'cell')} on the {results.manifest['engine']} engine:"
        f" {refuted.sum()} refuted, {failed.sum()} failed, {skipped.sum()} skipped."
        " Intervals are 95%."
    )
    if results.folder:
        print(printable(f"Report: {results.folder / 'report.html'}"))


def _print(header: list[str], rows: list[list[str]], notes: list[str]) -> None:
    print_table(header, rows)
    for note in notes:
        print(printable(note))
