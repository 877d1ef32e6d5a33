"""The sentences that captions share: what was measured, how often, and what is left out."""

from collections.abc import Iterable, Iterator

import pandas as pd

from secbench.analysis.drawn_weights import sentences_on_weights
from secbench.analysis.results import FAILED
from secbench.report.columns import is_standard
from secbench.report.digits import counted
from secbench.report.figures.columns import named_value, parameters_of, short_name, value_text
from secbench.report.figures.selection import ONE_RULE, PLACE, is_partial
from secbench.report.figures.specs import FigureSpec
from secbench.report.mathematics import Typesetter, escaped

_LONGEST_VALUE = 30
_LEFT_OUT = {True: "failed", False: "skipped"}


def listed(names: Iterable[str], most: int, noun: str, comma: str = ", ") -> str:
    """Return "a, b and c", or "a, b and 5 more cells"."""
    parts = list(dict.fromkeys(names))
    if len(parts) > most:
        parts = [*parts[:most], counted(len(parts) - most, f"more {noun}")]
    return " and ".join(filter(None, [comma.join(parts[:-1]), parts[-1]]))


def cell_names(rows: pd.DataFrame, labels: Typesetter, settings: bool) -> "pd.Series[str]":
    """Name each row. One that stands for a worst case is on no one instance."""
    names = rows["algorithm_variant"].map(labels.markup)
    if "instances" not in rows:
        names = names + " on " + rows["instance_variant"].map(labels.markup)
    return names + " in " + rows["setting_variant"].map(labels.markup) if settings else names


def on_intervals(points: pd.DataFrame) -> Iterator[str]:
    if points["low"].notna().any():
        yield "Bars are 95% confidence intervals, and may be smaller than their markers."
        if points["low"].isna().any():
            yield f"There is no interval for {counted(int(points['low'].isna().sum()), 'point')}."


def circumstances(cells: pd.DataFrame, spec: FigureSpec, labels: Typesetter) -> Iterator[str]:
    """Yield sentences on all the cells behind a figure."""
    for dimension in ("algorithm", "instance"):
        if len(names := cells[f"{dimension}_variant"].unique()) == 1 and not (
            spec.worst and dimension == "instance"
        ):
            yield f"The {dimension} is {labels.markup(names[0])}."
    for column in parameters_of(cells, "instance"):
        is_formula = column.endswith("_formula") and column.removesuffix("_formula") in cells
        if is_formula and cells[column].notna().all() and cells[column].nunique() == 1:
            yield escaped(f"Throughout, {named_value(column, cells[column].iloc[0], cells)}.")
    yield from _setting(cells, labels)
    if spec.worst:
        yield from _worst_case(cells, spec, labels)
    if not spec.over_instances:
        yield from sentences_on_weights(cells)
    if spec.y == "seconds_per_trial":
        yield from _timing(cells)
    yield from _trials(cells[cells["trials"] > 0], labels)
    if len(refuted := cells[cells["verdict"] == "refuted"]) and spec.guarantees:
        names = cell_names(refuted, labels, cells["setting_variant"].nunique() > 1)
        yield f"The trials refute a claim of {listed(names, 3, 'cell', '; ')}."
    if len(capped := cells[cells["guarantee_at_most"]]) and spec.guarantees:
        names = capped["algorithm_variant"].map(labels.markup)
        yield f"The guarantee of {listed(names, 3, 'algorithm')} says “at most”."


def _setting(cells: pd.DataFrame, labels: Typesetter) -> Iterator[str]:
    if cells["setting"].nunique() > 1:
        yield "Results in different settings are not comparable."
    elif not is_standard(cells):
        shared = [
            escaped(f"{short_name(column)} = {text}")
            for column in parameters_of(cells, "setting")
            if cells[column].notna().all() and cells[column].nunique() == 1
            if len(text := value_text(cells[column].iloc[0])) <= _LONGEST_VALUE
        ]
        details = f", with {listed(shared, 8, 'parameter')}" if shared else ""
        yield f"The setting is {labels.markup(cells['setting'].iloc[0])}{details}."


def _worst_case(cells: pd.DataFrame, spec: FigureSpec, labels: Typesetter) -> Iterator[str]:
    empty = cells.loc[cells["optimum_size"] == 0, "instance_variant"]
    if not cells["instance_variant"].isin(empty).all():  # they have no place in a worst case
        cells = cells[~cells["instance_variant"].isin(empty)]
    instances = cells.drop_duplicates("instance_variant")
    names = list(instances["instance_variant"].map(labels.markup))
    if len(names) > 4:
        families = instances.groupby("instance", sort=False)["instance_variant"]
        names = [
            f"{len(own)} of {labels.markup(str(label))}"
            if len(own) > 1
            else labels.markup(own.item())
            for label, own in families
        ]
    pool = f"{counted(len(instances), 'instance')}: {listed(names, 8, 'kind')}"
    places = cells.groupby([*PLACE, *ONE_RULE], dropna=False)
    if spec.over_instances and places["instance_variant"].nunique().min() < len(instances):
        yield f"Each worst case is over the instances that match its place, out of {pool}."
    else:
        yield f"The worst case is over {pool}."
    if len(kinds := cells.loc[cells["status"] == "ok", "constraint"].unique()) > 1:
        yield (
            f"The instances are of several constraints ({labels.markup(', '.join(kinds))}), and"
            " worst cases on different ones cannot be compared."
        )
    yield "A measured worst case is only a bound: a worse instance may exist."
    left = cells[is_partial(cells) & (cells["status"] != "ok")]
    for verb, own in left.groupby(left["status"].isin(FAILED).map(_LEFT_OUT)):
        counts = own.groupby(ONE_RULE, sort=False).size().reset_index(name="instances")
        parts = cell_names(counts, labels, cells["setting_variant"].nunique() > 1)
        parts = parts + f" ({verb} on " + counts["instances"].astype(str) + ")"
        start = "Marked *, and over" if spec.over_instances and not spec.has_baseline else "Over"
        yield f"{start} fewer instances: {listed(parts, 6, 'algorithm')}."


def _timing(cells: pd.DataFrame) -> Iterator[str]:
    if "compiled" not in cells or cells["compiled"].isna().any():
        yield (
            "An earlier secbench took these times by the clock, so they include any wait for the"
            " processor, and it ran some shipped algorithms compiled."
        )
    elif cells["compiled"].any():
        yield (
            "An algorithm marked [compiled] ran as C code, so its times cannot be compared with"
            " those of a rule in plain Python. SECBENCH_ENGINE=uncompiled times all alike."
        )


def _trials(cells: pd.DataFrame, labels: Typesetter) -> Iterator[str]:
    counts = cells["trials"].value_counts(sort=False)
    if len(counts) == 1:
        yield f"Each measurement has {counted(int(counts.index[0]), 'trial')}."
    if len(counts) <= 1:
        return
    for column in ("algorithm", "instance", "algorithm_variant", "instance_variant"):
        own = cells.groupby(column, sort=False)["trials"].agg(["min", "max"])
        others = own[own["min"] != counts.idxmax()]
        if (own["min"] == own["max"]).all() and len(others) <= 3:
            parts = [f"{n:,} for {labels.markup(str(name))}" for name, n in others["min"].items()]
            yield f"Trial counts differ: {', '.join(parts)}, and {counts.idxmax():,} otherwise."
            return
    yield f"Trial counts differ, from {counts.index.min():,} to {counts.index.max():,}."
