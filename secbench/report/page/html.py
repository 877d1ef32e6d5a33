"""report.html: one file that needs no network."""

import tomllib
from base64 import b64encode
from dataclasses import dataclass
from math import isnan
from typing import Any

import jinja2
import pandas as pd
import tomli_w
from markupsafe import Markup

from secbench.analysis.leads import FALSE_LEAD, Lead
from secbench.analysis.measures import WEIGHT_FRACTION
from secbench.analysis.results import (
    FAILED,
    Measurements,
    met_the_same_deals,
    objective_of,
    refuted_beside_headline,
)
from secbench.analysis.verdicts import FALSE_ALARM
from secbench.progress import printable
from secbench.report import ranking
from secbench.report.columns import (
    has_remark,
    names_settings,
    parameters_text,
    plain_title,
    remarks_on,
    size_text,
    state_of,
    unnamed_parameters,
)
from secbench.report.digits import claim_text, counted, estimate_text, interval_text
from secbench.report.mathematics import Piece, Typesetter
from secbench.report.statements import ANOTHER_REFUTED, MEANING, resolution_text, statements_of

_MOST_CELLS = 3000
_MOST_LISTED = 25
_MOST_DESCRIBED = 100
_LONGEST_TEXT = 100_000


@dataclass(frozen=True)
class Exhibit:
    """A figure as the page shows it. Without `svg`, the caption says why it is left out."""

    name: str
    caption: list[Piece]
    svg: bytes = b""
    inches: float = 0.0


def page_of(
    results: Measurements, worst: pd.DataFrame, leads: list[Lead], exhibits: list[Exhibit]
) -> str:
    summary, run = results.summary, results.manifest["experiment"]
    refuted, failed = summary["verdict"] == "refuted", summary["status"].isin(FAILED)
    skipped = summary["status"] == "skipped"
    troubles = {"refuted": refuted, "failed": failed, "skipped": skipped}
    troubles["remarked"] = has_remark(summary)
    # If the table must leave cells out, it keeps those that need attention.
    kept = (~(refuted | failed)).sort_values(kind="stable").index[:_MOST_CELLS].sort_values()
    objective = objective_of(results)
    measures = list(dict.fromkeys([objective, *results._measures.values()]))
    statements = statements_of(results.claims)
    template = _environment(Typesetter(results.manifest)).get_template("report.html")
    page = template.render(
        manifest=results.manifest,
        run=run,
        text=run["text"][:_LONGEST_TEXT],
        changed_figures=_changed_figures(run),
        total=len(summary),
        trials=int(summary["trials"].sum()),
        claims=int((summary["verdict"] != "none").sum()),
        statements=statements,
        verdicts=dict.fromkeys(refuted_beside_headline(results), ANOTHER_REFUTED),
        opens_with_claims=any(statement.name for statement in statements),
        meaning_of_resolution=MEANING,
        troubles={name: _listed(summary[cells], _MOST_LISTED) for name, cells in troubles.items()},
        rankings=ranking.rankings_of(summary, worst, objective),
        remarks=list(filter(None, worst.loc[worst["failed"] == 0, "note"].unique())),
        setting_parameters=unnamed_parameters(summary),
        leads=leads,
        mixed=summary["information"].nunique() > 1,
        with_settings=names_settings(summary),
        objective=objective,
        is_paired=objective.name in results._batches,
        same_deals=met_the_same_deals(results),
        is_by_weight=objective is WEIGHT_FRACTION,
        only_a_bound=ranking.only_a_bound(objective),
        on_objective=list(remarks_on(objective, summary)),
        ranked_measures=[m for m in ranking.ranked_measures(objective) if m.name in summary],
        measures=measures,
        metrics=[measure for measure in measures if measure.is_metric],
        on_metrics=[remark for measure in measures for remark in remarks_on(measure, summary)],
        exhibits=exhibits,
        cells=summary.loc[kept].to_dict("records"),
        algorithms=_listed(summary.drop_duplicates("algorithm_variant"), _MOST_DESCRIBED),
        instances=_listed(summary.drop_duplicates("instance_variant"), _MOST_DESCRIBED),
        settings=_listed(summary.drop_duplicates("setting_variant"), _MOST_DESCRIBED),
    )
    return printable(page)


def _environment(labels: Typesetter) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("secbench.report.page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "name": lambda text: _typeset(labels.pieces(text)),
        "typeset": _typeset,
        "plain": lambda pieces: "".join(p if isinstance(p, str) else p.plain for p in pieces),
        "counted": counted,
        "base64": lambda data: b64encode(data).decode(),
        "claim": claim_text,
        "plain_title": plain_title,
        "estimate": estimate_text,
        "worst": ranking.worst_text,
        "interval": lambda estimate: interval_text(*estimate),
        "parameters": parameters_text,
        "resolution": resolution_text,
        "size": size_text,
        "state": state_of,
        "number": lambda value, form=",.0f": "" if isnan(value) else format(value, form),
        "sortable": lambda value: "" if isnan(value) else repr(value).replace("inf", "Infinity"),
    }
    environment.globals |= {
        "false_alarm": FALSE_ALARM,
        "false_lead": f"{FALSE_LEAD:.0%}",
        "not_comparable": ranking.NOT_COMPARABLE,
        "most_described": _MOST_DESCRIBED,
    }
    return environment


def _typeset(pieces: list[Piece]) -> Markup:
    """Return text as HTML. A formula's MathML is made from its parse, not from what was typed."""
    return Markup().join(
        piece if isinstance(piece, str) else Markup(f"<math>{piece.mathml}</math>")
        for piece in pieces
    )


def _listed(rows: pd.DataFrame, most: int) -> dict[str, Any]:
    return {"count": len(rows), "rows": rows.head(most).to_dict("records")}


def _changed_figures(run: dict[str, Any]) -> str:
    """Return the report's [[figures]] as TOML, if they are no longer the experiment file's."""
    if run["figures"] == tomllib.loads(run["text"]).get("figures", []):
        return ""
    tables = [f"[[figures]]\n{_inline(table)}" for table in run["figures"]]
    return "\n".join(tables) or "# No [[figures]] tables: the default figures."


def _inline(table: dict[str, Any], prefix: str = "") -> str:
    return "".join(
        _inline(value, f"{prefix}{key}.")
        if isinstance(value, dict)
        else prefix + tomli_w.dumps({key: value})
        for key, value in table.items()
    )
