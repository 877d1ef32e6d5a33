"""What axes and captions call the measures and the parameters. All of it is markup."""

import pandas as pd

from secbench.analysis.measure import Measure, Words
from secbench.report.figures.columns import dimension_named, short_name
from secbench.report.figures.specs import FigureSpec
from secbench.report.mathematics import escaped

_FACTS = {"n": "Number of elements $n$", "optimum_size": "Size of the optimum", "key": "Key"}


def measure_label(spec: FigureSpec, rows: pd.DataFrame) -> str:
    label = _wording(spec.measure, rows).label
    if not spec.worst:
        return label
    if spec.measure.worst_is_least:
        return f"Least m{label[1:]}"
    return f"Worst-case {in_a_phrase(label)}"


def measure_phrase(spec: FigureSpec, rows: pd.DataFrame) -> str:
    """Return the measure's definition, to follow "the"."""
    worst = "least " if spec.measure.worst_is_least else "worst-case "
    each = " for each key" * (spec.shows_keys and spec.kind != "sweep")
    return worst * spec.worst + _wording(spec.measure, rows).definition + each


def column_label(column: str, rows: pd.DataFrame) -> str:
    """Return the label of an axis along a column. Names of algorithms and the like need none."""
    if dimension_named(column) or column in _FACTS:
        return _FACTS.get(column, "")
    name = parameter_name(column).replace("_", " ")
    name = name[:1].upper() + name[1:]
    settings = rows.loc[rows[column].notna(), "setting"].unique()
    if column.startswith("setting.") and len(settings) == 1 and "$" not in settings[0]:
        return f"{name} ({settings[0]})"
    return name


def in_a_phrase(label: str) -> str:
    return label if label.startswith("E[") else label[0].lower() + label[1:]


def parameter_name(column: str) -> str:
    name = short_name(column)
    return f"${name}$" if len(name) == 1 and name.isascii() and name.isalpha() else escaped(name)


def _wording(measure: Measure, rows: pd.DataFrame) -> Words:
    return Words(*map(escaped, measure.wording(bool(rows["weights_vary"].any()))))
