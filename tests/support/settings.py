"""Playing in settings, and watching what is dealt."""

import warnings

import secbench
from secbench.planning.experiment import experiment_from
from secbench.planning.from_python import tables_of
from secbench.planning.grid import plan_experiment
from secbench.running import registry_for


def uniform(weights, rank=1):
    return {"matroid": "uniform", "n": len(weights), "rank": rank, "weights": list(weights)}


def row_of(algorithm, instance, setting=None, **options):
    """Return the summary's one row. A cell may fail without a warning."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "1 of 1 cells failed")
        summary = secbench.evaluate(algorithm, instance, settings=setting, **options).summary
    assert len(summary) == 1
    return summary.iloc[0]


def trials_of(algorithm, instance, setting, trials, **options):
    """Return the finished trials, as a metric sees them."""
    seen = []
    watch = secbench.metric("watch")(lambda trial: seen.append(trial) or 0)
    row = row_of(algorithm, instance, setting, trials=trials, metrics=watch, **options)
    assert (row["status"], len(seen)) == ("ok", trials), row["message"]
    return seen


def advised(name, instance, setting, trials, **options):
    """Return each trial with its advice of this name, listed by element."""
    by_arrival = []

    @secbench.algorithm("read", needs=[name])
    def read(game):
        advice = game.advice(name)
        by_arrival.append([advice[game.label(e)] for e in game])

    seen = trials_of(read, instance, setting, trials, **options)
    return [
        (trial, [values[trial.order.index(e)] for e in range(len(values))])
        for trial, values in zip(seen, by_arrival, strict=True)
    ]


def match_in(algorithm, instance, setting, metrics=(), plugins=(), **keys):
    """Return the match of one cell, to be played in blocks."""
    tables = {
        "algorithms": tables_of("algorithm", algorithm),
        "instances": tables_of("instance", instance),
        "settings": tables_of("setting", setting),
        "metrics": tables_of("metric", metrics),
    }
    experiment = experiment_from(tables | keys)
    (cell,) = plan_experiment(experiment, registry_for(experiment, plugins), False).cells
    assert cell.match, cell.unplayable
    return cell.match


def is_near(row, measure, truth):
    """Say whether the truth is within twice the interval, which fails with a chance of 1e-4."""
    value, low, high = (row[measure + side] for side in ("", "_low", "_high"))
    return 2 * low - value <= truth <= 2 * high - value
