"""What a trace returns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from secbench.engine.trials import Replay
from secbench.errors import brief
from secbench.model.instance import Instance
from secbench.model.setting import Mix
from secbench.report.notebook import html_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS_IN_A_NOTEBOOK = 200
_MOST_CHANGES, _MOST_MEMBERS = 200, 16


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """One trial. `arrivals` has a row for each, and `status` and `message` are as in a summary.

    `setting` is empty for the usual game, and `metrics` has this trial's value of each metric.
    `records` has the `time`, `record` and `value` of each change in what the algorithm records.
    """

    cell: str
    trial: int
    algorithm: str
    instance: str
    arrivals: pd.DataFrame
    status: str
    message: str
    setting: str = ""
    metrics: Mapping[str, Any] = field(default_factory=dict)
    records: pd.DataFrame = field(default_factory=pd.DataFrame)
    queries: int | None = None  # if they are counted

    def figure(self) -> "Figure":
        """Draw the arrivals along time, by weight and decision."""
        from secbench.workbench.trace.timeline import timeline

        return timeline(self.arrivals, title_of(self))

    def __repr__(self) -> str:
        return f"{self.arrivals!r}\n{self.status}: {self.message}".removesuffix(": ")

    def _repr_html_(self) -> str:
        header, rows = table_of(self.arrivals[:_MOST_ROWS_IN_A_NOTEBOOK])
        if more := len(self.arrivals) - len(rows):
            rows.append([f"… and {more:,} more, which are in .arrivals"])
        arrivals = html_table(header, rows, title_of(self), outcome_of(self))
        header, rows = changes_of(self.records)
        return arrivals + (html_table(header, rows, "Records", []) if rows else "")


def arrivals_of(instance: Instance, played: Replay) -> pd.DataFrame:
    """Return a row for each arrival, with the weights and the advice of this very trial."""
    elements = np.array(played.elements, dtype=np.int64)
    decisions = np.full(instance.n, "rejected", dtype=object)
    decisions[played.seen :] = "unseen"
    decisions[played.accepted] = "accepted"
    if played.failure and played.seen and played.seen - 1 not in played.accepted:
        decisions[played.seen - 1] = "failed"
    known: dict[str, Any] = {} if played.observed is None else {"observed": played.observed}
    known |= {f"feature.{name}": values for name, values in played.features.items()}
    known |= {"label": played.labels} if played.labels else {}
    for name, values in played.advice.items():
        if isinstance(values, Mix):  # an element's shares stand for the whole
            values = [[s for s, members in values if e in members] for e in range(instance.n)]
        known[f"advice.{name}"] = values if isinstance(values, list) else [values] * instance.n
    return pd.DataFrame(
        {
            "arrival": np.arange(instance.n),
            "time": np.array(played.times, dtype=np.float64),
            "element": elements,
            "name": pd.array([str(instance.names[e]) for e in played.elements], dtype="str"),
            "weight": played.weights[elements],
            **{column: [values[e] for e in played.elements] for column, values in known.items()},
            "place": np.argsort(played.by_weight)[elements] + 1,
            "optimal": np.isin(elements, played.optimum),
            "decision": pd.array(decisions, dtype="str"),
        }
    )


def records_of(played: Replay) -> pd.DataFrame:
    rows = [
        (time, name, value)
        for name, made in played.records.items()
        for (time, value), before in zip(made, [None, *(value for _, value in made)], strict=False)
        if value != before
    ]
    rows.sort(key=lambda row: row[0])
    return pd.DataFrame(rows, columns=["time", "record", "value"], dtype=object).astype(
        {"time": float}
    )


def changes_of(records: pd.DataFrame) -> tuple[list[str], list[list[str]]]:
    """Return the header and the rows that show the records, with elements by their indices."""
    rows, latest = [], dict[str, Any]()
    for time, name, value in records[:_MOST_CHANGES].to_numpy().tolist():
        shown, change, before = _text(value), "", latest.get(name)
        if isinstance(value, frozenset):
            shown = f"{{{_some(map(str, sorted(value)), ', ')}}}"
            if isinstance(before, frozenset):
                change = _some(
                    (f"{'+' if e in value else '−'}{e}" for e in sorted(value ^ before)), " "
                )
        latest[name] = value
        rows.append([f"{time:.4f}", name, change, shown])
    if (more := len(records) - len(rows)) > 0:
        rows.append([f"… and {more:,} more, which are in .records"])
    return ["time", "record", "change", "value"], rows


def _some(words: Iterable[str], between: str) -> str:
    listed = list(words)
    more = [f"… {len(listed):,} in all"] * (len(listed) > _MOST_MEMBERS)
    return between.join([*listed[:_MOST_MEMBERS], *more])


def title_of(traced: Trace) -> str:
    setting = traced.setting and f" in the setting {traced.setting}"
    return f"{traced.algorithm} on {traced.instance}{setting}, trial {traced.trial}"


def table_of(arrivals: pd.DataFrame) -> tuple[list[str], list[list[str]]]:
    """Return the header and the rows that a terminal or a notebook shows."""
    shown = arrivals.drop(columns="place").assign(
        time=[f"{time:.4f}" for time in arrivals["time"]],
        optimal=["yes" if optimal else "no" for optimal in arrivals["optimal"]],
    )
    return list(shown.columns), [list(map(_text, row)) for row in shown.itertuples(index=False)]


def outcome_of(traced: Trace) -> list[str]:
    """Return sentences on what was accepted, on the metrics, and on a failure."""
    arrivals = traced.arrivals
    accepted, optimal = arrivals["decision"] == "accepted", arrivals["optimal"]
    return [
        f"Accepted {accepted.sum():,} of {len(arrivals):,} arrivals, with"
        f" {(accepted & optimal).sum():,} of the optimum's {optimal.sum():,} elements and weight"
        f" {arrivals['weight'][accepted].sum():.6g} against its"
        f" {arrivals['weight'][optimal].sum():.6g}.",
        *(
            f"{name} = {value:.6g}" if isinstance(value, float) else f"{name} = {brief(value)}"
            for name, value in traced.metrics.items()
        ),
        *([] if traced.queries is None else [f"Independence queries: {traced.queries:,}"]),
        *([f"{traced.status}: {traced.message}"] if traced.status != "ok" else []),
    ]


def _text(value: object) -> str:
    if isinstance(value, str | int):
        return str(value)
    if isinstance(value, Real):
        return f"{float(value):.6g}"
    return f"median {value.ppf(0.5):.4g}" if hasattr(value, "ppf") else brief(value, 30)
