"""Algorithms in the order of their worst cases, as the page, the terminal and notebooks show it."""

from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from secbench.analysis.measure import Measure
from secbench.analysis.measures import BUILT_IN, WEIGHT_FRACTION
from secbench.report.columns import names_settings, plain_title
from secbench.report.digits import Row, counted, estimate_of, interval_text, is_unsettled

NOT_COMPARABLE = (
    "Algorithms are ranked only against those with the same setting, information and instances."
)
_MOST_ROWS = 60


@dataclass(frozen=True)
class Ranking:
    """Rows of `results.worst` with the same setting, information and instances, the best first.

    Algorithms that failed somewhere, or have no worst case to go by, are listed but not ranked.
    """

    setting: str
    title: str
    rows: list[Row]
    is_ranked: bool
    objective: Measure

    @property
    def is_contest(self) -> bool:
        return self.is_ranked and len(self.rows) > 1

    @property
    def overlaps(self) -> list[bool]:
        """Say of each row but the last whether its interval overlaps that of the next."""
        _, low, high = self.objective.columns
        return [a[low] <= b[high] and b[low] <= a[high] for a, b in pairwise(self.rows)]


def rankings_of(
    summary: pd.DataFrame, worst: pd.DataFrame, objective: Measure = WEIGHT_FRACTION
) -> list[Ranking]:
    """Divide the worst cases into rankings. Each setting's largest one comes first."""
    ran = summary[summary[objective.name].notna()]
    own = ran.groupby(["setting_variant", "algorithm_variant"])["instance_variant"].agg(frozenset)
    totals = ran.groupby("setting_variant")["instance_variant"].nunique()
    named = names_settings(summary)
    kinds = dict(zip(ran["instance_variant"], ran["constraint"], strict=True))
    groups: dict[str, dict[tuple[str, frozenset[str]], list[Row]]] = {}
    for row in worst.to_dict("records"):
        setting = row["setting_variant"]
        key: tuple[str, frozenset[str]] = (_why_not_ranked(row, objective), frozenset())
        if not key[0]:
            key = (row["information"], own[setting, row["algorithm_variant"]])
        groups.setdefault(setting, {}).setdefault(key, []).append(row)
    return [
        Ranking(
            setting if named else "",
            _title(heading, instances, int(totals[setting]), kinds) if instances else heading,
            rows,
            bool(instances),
            objective,
        )
        for setting, found in groups.items()
        for (heading, instances), rows in sorted(
            found.items(), key=lambda group: (-len(group[0][1]), -len(group[1]))
        )
    ]


def worst_text(row: Row, measure: str) -> str:
    """Return a measure of a row of `results.worst`, or a dash if it has none."""
    return interval_text(*estimate_of(row, measure)) or "–"


def ranked_measures(objective: Measure) -> list[Measure]:
    """Return the measures that a ranking shows."""
    return list({m.name: m for m in (objective, *BUILT_IN.values())}.values())


def only_a_bound(objective: Measure) -> str:
    ratio = ", and the true competitive ratio higher" * (objective is WEIGHT_FRACTION)
    untried = "an instance that was not tried may be worse"
    return f"A measured worst case is only a bound: {untried}{ratio}."


def ranking_table(rankings: list[Ranking]) -> tuple[list[str], list[list[str]], list[str]]:
    """Return a header, rows and notes in plain text. A row of one cell heads the rows below it."""
    objective = rankings[0].objective
    measures = [
        measure for measure in ranked_measures(objective) if measure.name in rankings[0].rows[0]
    ]
    where = "least weight" if objective is WEIGHT_FRACTION else f"worst {plain_title(objective)}"
    header = ["", "algorithm", *map(plain_title, measures), f"{where} on"]
    lines: list[list[str]] = []
    notes: list[str] = []
    room = _MOST_ROWS
    for ranking in rankings:
        if room > 0:
            lines.append([f"Setting {ranking.setting}. " * bool(ranking.setting) + ranking.title])
        for place, row in enumerate(ranking.rows[: max(room, 0)], 1):
            name, numbers = row["algorithm_variant"], (worst_text(row, m.name) for m in measures)
            rank = f"{place}." if ranking.is_contest else ""
            lines.append([rank, name, *numbers, row[f"{objective.name}_instance"]])
            if row["note"]:
                notes.append(f"{name}: {row['note']}" if row["failed"] else row["note"])
        room -= len(ranking.rows)
    if room < 0:
        notes.append(f"Leaves out {counted(-room, 'row')}. All are in worst.csv and results.worst.")
    if sum(ranking.is_ranked for ranking in rankings) > 1:
        notes.append(NOT_COMPARABLE)
    if any(ranking.is_contest and any(ranking.overlaps) for ranking in rankings):
        notes.append("Where intervals overlap, more trials may change the order.")
    return header, lines, [*dict.fromkeys(notes), only_a_bound(objective)]


def _why_not_ranked(row: Row, objective: Measure) -> str:
    if row["failed"]:
        return "Not ranked: failed on some instance"
    if not row["instances"]:
        return "Measured on no instance"
    if not row[f"{objective.name}_instance"]:
        return f"Not ranked: {plain_title(objective)} has no value, or somewhere no interval"
    if is_unsettled(row, objective.name):
        return "Not ranked: the weights have no variance, so the weight fraction may never settle"
    return ""


def _title(information: str, instances: frozenset[str], total: int, kinds: dict[str, str]) -> str:
    """`kinds` has each instance's constraint, which is named unless all are matroids."""
    own = sorted({kinds[instance] for instance in instances})
    which = f" ({'mixing ' * (len(own) > 1)}{', '.join(own)})" * ({*kinds.values()} != {"matroid"})
    if len(instances) == total:
        count = f"{'all ' * (total > 1)}{counted(total, 'instance')}"
    else:
        count = f"only {len(instances):,} of {total:,} instances"
    return f"Information: {information}, on {count}{which}"
