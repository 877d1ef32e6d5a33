"""Bringing the results of a report in format 1 up to date. Its stored numbers stay as they are."""

import tomllib
from math import nan
from typing import Any

import pandas as pd
from scipy.optimize import brentq
from scipy.special import betainc, betaincc

from secbench.analysis.evidence import PICKS, evidence_table, group_sizes
from secbench.analysis.intervals import count_bounds, mean_interval
from secbench.analysis.measures import TAIL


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


def _plugin_name(label: str, tables: list[dict[str, Any]]) -> str:
    """Return the name of the algorithm that the experiment gave this label, if only one has it."""
    first, *others = [table["name"] for table in tables if table.get("label") == label] or [label]
    return first if isinstance(first, str) and all(name == first for name in others) else label


def elements_with_settings(elements: pd.DataFrame) -> pd.DataFrame:
    chance = elements["optimal"].astype(float)
    return elements.assign(optimal_probability=chance, setting="secretary")


def recovered_evidence(summary: pd.DataFrame, elements: pd.DataFrame) -> pd.DataFrame:
    """Work a cell's evidence out from its intervals. Only the picks of the halves are lost."""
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
        rows.append([stages, 1.0, *[nan] * len(PICKS), *fraction, *probability])
    return evidence_table([cell["cell"] for cell in cells], rows, sizes)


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

    def excess(squares: float) -> float:
        return mean_interval(total, squares, trials, tail)[1] - high

    least, most = total**2 / trials, total
    if excess(most) <= 0:
        return most
    return least if excess(least) >= 0 else float(brentq(excess, least, most))
