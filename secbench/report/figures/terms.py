"""What axes and captions call the measures and the parameters. All of it is markup."""

import pandas as pd

from secbench.report.figures.columns import dimension_named, short_name
from secbench.report.figures.specs import FigureSpec
from secbench.report.mathematics import escaped

# For each measure: its axis label, and how a caption defines it.
_MEASURES = {
    "weight_fraction": (
        "E[ALG] / OPT",
        "expected accepted weight E[ALG] as a fraction of the optimum’s weight OPT",
    ),
    "competitive_ratio": ("Competitive ratio", "competitive ratio OPT / E[ALG]"),
    "min_probability": (
        "Min. acceptance probability",
        "minimum, over the optimum’s elements, of the probability of being accepted",
    ),
    "queries_mean": ("Mean queries per trial", "mean number of independence queries per trial"),
    "queries_max": ("Max. queries per trial", "greatest number of independence queries in a trial"),
    "seconds_per_trial": ("Seconds per trial", "running time per trial in seconds"),
}
_FACTS = {"n": "Number of elements $n$", "optimum_size": "Size of the optimum"}


def measure_label(spec: FigureSpec, rows: pd.DataFrame) -> str:
    label = _wording(spec.y, rows)[0]
    if not spec.worst:
        return label
    if spec.y.startswith("metric."):  # nothing says that less of a metric is worse
        return f"Least m{label[1:]}"
    return f"Worst-case {label if label.startswith('E[') else label[0].lower() + label[1:]}"


def measure_phrase(spec: FigureSpec, rows: pd.DataFrame) -> str:
    """Return the measure's definition, to follow "the"."""
    worst = "least " if spec.y.startswith("metric.") else "worst-case "
    return worst * spec.worst + _wording(spec.y, rows)[1]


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


def parameter_name(column: str) -> str:
    name = short_name(column)
    return f"${name}$" if len(name) == 1 and name.isascii() and name.isalpha() else escaped(name)


def _wording(measure: str, rows: pd.DataFrame) -> tuple[str, str]:
    if measure not in _MEASURES:
        name = escaped(short_name(measure))
        return f"Mean of “{name}”", f"mean of the metric “{name}”"
    label, phrase = _MEASURES[measure]
    if rows["weights_vary"].any():
        label = label.replace("OPT", "E[OPT]")
        phrase = phrase.replace("OPT", "E[OPT]").replace("’s weight", "’s expected weight")
        phrase = phrase.replace("’s elements", "’s heaviest element, its second and so on")
    return label, phrase
