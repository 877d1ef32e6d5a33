"""Bringing a report in format 1 or 2 up to date. Its stored numbers stay as they are."""

import tomllib
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betainc, betaincc

from secbench.analysis.drawn_weights import OWN, UNUSED
from secbench.analysis.evidence import group_sizes
from secbench.analysis.intervals import count_bounds, mean_interval
from secbench.analysis.measure import SIDES, TAIL, Batches
from secbench.analysis.measures import MIN_PROBABILITY, WEIGHT_FRACTION
from secbench.analysis.results import batch_table, claims_table, metrics_of, metrics_table
from secbench.engine.tally import BATCHES


def summary_with_settings(summary: pd.DataFrame, manifest: dict[str, Any]) -> pd.DataFrame:
    """Return the summary with the columns that came with settings, where a new run has them."""
    tables = tomllib.loads(manifest["experiment"]["text"]).get("algorithms", [])
    summary = summary.assign(
        setting_variant="secretary",
        algorithm_name=summary["algorithm"].map(lambda label: _plugin_name(label, tables)),
        weights_vary=False,
    )
    summary.insert(list(summary).index("instance") + 1, "setting", "secretary")
    summary.insert(list(summary).index("draw"), "setting.order", "random")
    return summary


def summary_with_constraints(summary: pd.DataFrame) -> pd.DataFrame:
    summary = summary.copy()
    kinds = np.where(summary["n"].notna(), "matroid", "").tolist()
    summary.insert(list(summary).index("weights_vary") + 1, "constraint", kinds)
    return summary


def summary_with_weights_draw(summary: pd.DataFrame) -> pd.DataFrame:
    """Before format 3 each instance had its own draw, and one shipped setting ignored it."""
    laws = summary.get("instance.weights", pd.Series("given", index=summary.index))
    draws = np.where(laws.notna() & (laws != "given"), OWN, "")
    draws = np.where((summary["setting"] == "iid") & summary["weights_vary"], UNUSED, draws)
    return summary.assign(weights_draw=draws.tolist())


def _plugin_name(label: str, tables: list[dict[str, Any]]) -> str:
    """Return the name of the algorithm that the experiment gave this label, if only one has it."""
    first, *others = [table["name"] for table in tables if table.get("label") == label] or [label]
    return first if isinstance(first, str) and all(name == first for name in others) else label


def elements_with_settings(elements: pd.DataFrame) -> pd.DataFrame:
    chance = elements["optimal"].astype(float)
    return elements.assign(optimal_probability=chance, setting="secretary")


def recovered_evidence(summary: pd.DataFrame, elements: pd.DataFrame) -> pd.DataFrame:
    """Work a cell's evidence out from its intervals."""
    sizes = group_sizes(summary["instance_variant"].nunique())
    optimal = elements[elements["optimal"]].sort_values("accepted", kind="stable")
    least = optimal.drop_duplicates("cell").set_index("cell").to_dict("index")
    cells = summary[summary["weight_fraction"].notna()].to_dict("records")
    rows = []
    for cell in cells:
        element, trials = least[cell["cell"]], cell["trials"]
        stages = _stages(element)
        tail, total = TAIL / stages, cell["weight_fraction"] * trials
        squares = _squares(total, trials, tail, cell["weight_fraction_high"])
        fraction = [mean_interval(total, squares, trials, tail / size)[1] for size in sizes]
        probability = [
            count_bounds(element["accepted"], trials, tail / size / cell["optimum_size"])[1]
            for size in sizes
        ]
        rows.append([stages, 1.0, *fraction, *probability])
    bounds = [f"{m.name}/{size}" for m in (WEIGHT_FRACTION, MIN_PROBABILITY) for size in sizes]
    index = pd.Index([cell["cell"] for cell in cells], name="cell", dtype="str")
    return pd.DataFrame(rows, index=index, columns=["stages", "reach", *bounds], dtype=float)


def batches_with_sizes(
    means: pd.DataFrame, summary: pd.DataFrame, reach: "pd.Series[float]"
) -> dict[str, pd.DataFrame]:
    """Return the batches of a report before format 3, which had the weight fraction's alone."""
    trials = summary.set_index("cell")["trials"].loc[reach.index].to_numpy()
    sizes = (trials[:, None] - np.arange(BATCHES) - 1) // BATCHES + 1
    own = map(Batches, means.loc[reach.index].to_numpy(), sizes, reach)
    return {WEIGHT_FRACTION.name: batch_table(dict(zip(reach.index, own, strict=True)))}


def summary_with_metric_trials(summary: pd.DataFrame) -> pd.DataFrame:
    """Before format 3, a metric counted all of a cell's trials or none."""
    counts, order = {}, list(summary)
    for metric in metrics_of(summary):
        if (name := f"{metric}_trials") not in summary:
            counts[name] = summary["trials"].where(summary[metric].notna(), 0)
            order.insert(order.index(f"{metric}_high") + 1, name)
    return pd.concat([summary, pd.DataFrame(counts, index=summary.index)], axis=1)[order]


def metrics_from(summary: pd.DataFrame) -> pd.DataFrame:
    """Before format 3, no metric had keys."""
    metrics = metrics_of(summary)
    return metrics_table(
        [row[name] for name in ("cell", "algorithm", "instance", "setting")]
        + [metric.removeprefix("metric."), "", row["trials"], *(row[metric + s] for s in SIDES)]
        for row in summary.to_dict("records")
        for metric in metrics
        if pd.notna(row[metric])
    )


def summary_with_claims(summary: pd.DataFrame) -> pd.DataFrame:
    """Before format 3, no claim was an upper bound, and none had a resolution."""
    summary = summary.copy()
    for column, value, before in (
        ("resolution", np.nan, "verdict"),
        ("compiled", np.nan, "seconds"),  # nor was this known
        ("guarantee_at_most", False, "guarantee_exact"),
    ):
        summary.insert(list(summary).index(before) + 1, column, value)
    return summary


def claims_from(summary: pd.DataFrame) -> pd.DataFrame:
    """Before format 3, a cell had one claim at most."""
    rows = []
    for row in summary[summary["guarantee"].notna()].to_dict("records"):
        relation = "=" if row["guarantee_exact"] else "≥"
        claim = f"{row['guarantee_kind']} {relation} {row['guarantee']:.4f}"
        names = [row[name] for name in ("cell", "algorithm", "instance", "setting")]
        message = row["message"] if row["verdict"] != "consistent" else ""
        rows.append([*names, claim, claim, row["verdict"], np.nan, row["trials"], message])
    return claims_table(rows)


def _stages(element: dict[Any, Any]) -> int:
    """Return among how many stages the risk of an element's interval was divided."""
    k, trials = element["accepted"], element["trials"]
    if 2 * k > trials:
        tail = betainc(k, trials - k + 1, element["probability_low"])
    else:
        tail = betaincc(k + 1, trials - k, element["probability_high"])
    return max(round(TAIL / float(tail)), 1)


def _squares(total: float, trials: int, tail: float, high: float) -> float:
    """Return the sum of squared shares that gives this upper bound."""
    from scipy.optimize import brentq  # slow to import, and needed for format 1 alone

    def excess(squares: float) -> float:
        return mean_interval(total, squares, trials, tail)[1] - high

    least, most = total**2 / trials, total
    if excess(most) <= 0:
        return most
    return least if excess(least) >= 0 else float(brentq(excess, least, most))
