"""Checking a matroid or a generator, whose code runs in a process of its own."""

from __future__ import annotations

import pickle
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from random import Random
from time import monotonic
from typing import TYPE_CHECKING, Any

import cloudpickle

from secbench import progress
from secbench.errors import InputError, describe
from secbench.execution.worker.supervisor import in_fresh_worker
from secbench.failure import Failed
from secbench.loading.dependencies import DependencyFinder
from secbench.loading.packing import pack, unpack
from secbench.loading.registry import Registry, load_registry
from secbench.model.axioms import axiom_faults, largest_size_in_full, quick_fault, solver_faults
from secbench.model.instance import Instance, weights_of
from secbench.model.matroid import Matroid
from secbench.planning.choices import InstanceChoice, instance_choices
from secbench.planning.experiment import Table
from secbench.planning.instances import build_instance
from secbench.report.digits import counted
from secbench.workbench.check.incremental import structure_faults
from secbench.workbench.check.result import CheckResult
from secbench.workbench.findings.finding import Finding, finding_of
from secbench.workbench.repeating.randomness import record_calls, watching

if TYPE_CHECKING:  # the fresh process would wait for joblib
    from secbench.workbench.subject.under_test import UnderTest

_DRAWS, _SOLVER_ROUNDS = 3, 300
_SIGN_OF_LIFE_SECONDS = 0.05


def check_instances(tested: UnderTest, tables: list[Table], timeout: float) -> CheckResult:
    """Examine the instance of each table, and several draws of a generator's."""
    name, files = tested.plugin.name, tested.files
    if tested.plugin.kind == "generator":
        tables = [table | {"draws": _DRAWS} for table in tables]
    progress.say(f"Examining {name}.")
    objects = [source for source in tested.sources if not isinstance(source, str | Path)]
    findings: list[Finding] = []
    sizes: list[int] = []
    label = tables[0]["label"]
    try:
        packed = pack((objects, tables), DependencyFinder()).payload
    except Exception as error:
        return CheckResult(name, (Finding("error", _unsendable(error), label),), 1)
    try:
        for tag, news in in_fresh_worker(_examine, files, packed, tested.seed, timeout=timeout):
            if tag == "refused":
                raise InputError(f"{name}: {news}")
            if tag == "begun":
                label = news
                sizes.append(0)
            elif tag == "built":
                sizes[-1] = news
            elif tag:
                findings.append(Finding(tag, news, label))
    except Failed as failed:
        findings.append(finding_of(failed.failure, label))
    first_of_each_kind = {finding.kind: finding for finding in reversed(findings)}
    notes = []
    if not findings and (large := [n for n in sizes if largest_size_in_full(n) < n]):
        notes.append(f"on {counted(len(large), 'instance')}, the larger sets were only sampled.")
    return CheckResult(name, tuple(first_of_each_kind.values()), len(sizes), notes=tuple(notes))


def _examine(files: list[Path], packed: bytes, seed: int) -> Iterator[tuple[str, Any]]:
    """Yield each instance's label and size, and each fault with its kind."""
    record_calls(0)
    objects, tables = unpack(packed)
    registry = load_registry([*files, *objects])
    examined = set()
    for table in tables:
        for choice in instance_choices(table, registry, ""):
            yield "begun", choice.label + (f", draw {choice.draw}" if choice.draw else "")
            try:
                with watching() as calls:
                    instance = _built(choice, seed, registry)
                yield "built", instance.n
                clues = [str(call) for call in calls.values() if call.is_certain]
                again = _built(choice, seed, registry)
                if clues or _oracle_answers(instance) != _oracle_answers(again):
                    clue = clues[0] if clues else "builds different instances from one seed"
                    yield "randomness", f"it {clue}. Only a generator's rng may be random."
                try:
                    pickled = cloudpickle.dumps(instance.matroid)
                    pickle.loads(pickled)
                except Exception as error:
                    yield "error", _unsendable(error)
                    continue
                if pickled not in examined:
                    examined.add(pickled)
                    yield from _paced(_faults(instance, Random(seed)))
            except InputError as error:
                yield "refused", str(error)
            except (Exception, SystemExit) as error:
                yield "error", describe(error)


def _built(choice: InstanceChoice, seed: int, registry: Registry) -> Instance:
    return build_instance(replace(choice, weights=None), seed, Path(), registry)[0]


def _oracle_answers(instance: Instance) -> list[Any]:
    """Return enough of an instance to tell it from another, through the oracle alone."""
    rng, n = Random(0), instance.n
    sizes = [min(n, 2 + trial % 12) for trial in range(300)]
    answers = [bool(instance.matroid.is_independent(rng.sample(range(n), k))) for k in sizes]
    return [weights_of(instance).tolist(), answers]


def _faults(instance: Instance, rng: Random) -> Iterator[tuple[str, str]]:
    matroid = instance.matroid
    instance.batch_count  # noqa: B018 (which checks the batches)
    for e in range(matroid.n):
        matroid.element_name(e)
        if type(matroid).structure is not Matroid.structure:
            matroid.structure(e)
    tests: dict[str, Iterator[str]] = {"axiom": axiom_faults(matroid, rng)}
    if instance.is_matroid:
        tests["structure"] = structure_faults(matroid, rng)
    else:
        tests["structure"] = map(quick_fault, [matroid])
        tests["optimum"] = solver_faults(matroid, weights_of(instance), rng, _SOLVER_ROUNDS)
    for kind, faults in tests.items():
        for fault in faults:
            yield kind if fault else "", fault
            if fault:  # against a non-matroid, no incremental structure can be judged
                return
    instance.optimum  # noqa: B018 (which refuses what is too large to solve)


def _paced(news: Iterator[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """Pass on every fault, but signs of life only now and then."""
    due = 0.0
    for kind, fault in news:
        if kind or monotonic() > due:
            yield kind, fault
            due = monotonic() + _SIGN_OF_LIFE_SECONDS


def _unsendable(error: Exception) -> str:
    return f"the matroid cannot be pickled, so no worker can receive it: {describe(error)}"
