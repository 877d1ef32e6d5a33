"""report.html: one file that needs no network."""

import tomllib
from base64 import b64encode
from collections import Counter
from dataclasses import dataclass
from math import isnan
from typing import Any

import jinja2
import pandas as pd
import tomli_w

from secbench.analysis.results import FAILED, Results
from secbench.analysis.verdicts import FALSE_ALARM
from secbench.report.digits import Row, absence, claim_text, counted, estimate_of, interval_text
from secbench.report.page.leads import Standing

_MOST_CELLS = 3000
_MOST_LISTED = 25
_MOST_DESCRIBED = 100
_LONGEST_TEXT = 100_000


@dataclass(frozen=True)
class Exhibit:
    """A figure as the page shows it. Without `svg`, the caption says why it is left out."""

    name: str
    caption: str
    svg: bytes = b""
    inches: float = 0.0


def page_of(results: Results, standings: list[Standing], exhibits: list[Exhibit]) -> str:
    summary, manifest = results.summary, results.manifest
    refuted, failed = summary["verdict"] == "refuted", summary["status"].isin(FAILED)
    skipped = summary["status"] == "skipped"
    # If the table must leave cells out, it keeps those that need attention.
    kept = (~(refuted | failed)).sort_values(kind="stable").index[:_MOST_CELLS].sort_values()
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("secbench.report.page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "counted": counted,
        "base64": lambda data: b64encode(data).decode(),
        "claim": claim_text,
        "estimate": _estimate,
        "bracketed": lambda estimate: interval_text(*estimate),
        "number": lambda value, form=",.0f": "" if isnan(value) else format(value, form),
        "sortable": lambda value: "" if isnan(value) else repr(value).replace("inf", "Infinity"),
    }
    run = manifest["experiment"]
    return environment.get_template("report.html").render(
        manifest=manifest,
        run=run,
        text=run["text"][:_LONGEST_TEXT],
        changed_figures=_changed_figures(run),
        total=len(summary),
        trials=int(summary["trials"].sum()),
        claims=int((summary["verdict"] != "none").sum()),
        troubles={
            name: _listed(summary[chosen], _MOST_LISTED)
            for name, chosen in (("refuted", refuted), ("failed", failed), ("skipped", skipped))
        },
        standings=standings[:_MOST_LISTED],
        contests=sum(standing.runner_up is not None for standing in standings),
        measured=len(standings),
        wins=Counter(s.leader["algorithm_variant"] for s in standings if s.is_clear).most_common(),
        mixed=summary["information"].nunique() > 1,
        exhibits=exhibits,
        cells=summary.loc[kept].to_dict("records"),
        algorithms=_listed(summary.drop_duplicates("algorithm_variant"), _MOST_DESCRIBED),
        instances=_listed(summary.drop_duplicates("instance_variant"), _MOST_DESCRIBED),
        parameters=_parameters,
        false_alarm=FALSE_ALARM,
    )


def _listed(rows: pd.DataFrame, most: int) -> dict[str, Any]:
    return {"count": len(rows), "rows": rows.head(most).to_dict("records")}


def _estimate(row: Row, measure: str) -> str:
    return absence(row, measure) or interval_text(*estimate_of(row, measure))


def _parameters(row: Row, side: str) -> str:
    values = {
        key.removeprefix(f"{side}."): f"{value:.10g}" if isinstance(value, float) else value
        for key, value in row.items()
        if key.startswith(f"{side}.") and key != "instance.weights" and not pd.isna(value)
    }
    return ", ".join(f"{key} = {value}" for key, value in values.items())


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
