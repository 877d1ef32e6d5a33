"""What the table of one measure holds: a row for each instance, and a column for each algorithm."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import isnan
from statistics import median_high

import pandas as pd

from secbench.analysis.leads import FALSE_LEAD
from secbench.analysis.measures import MEASURES
from secbench.analysis.results import FAILED, metrics_of
from secbench.report.columns import names_settings, unnamed_parameters
from secbench.report.digits import Row, absence, digits_of, estimate_of, is_unsettled
from secbench.report.tables.guarantees import CLAIMED, claim_on, guarantee_entry
from secbench.report.tables.table import Entry, Line, Section, Table, name

_MOST_ROWS = 120
_MOST_COLUMNS = 36
_TITLES = {
    "weight_fraction": "Expected accepted weight as a fraction of the optimum’s",
    "competitive_ratio": "Competitive ratio (lower is better)",
    "min_probability": "Least acceptance probability in the optimum",
}
_WHERE_WEIGHTS_VARY = (
    "Where weights vary, the expected accepted weight is compared with the expected optimum.",
    "Where weights vary, it is over each trial’s heaviest optimal element, its second and so on.",
)
_FACTS = ("information", "guarantee")
_REFUTED, _PARTIAL = "†", "‡"
_MARKS = {
    CLAIMED: "Where a column has the mark {}, its guarantee is claimed only for those entries.",
    _REFUTED: "The mark {} says that the guarantee is refuted.",
    _PARTIAL: "A worst case with {} leaves out skipped instances, so it is not comparable.",
}


def measures_of(summary: pd.DataFrame) -> list[str]:
    queries = ["queries_max"] if summary["queries_max"].notna().any() else []
    return [*MEASURES, *queries, *metrics_of(summary)]


def table_of(summary: pd.DataFrame, worst: pd.DataFrame, measure: str, leaders: set[str]) -> Table:
    """Return a measure's table, turned if the algorithms are many. `leaders` names cells."""
    algorithms, instances = (
        list(summary[column].unique()) for column in ("algorithm_variant", "instance_variant")
    )
    turned = len(algorithms) > (12 if len(instances) <= 4 else max(len(instances), _MOST_COLUMNS))
    algorithms = algorithms[: _MOST_ROWS if turned else _MOST_COLUMNS]
    instances = instances[: _MOST_COLUMNS if turned else _MOST_ROWS]
    most_settings = _MOST_ROWS // len(algorithms if turned else instances)
    settings = summary["setting_variant"].unique()[:most_settings]
    bold = leaders if measure in ("weight_fraction", "competitive_ratio") else set()
    grids = []
    for setting in settings:
        cells, cases = (_by_algorithm(frame, setting) for frame in (summary, worst))
        columns = [
            _column(cells[algorithm], cases[algorithm][0], instances, measure, bold)
            for algorithm in algorithms
        ]
        last = "least mean" if measure.startswith("metric.") else "worst case"
        stub = [*map(Entry, _FACTS), *map(name, instances), Entry(last)]
        grids.append([list(line) for line in zip(stub, *columns, strict=True)])

    remarks = [*_opening(summary, measure)]
    kept = _telling_rows(grids, remarks)
    titles = _titles(summary)[: len(settings)] if names_settings(summary) else [""]
    if turned:
        head = [Entry(""), *(name(grids[0][number][0].text) for number in kept)]
        sections = [
            Section(title, [], _turned([grid[number] for number in kept], algorithms), [])
            for title, grid in zip(titles, grids, strict=True)
        ]
    else:
        head = [Entry(""), *map(name, algorithms)]
        sections = [_section(title, grid, kept) for title, grid in zip(titles, grids, strict=True)]
    table = Table(head, sections, "")
    remarks += _legend(table)
    if any(is_unsettled(row, measure) for row in summary.to_dict("records")):
        remarks.append("Where trials lack a variance, no interval pins the value down.")
    if (shown := len(algorithms) * len(instances) * len(settings)) < len(summary):
        remarks.append(f"Shows {shown:,} of {len(summary):,} cells; the worst case is over all.")
    if measure == "min_probability":
        remarks += list(worst.loc[worst["failed"] == 0, "note"].unique())
    return replace(table, caption=" ".join(filter(None, remarks)))


def _titles(summary: pd.DataFrame) -> list[str]:
    """Return each setting's name, with the parameters that the name leaves out."""
    rest = unnamed_parameters(summary)
    firsts = summary.drop_duplicates("setting_variant")
    return [
        f"{variant} [{rest[label]}]" if label in rest else variant
        for label, variant in zip(firsts["setting"], firsts["setting_variant"], strict=True)
    ]


def _by_algorithm(frame: pd.DataFrame, setting: str) -> dict[str, list[Row]]:
    rows: dict[str, list[Row]] = {}
    for row in frame[frame["setting_variant"] == setting].to_dict("records"):
        rows.setdefault(row["algorithm_variant"], []).append(row)
    return rows


def _column(
    cells: Sequence[Row], worst: Row, instances: list[str], measure: str, bold: set[str]
) -> list[Entry]:
    """Return one algorithm's facts, its entry on each instance, and its worst case."""
    guarantee = guarantee_entry(cells, measure)
    by_instance = {row["instance_variant"]: row for row in cells}
    shown = [by_instance[instance] for instance in instances]
    places = median_high(len(_number(row, measure).text.partition(".")[2]) for row in shown)
    entries = [Entry(cells[0]["information"], is_name=True), guarantee]
    for row in shown:
        marks = CLAIMED * (CLAIMED in guarantee.detail and claim_on(row, measure) is not None)
        marks += _REFUTED * (row["verdict"] == "refuted")
        entry = _number(row, measure, places)._replace(marks=marks, bold=row["cell"] in bold)
        entries.append(Entry(why) if (why := absence(row, measure)) else entry)
    if measure == "queries_max":
        worst = {measure: pd.Series([row[measure] for row in cells]).max()}
    statuses = {row["status"] for row in cells}
    if statuses & set(FAILED):
        return [*entries, Entry("failed")]
    if isnan(worst[measure]):
        return [*entries, Entry("skipped" if statuses == {"skipped"} else "–")]
    last = _number(worst, measure, places)
    return [*entries, last._replace(marks=_PARTIAL * ("skipped" in statuses))]


def _number(row: Row, measure: str, places: int = 0) -> Entry:
    if measure == "queries_max":
        return Entry(f"{row[measure]:,.0f}", is_number=True)
    return Entry(*digits_of(*estimate_of(row, measure), places), is_number=True)


def _telling_rows(grids: list[list[Line]], remarks: list[str]) -> list[int]:
    """Return the numbers of the rows to keep. A fact that holds in all columns becomes a remark."""
    kept = []
    for number in range(len(grids[0])):
        first, *others = {entry for grid in grids for entry in grid[number][1:]}
        if others or first.is_number or first.text == "failed":
            kept.append(number)
        elif number < len(_FACTS):
            fact = f"{first.text} {first.detail}".strip()
            remarks.append(f"The {_FACTS[number]} is {fact} throughout." * (fact != "none"))
        elif number < len(grids[0]) - 1:
            remarks.append("Instances on which nothing was measured are left out.")
    remarks[:] = dict.fromkeys(remarks)
    return kept or [len(grids[0]) - 1]


def _section(title: str, grid: list[Line], kept: list[int]) -> Section:
    facts = [grid[number] for number in kept if number < len(_FACTS)]
    body = [grid[number] for number in kept if len(_FACTS) <= number < len(grid) - 1]
    return Section(title, facts, body, [grid[-1]] if len(grid) - 1 in kept else [])


def _turned(lines: list[Line], algorithms: list[str]) -> list[Line]:
    columns = zip(*(line[1:] for line in lines), strict=True)
    return [[name(label), *column] for label, column in zip(algorithms, columns, strict=True)]


def _opening(summary: pd.DataFrame, measure: str) -> Iterator[str]:
    if measure == "queries_max":
        yield "The most independence queries in any one trial."
    elif measure.startswith("metric."):
        yield f"Mean of the metric {measure.removeprefix('metric.')}, with 95% intervals."
    else:
        yield f"{_TITLES[measure]}, with 95% intervals."
        if summary["weights_vary"].any():
            yield _WHERE_WEIGHTS_VARY[measure == "min_probability"]
    if measure.startswith("metric."):
        last = "least mean"
        yield "An instance that was not tried may have a lower mean than the least here."
    else:
        last = "worst case"
        yield "An instance that was not tried may be worse than the worst case."
    if measure != "queries_max" and summary["instance_variant"].nunique() > 1:
        yield f"The {last} is corrected for selection bias, so it need not equal an entry."


def _legend(table: Table) -> Iterator[str]:
    entries = [entry for line in table.lines for entry in line]
    if any(entry.bold for entry in entries):
        yield (
            "Bold: ahead of all others on that instance in a paired test on the same arrival"
            " orders, which can separate entries whose intervals overlap. The chance that any bold"
            f" entry is not truly the best is at most {FALSE_LEAD:.0%}."
        )
    if any(entry.detail.startswith("to ") for entry in entries):
        yield "A guarantee that is given as a range depends on the instance."
    for mark, meaning in _MARKS.items():
        if any(mark in entry.marks for entry in entries):
            yield meaning.format(mark)
