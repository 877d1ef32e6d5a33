"""Running experiments from Python. The command line goes through here too."""

import warnings
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, closing, nullcontext
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from secbench import progress
from secbench.analysis.drawn_weights import were_chosen_in_vain
from secbench.analysis.frames import planned_summary, results_of
from secbench.analysis.results import FAILED
from secbench.errors import InputError, at, brief
from secbench.execution.backends import asks_for_workers, check_backend, open_pool
from secbench.execution.folder import check_folder, claimed, default_folder
from secbench.execution.playing import play_plan, quoted, records_in
from secbench.execution.pools import InProcess, checked_jobs
from secbench.execution.store import STORE_FILE, Store
from secbench.execution.worker_guard import WorkerGuard
from secbench.loading.registry import Registry, load_registry
from secbench.loading.turns import turn, turn_with_progress
from secbench.loading.undecorated import as_sources
from secbench.model.instance import Instance
from secbench.planning.calls import Call, plain, shown_arguments
from secbench.planning.choices import instance_choices
from secbench.planning.experiment import (
    SEED,
    TRIALS,
    Experiment,
    Table,
    experiment_from,
    read_experiment,
)
from secbench.planning.from_python import InstanceLike, PluginLike, table_of, tables_of
from secbench.planning.grid import Plan, plan_experiment
from secbench.planning.instances import build_instance
from secbench.planning.manifest import manifest_of
from secbench.report.kept_files import SOURCES, files_to_keep, refuse_running_in_place
from secbench.report.mathematics import check_mathematics
from secbench.report.results import Results, public_results
from secbench.report.writing import check_figures, check_replaceable, write_report


@turn_with_progress()
def run(
    path: str | PathLike[str],
    *,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    trials: int | None = None,
    seed: int | None = None,
    fresh: bool = False,
    scheduler: str | None = None,
    plugins: Iterable[object] = (),
) -> Results:
    """Run an experiment file and write its report, as `secbench run` does.

    `plugins` adds decorated functions and classes, modules with hooks, or plugin files. Bad input
    raises InputError. A cell that fails is a row with its status, and a warning.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     _ = (file := Path(folder, "small.toml")).write_text(
    ...         'algorithms = [{name = "singla"}]\\ninstances = [{generator = "hat", claws = 2}]'
    ...     )
    ...     run(file, out=Path(folder, "report"), trials=100, jobs=1).summary["verdict"].tolist()
    ['consistent']
    """
    results = run_file(Path(path), out, jobs, trials, seed, fresh, scheduler, plugins)
    return _with_warnings(results)


@turn_with_progress()
def evaluate(
    algorithm: PluginLike | list[PluginLike],
    instance: InstanceLike | list[InstanceLike],
    *,
    trials: int = Experiment.trials,
    seed: int = Experiment.seed,
    parameters: Mapping[str, Any] | None = None,
    count_queries: bool = False,
    precision: float | None = None,
    jobs: int | None = None,
    plugins: Iterable[object] = (),
    settings: PluginLike | list[PluginLike] | None = None,
    metrics: PluginLike | list[PluginLike] | None = None,
    objective: PluginLike | None = None,
) -> Results:
    """Measure algorithms on instances, and write nothing.

    An algorithm, a setting or a metric is a function, a name, or a dict like its table in an
    experiment file. An instance is an Instance, a Matroid, or a dict like an [[instances]] table.
    Each may be a list. `parameters` are given to every algorithm. The trials run in this process
    unless `jobs` or `joblib.parallel_config` asks for workers. `objective` is the measure that
    ranks the algorithms: a column, such as "metric.place", or a metric.

    >>> free = {"generator": "free", "n": 3}
    >>> results = evaluate("first-fit", free, trials=10, metrics="accepted")
    >>> results.summary[["weight_fraction", "metric.accepted"]].round(6).values.tolist()
    [[1.0, 3.0]]
    """
    document = {
        "seed": seed,
        "trials": trials,
        "count_queries": count_queries,
        **({} if precision is None else {"precision": precision}),
        "algorithms": [
            _with_parameters(table, parameters or {}) for table in tables_of("algorithm", algorithm)
        ],
        "instances": tables_of("instance", instance),
        "settings": tables_of("setting", settings),
        "metrics": tables_of("metric", metrics),
    }
    if objective is not None:
        is_column = isinstance(objective, str)
        document["objective"] = objective if is_column else table_of("metric", objective)
    experiment = experiment_from(document)
    workers = checked_jobs(jobs)
    registry = registry_for(experiment, plugins)
    in_workers = bool(jobs) or asks_for_workers()
    with closing(WorkerGuard(experiment.timeout)) as guard:
        plan = plan_experiment(
            experiment, registry, in_workers, for_report=True, guard=guard if in_workers else None
        )
    played = play_plan(
        plan, lambda: open_pool(workers, experiment.timeout) if in_workers else InProcess()
    )
    return _with_warnings(public_results(results_of(played, manifest_of(plan, ""))))


def make_instance(*, seed: int = 0, plugins: Iterable[object] = (), **table: Any) -> Instance:
    """Build the instance of an [[instances]] table.

    >>> make_instance(generator="hat", claws=5).rank
    6
    """
    plugins = as_sources(plugins)
    # A generator may call this, even from threads of its own. Only files replace what is loaded.
    with turn() if any(isinstance(p, str | PathLike) for p in plugins) else nullcontext():
        registry = registry_for(Experiment(), plugins, in_passing=True)
        choices = instance_choices(table_of("instance", table), registry, "")
        if (count := len(choices)) != 1:
            raise InputError(f"these keys describe {count} instances. Give one value for each.")
        instance, origin = build_instance(choices[0], SEED.validated(seed), Path(), registry)
    if isinstance(call := choices[0].source, Call):
        instance._made_from = choices[0].label, shown_arguments(call) | {"weights": origin}
    return instance


def run_file(
    path: Path,
    out: str | PathLike[str] | None,
    jobs: int | None,
    trials: int | None,
    seed: int | None,
    fresh: bool,
    scheduler: str | None,
    plugins: Iterable[object],
) -> Results:
    """Do what `run` does, but leave it to the caller to point out failed cells."""
    experiment = overridden(read_experiment(path), trials, seed)
    workers = checked_jobs(jobs)
    folder = default_folder(experiment.name) if out is None else Path(out)
    check_folder(folder)
    check_replaceable(folder)
    refuse_running_in_place(path, folder)
    plugins = as_sources(plugins)
    plugin_files = [Path(source) for source in plugins if isinstance(source, str | PathLike)]
    registry = registry_for(experiment, plugins)
    check_backend(scheduler)
    make_pool = partial(open_pool, workers, experiment.timeout, scheduler)

    flags = "" if seed is None else f" --seed {experiment.seed}"
    flags += "".join(f" --plugin {quoted(file)}" for file in plugin_files)
    command = f"secbench run {quoted(path)}{flags}"
    command += "" if trials is None else f" --trials {experiment.trials}"
    with ExitStack() as held:
        # A new folder is made only once the experiment is known to be sound.
        store = None
        if (folder / STORE_FILE).is_file() and not fresh:
            held.enter_context(claimed(folder))
            store = held.enter_context(closing(Store(folder)))
        with closing(WorkerGuard(experiment.timeout)) as guard:
            records = records_in(store, experiment.precision)
            plan = plan_experiment(
                experiment, registry, for_report=True, guard=guard, records=records
            )
        _check_figures(plan)
        if store is None:
            held.enter_context(claimed(folder))
            keys = (cell.key for cell in plan.cells)
            store = Store.open_fresh(folder, keys) if fresh else Store(folder)
            held.callback(store.close)
        store.put_records(plan.records)
        played = play_plan(plan, make_pool, store, flags)
        if plan.from_python:
            given = ", ".join([*map(repr, map(str, plugin_files)), *plan.from_python])
            options = f"seed={experiment.seed}, trials={trials}, plugins=[{given}]"
            command = f"secbench.run({str(path)!r}, {options})"
        sources, copies = files_to_keep(plan, played, plugin_files, folder)
        manifest = manifest_of(plan, command) | {SOURCES: sources}
        results = replace(public_results(results_of(played, manifest)), folder=folder)
        progress.say("Writing the report.")
        write_report(results, folder, copies)
    return results


def overridden(experiment: Experiment, trials: int | None, seed: int | None) -> Experiment:
    """Return an experiment with the command line's --trials and --seed."""
    if trials is not None:
        with at("trials"):
            count = TRIALS.validated(trials)
        experiment = replace(experiment, trials=count, most_trials=count)
    if seed is not None:
        with at("seed"):
            experiment = replace(experiment, seed=SEED.validated(seed))
    return experiment


def registry_for(
    experiment: Experiment, plugins: Iterable[object] = (), in_passing: bool = False
) -> Registry:
    """Load an experiment's plugins and the caller's, and warn of those that fail to load."""
    files = [experiment.folder / file for file in experiment.plugins]
    with at(experiment.path and f"{experiment.path}: plugins"):
        registry = load_registry([*files, *as_sources(plugins)], in_passing)
    for remark in registry.failures + registry.notices * (not in_passing):
        warnings.warn(remark, RuntimeWarning, stacklevel=3)
    return registry


def _check_figures(plan: Plan) -> None:
    if plan.experiment.math:
        with at(plan.experiment.path):
            check_mathematics(plan.experiment.labels, plan.experiment.figures)
    if plan.experiment.figures:
        summary = planned_summary([cell.facts for cell in plan.cells])
        with at(plan.experiment.path):
            check_figures(
                manifest_of(plan, "")["experiment"] | {"figures": plan.experiment.figures}, summary
            )


def _with_warnings(results: Results) -> Results:
    if (unused := were_chosen_in_vain(results.summary)).any():
        rows = results.summary[unused]
        if (rows.groupby("instance")["instance.weights"].nunique() > 1).any():
            warnings.warn(
                f"{rows['setting'].iloc[0]} deals weights of its own, so the rows that differ in"
                " weights measure the same thing. Give the setting its law instead, as in"
                ' {"name": "iid", "law": ["exponential", "geometric"]}.',
                RuntimeWarning,
                stacklevel=4,
            )
    statuses = results.summary["status"].tolist()
    if failed := [row for row, status in enumerate(statuses) if status in FAILED]:
        first = results.summary.iloc[failed[0]]
        warnings.warn(
            f"{len(failed)} of {len(results.summary)} cells failed. The first is"
            f" {first['algorithm']} on {first['instance']}: {first['message']}",
            RuntimeWarning,
            stacklevel=4,
        )
    return results


def _with_parameters(table: Table, parameters: Mapping[str, Any]) -> Table:
    for key in table.keys() & parameters.keys():
        if plain(table[key]) != plain(parameters[key]):
            warnings.warn(
                f"parameters sets {key} = {brief(parameters[key])}, which replaces the"
                f" {brief(table[key])} in an algorithm's own dict. Give {key} in one place only.",
                RuntimeWarning,
                stacklevel=2,
            )
    return table | dict(parameters)
