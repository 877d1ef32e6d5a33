"""Algorithms in the order of their worst cases, as the page, the terminal and notebooks show it."""

from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from secbench.report.columns import names_settings
from secbench.report.digits import Row, counted, estimate_of, interval_text, is_unsettled

ONLY_A_BOUND = (
    "A measured worst case is only a bound: an instance that was not tried may be worse, and the"
    " true competitive ratio higher."
)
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

    @property
    def is_contest(self) -> bool:
        return self.is_ranked and len(self.rows) > 1

    @property
    def overlaps(self) -> list[bool]:
        """Say of each row but the last whether its interval overlaps that of the next."""
        return [
            a["weight_fraction_low"] <= b["weight_fraction_high"] for a, b in pairwise(self.rows)
        ]


def rankings_of(summary: pd.DataFrame, worst: pd.DataFrame) -> list[Ranking]:
    """Divide the worst cases into rankings. Each setting's largest one comes first."""
    ran = summary[summary["weight_fraction"].notna()]
    own = ran.groupby(["setting_variant", "algorithm_variant"])["instance_variant"].agg(frozenset)
    totals = ran.groupby("setting_variant")["instance_variant"].nunique()
    named = names_settings(summary)
    groups: dict[str, dict[tuple[str, frozenset[str]], list[Row]]] = {}
    for row in worst.to_dict("records"):
        setting = row["setting_variant"]
        key: tuple[str, frozenset[str]] = (_why_not_ranked(row), frozenset())
        if not key[0]:
            key = (row["information"], own[setting, row["algorithm_variant"]])
        groups.setdefault(setting, {}).setdefault(key, []).append(row)
    return [
        Ranking(
            setting if named else "",
            _title(heading, instances, int(totals[setting])) if instances else heading,
            rows,
            bool(instances),
        )
        for setting, found in groups.items()
        for (heading, instances), rows in sorted(
            found.items(), key=lambda group: (-len(group[0][1]), -len(group[1]))
        )
    ]


def worst_text(row: Row, measure: str) -> str:
    """Return a measure of a row of `results.worst`, or a dash if it has none."""
    return interval_text(*estimate_of(row, measure)) or "–"


def ranking_table(rankings: list[Ranking]) -> tuple[list[str], list[list[str]], list[str]]:
    """Return a header, rows and notes in plain text. A row of one cell heads the rows below it."""
    measures = ("weight_fraction", "competitive_ratio", "min_probability")
    header = ["", "algorithm", *(m.replace("_", " ") for m in measures), "least weight on"]
    lines: list[list[str]] = []
    notes: list[str] = []
    room = _MOST_ROWS
    for ranking in rankings:
        if room > 0:
            lines.append([f"Setting {ranking.setting}. " * bool(ranking.setting) + ranking.title])
        for place, row in enumerate(ranking.rows[: max(room, 0)], 1):
            name, numbers = row["algorithm_variant"], (worst_text(row, m) for m in measures)
            rank = f"{place}." if ranking.is_contest else ""
            lines.append([rank, name, *numbers, row["weight_fraction_instance"]])
            if row["note"]:
                notes.append(f"{name}: {row['note']}" if row["failed"] else row["note"])
        room -= len(ranking.rows)
    if room < 0:
        notes.append(f"Leaves out {counted(-room, 'row')}. All are in worst.csv and results.worst.")
    if sum(ranking.is_ranked for ranking in rankings) > 1:
        notes.append(NOT_COMPARABLE)
    if any(ranking.is_contest and any(ranking.overlaps) for ranking in rankings):
        notes.append("Where intervals overlap, more trials may change the order.")
    return header, lines, [*dict.fromkeys(notes), ONLY_A_BOUND]


def _why_not_ranked(row: Row) -> str:
    if row["failed"]:
        return "Not ranked: failed on some instance"
    if not row["instances"]:
        return "Measured on no instance"
    if is_unsettled(row, "weight_fraction"):
        return "Not ranked: the weights have no variance, so the weight fraction may never settle"
    return ""


def _title(information: str, instances: frozenset[str], total: int) -> str:
    if len(instances) == total:
        return f"Information: {information}, on {'all ' * (total > 1)}{counted(total, 'instance')}"
    return f"Information: {information}, on only {len(instances):,} of {total:,} instances"
