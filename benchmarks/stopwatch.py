"""Measure the CPU time of a trial, in a process of its own."""

import json
import os
import random
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import matching_script
import numpy as np
import script_baseline

import secbench

SECONDS_A_ROUND = 0.25
FEWEST_TRIALS = 5


def plain_python(game: secbench.Game) -> None:
    """An algorithm such as a user writes, which is never compiled."""
    seen = game.basis(game.sample(0.5))
    for e in game:
        if seen.add(e) and game.can_accept(e):
            game.accept(e)


def one_coin(game: secbench.Game) -> None:
    if game.rng.random() < 0.5:
        game.accept(next(game))


def no_coin(game: secbench.Game) -> None:
    e = next(game)
    if game.time < 0.06:
        game.accept(e)


RULES = {"plain": plain_python, "one coin": one_coin, "no coin": no_coin}


def evaluate(
    algorithm: str, instance: secbench.Instance, options: dict[str, Any], trials: int
) -> None:
    rule = RULES.get(algorithm, algorithm)
    summary = secbench.evaluate(rule, instance, trials=trials, **options).summary
    if summary["status"][0] != "ok":
        raise RuntimeError(f"{algorithm}: {summary['message'][0]}")


def run_script(edges: list[tuple[int, int]], trials: int) -> None:
    vertices, rng = 1 + max(map(max, edges)), random.Random(0)
    for _ in range(trials):
        script_baseline.trial(edges, vertices, rng)


def run_matching_script(instance: secbench.Instance, trials: int) -> None:
    graph, rng = instance.constraint, np.random.default_rng(0)
    weights = np.zeros((instance.batch_count, 1 + max(map(graph.structure, range(instance.n)))))
    for row, batch in zip(weights, graph.batches(), strict=True):
        row[[graph.structure(e) for e in batch]] = instance.weights[batch]
    for _ in range(trials):
        matching_script.trial(weights, rng)


def cpu_seconds(play: Callable[[int], None], trials: int) -> float:
    began = time.process_time()
    play(trials)
    return time.process_time() - began


@cache
def prepared(request: str) -> tuple[Callable[[int], None], int]:
    """Return a function that plays so many trials, and the number that fills a round."""
    algorithm, table, options = json.loads(request)
    instance = secbench.make_instance(**table)
    if algorithm == "script":
        play = partial(run_script, [instance.matroid.structure(e) for e in instance.order])
    elif algorithm == "matching script":
        play = partial(run_matching_script, instance)
    else:
        play = partial(evaluate, algorithm, instance, options)
    play(1)  # pays for imports, and for what the instance keeps
    fixed, trials = cpu_seconds(play, 1), FEWEST_TRIALS
    while (spent := cpu_seconds(play, 1 + trials) - fixed) < SECONDS_A_ROUND / 4:
        trials *= 4
    return play, max(FEWEST_TRIALS, round(trials * SECONDS_A_ROUND / spent))


class Stopwatch:
    """A process that runs this file."""

    def __init__(self) -> None:
        # Idle threads of the linear algebra library spin, which would count as CPU time.
        variables = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        self._process = subprocess.Popen(
            [sys.executable, __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=variables,
            text=True,
        )

    def round(self, algorithm: str, table: dict[str, Any], **options: Any) -> list[float]:
        """Return a number of trials, the seconds of one trial more than that, and those of one."""
        print(json.dumps([algorithm, table, options]), file=self._process.stdin, flush=True)
        if not (answer := self._process.stdout.readline()):
            sys.exit(f"Could not measure {algorithm}; see the error above.")
        return json.loads(answer)

    def close(self) -> None:
        self._process.communicate()


if __name__ == "__main__":
    for line in sys.stdin:
        player, count = prepared(line)
        print([count, cpu_seconds(player, 1 + count), cpu_seconds(player, 1)], flush=True)
