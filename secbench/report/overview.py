"""The cells of a run as a plain table, for the terminal and for notebooks."""

import pandas as pd

from secbench.analysis.measure import Measure
from secbench.analysis.results import FAILED, Measurements, objective_of, refuted_beside_headline
from secbench.report.columns import (
    has_remark,
    names_settings,
    offline_text,
    place_of,
    plain_title,
    remarks_on,
    size_text,
    state_of,
    unnamed_parameters,
)
from secbench.report.digits import Row, absence, claim_text, estimate_text
from secbench.report.statements import (
    ANOTHER_REFUTED,
    MEANING,
    plain_table,
    resolution_text,
    statements_of,
)

_MOST_MESSAGES = 20


def shown_measures(results: Measurements) -> list[Measure]:
    """Return the measures of a plain table, with the objective first."""
    measures = (measure for measure in results._measures.values() if not measure.inverse_of)
    return list(dict.fromkeys([objective_of(results), *measures]))


def cells_table(results: Measurements, most: int) -> tuple[list[str], list[list[str]], list[str]]:
    """Return a header, the first cells under a row for each instance, and notes on the rest."""
    summary, shown_ones = results.summary, shown_measures(results)
    measures, names = [m.name for m in shown_ones], [plain_title(m) for m in shown_ones]
    named = names_settings(summary)
    places = summary.groupby(["setting_variant", "instance_variant"], sort=False).ngroup()
    shown = places.sort_values(kind="stable")[:most]
    lines: list[list[str]] = []
    beside = refuted_beside_headline(results)
    for _, group in summary.loc[shown.index].groupby(shown):
        rows = group.to_dict("records")
        size = size_text(rows[0]) + offline_text(rows[0])
        lines.append([": ".join(filter(None, [place_of(rows[0], named), size]))])
        lines += [_line(row, measures, row["cell"] in beside) for row in rows]
    rest = len(summary) - most
    notes = [f"… and {rest:,} more cells, in the summary."] if rest > 0 else []
    notes += [f"The setting {s} has {text}." for s, text in unnamed_parameters(summary).items()]
    notes += [remark for measure in shown_ones for remark in remarks_on(measure, summary)]
    notes += [MEANING] * bool(summary["resolution"].notna().any())
    notes += _messages(summary, named)
    return ["algorithm", *names, "guarantee", "verdict", "resolution"], lines, notes


def claims_overview(
    results: Measurements, most: int
) -> tuple[list[str], list[list[str]], list[str]]:
    """Return the table of claims. It has no rows if the table of cells says all of it."""
    claims = results.claims
    says_more = claims["cell"].duplicated() | (claims["claim"] != claims["statement"])
    statements = statements_of(claims) if says_more.any() else []
    header, lines, _ = plain_table(statements[:most])
    rest = len(statements) - most
    return header, lines, [f"… and {rest:,} more claims, in claims.csv."] * (rest > 0)


def _line(row: Row, measures: list[str], is_beside: bool) -> list[str]:
    numbers = ("–" if absence(row, m) else estimate_text(row, m) for m in measures)
    claim = claim_text(row) if row["guarantee_kind"] else ""
    return [
        row["algorithm_variant"],
        *numbers,
        claim,
        ANOTHER_REFUTED if is_beside else state_of(row),
        resolution_text(row["resolution"]),
    ]


def _messages(summary: pd.DataFrame, with_setting: bool) -> list[str]:
    """Return why cells were skipped, need care, were refuted, or failed."""
    status, refuted = summary["status"], summary["verdict"] == "refuted"
    kinds = [("", status == "skipped"), ("note", has_remark(summary)), ("", refuted)]
    return [
        f"{word or state_of(row)}: {row['algorithm_variant']} on {place_of(row, with_setting)}:"
        f" {row['message']}"
        for word, chosen in [*kinds, ("", status.isin(FAILED))]
        for row in summary[chosen].head(_MOST_MESSAGES).to_dict("records")
    ]
