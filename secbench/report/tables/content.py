"""What the table of one measure holds: a row for each instance, and a column for each algorithm."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import isnan
from statistics import median_high

import pandas as pd

from secbench.analysis.drawn_weights import sentences_on_weights
from secbench.analysis.leads import FALSE_LEAD
from secbench.analysis.measure import Measure
from secbench.analysis.measures import COSTS
from secbench.analysis.results import FAILED, Measurements
from secbench.report.columns import names_settings, remarks_on, unnamed_parameters
from secbench.report.digits import Row, absence, digits_of, estimate_of, is_unsettled
from secbench.report.tables.guarantees import CLAIMED, guarantee_entry
from secbench.report.tables.table import Entry, Line, PrintedTable, Section, name

_MOST_ROWS = 120
_MOST_COLUMNS = 36
_FACTS = ("information", "guarantee")
_REFUTED, _PARTIAL = "†", "‡"
_MARKS = {
    CLAIMED: "Where a column has the mark {}, its guarantee is claimed only for those entries.",
    _REFUTED: "The mark {} says that the guarantee is refuted.",
    _PARTIAL: "A worst case with {} leaves out instances with no value, so it is not comparable.",
}


def tabled_measures(results: Measurements) -> list[Measure]:
    most = COSTS["queries_max"]
    return [*results._measures.values(), *[most] * bool(results.summary[most.name].notna().any())]


def table_of(
    summary: pd.DataFrame,
    worst: pd.DataFrame,
    measure: Measure,
    leaders: set[str],
    same_deals: bool = True,
) -> PrintedTable:
    """Return a measure's table, turned if the algorithms are many. `leaders` are cells, in bold."""
    summary, worst = (_without_other_metrics(frame, measure) for frame in (summary, worst))
    algorithms, instances = (
        list(summary[column].unique()) for column in ("algorithm_variant", "instance_variant")
    )
    turned = len(algorithms) > (12 if len(instances) <= 4 else max(len(instances), _MOST_COLUMNS))
    algorithms = algorithms[: _MOST_ROWS if turned else _MOST_COLUMNS]
    instances = instances[: _MOST_COLUMNS if turned else _MOST_ROWS]
    most_settings = _MOST_ROWS // len(algorithms if turned else instances)
    settings = summary["setting_variant"].unique()[:most_settings]
    grids = []
    for setting in settings:
        cells, cases = (_by_algorithm(frame, setting) for frame in (summary, worst))
        columns = [
            _column(cells[algorithm], cases[algorithm][0], instances, measure, leaders)
            for algorithm in algorithms
        ]
        stub = [*map(Entry, _FACTS), *map(name, instances), Entry(_last(measure))]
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
    table = PrintedTable(head, sections, "")
    remarks += _legend(table, same_deals and bool(measure.base.batches) and not measure.is_keyed)
    if any(is_unsettled(row, measure.name) for row in summary.to_dict("records")):
        remarks.append("Where trials lack a variance, no interval pins the value down.")
    if (shown := len(algorithms) * len(instances) * len(settings)) < len(summary):
        remarks.append(f"Shows {shown:,} of {len(summary):,} cells; the worst case is over all.")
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
    cells: Sequence[Row], worst: Row, instances: list[str], measure: Measure, bold: set[str]
) -> list[Entry]:
    """Return one algorithm's facts, its entry on each instance, and its worst case."""
    guarantee = guarantee_entry(cells, measure)
    by_instance = {row["instance_variant"]: row for row in cells}
    shown = [by_instance[instance] for instance in instances]
    places = median_high(len(_number(row, measure).text.partition(".")[2]) for row in shown)
    entries = [Entry(cells[0]["information"], is_name=True), guarantee]
    for row in shown:
        marks = CLAIMED * (CLAIMED in guarantee.detail and measure.claim_in(row) is not None)
        marks += _REFUTED * (row["verdict"] == "refuted")
        entry = _number(row, measure, places)._replace(marks=marks, bold=row["cell"] in bold)
        entries.append(Entry(why) if (why := absence(row, measure.name)) else entry)
    if measure.is_cost:
        worst = {measure.name: pd.Series([row[measure.name] for row in cells]).max()}
    statuses = {row["status"] for row in cells}
    if statuses & set(FAILED):
        return [*entries, Entry("failed")]
    if isnan(worst[measure.name]):
        return [*entries, Entry("skipped" if statuses == {"skipped"} else "–")]
    last = _number(worst, measure, places)
    lacking = {absence(row, measure.name) for row in cells} & {"skipped", "not measured"}
    return [*entries, last._replace(marks=_PARTIAL * bool(lacking))]


def _number(row: Row, measure: Measure, places: int = 0) -> Entry:
    if measure.is_cost:
        return Entry(f"{row[measure.name]:,.0f}", is_number=True)
    return Entry(*digits_of(*estimate_of(row, measure.name), places), is_number=True)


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


def _opening(summary: pd.DataFrame, measure: Measure) -> Iterator[str]:
    definition = measure.wording(bool(summary["weights_vary"].any())).definition
    if measure.is_cost:
        yield f"The {definition}."
    else:
        direction = " (lower is better)" * (measure.better == "lower")
        yield f"{definition[0].upper()}{definition[1:]}{direction}, with 95% intervals."
    yield from remarks_on(measure, summary)
    yield from sentences_on_weights(summary)
    if measure.worst_is_least:
        yield "An instance that was not tried may have a lower mean than the least here."
    else:
        yield "An instance that was not tried may be worse than the worst case."
    if not measure.is_cost and summary["instance_variant"].nunique() > 1:
        last = _last(measure)
        yield f"The {last} is corrected for selection bias, so it need not equal an entry."


def _last(measure: Measure) -> str:
    return "least mean" if measure.worst_is_least else "worst case"


def _without_other_metrics(frame: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """Otherwise each of a report's tables would take longer with each further metric."""
    own = {*measure.columns, f"{measure.name}_trials"}
    return frame[[c for c in frame.columns.tolist() if c in own or not c.startswith("metric.")]]


def _legend(table: PrintedTable, is_paired: bool) -> Iterator[str]:
    entries = [entry for line in table.lines for entry in line]
    if any(entry.bold for entry in entries):
        paired = (
            " in a paired test on the same arrival orders, which can separate entries whose"
            " intervals overlap"
        )
        yield (
            f"Bold: ahead of all others on that instance{paired * is_paired}. The chance that"
            f" any bold entry is not truly the best is at most {FALSE_LEAD:.0%}."
        )
    if any(entry.detail.startswith("to ") for entry in entries):
        yield "A guarantee that is given as a range depends on the instance."
    for mark, meaning in _MARKS.items():
        if any(mark in entry.marks for entry in entries):
            yield meaning.format(mark)
