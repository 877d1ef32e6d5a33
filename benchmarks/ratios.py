"""Print secbench's speed as ratios within this one run: `python benchmarks/ratios.py [GROUP…]`.

The two sides of a ratio take turns, and each keeps its best round, since noise only adds time.
"""

import random
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import script_baseline

import secbench
from secbench.compiled import active_engine

ROUNDS = 5
K20 = {"generator": "complete-graph", "vertices": 20}
G200 = {"generator": "random-graph", "vertices": 200, "edges": 1000}


class Line(NamedTuple):
    what: str
    value: float
    target: str = ""
    detail: str = ""

    def __str__(self) -> str:
        verdict = ""
        if self.target:
            sign, bound = self.target.split()
            met = self.value >= float(bound) if sign == ">=" else self.value <= float(bound)
            verdict = "met" if met else "MISSED"
        return f"{self.what:58} {self.value:8.2f}  {self.target:7} {verdict:6} {self.detail}"


def best_of(*measures: Callable[[], float], rounds: int = ROUNDS) -> list[float]:
    turns = [[measure() for measure in measures] for _ in range(rounds)]
    return [min(times) for times in zip(*turns, strict=True)]


def harness(algorithm: str, instance: secbench.Instance, trials: int) -> float:
    """Return the seconds a trial, with dealing, refereeing and tallying, in one worker."""
    summary = secbench.evaluate(algorithm, instance, trials=trials, jobs=1).summary
    assert summary["status"][0] == "ok", summary["message"][0]
    return summary["seconds"][0] / trials


def script(instance: secbench.Instance, trials: int) -> float:
    edges = [instance.matroid.structure(e) for e in instance.order]
    vertices, rng = 1 + max(map(max, edges)), random.Random(0)
    began = time.perf_counter()
    for _ in range(trials):
        script_baseline.trial(edges, vertices, rng)
    return (time.perf_counter() - began) / trials


def command(*arguments: object) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - began


def micro(*seconds: float) -> str:
    return " against ".join(f"{value * 1e6:,.0f} µs" for value in seconds)


def algorithms() -> Iterator[Line]:
    for name, table, trials, target in (("K20", K20, 10_000, 30), ("G200", G200, 1000, 150)):
        instance = secbench.make_instance(**table)
        others = {"singla": 3, "sample-reserve": 3, "survivor": 100 if name == "K20" else 0}
        slow, fast, *costs = best_of(
            partial(script, instance, trials // 50),
            partial(harness, "dynamic-thinning", instance, trials),
            *(
                partial(harness, a, instance, trials // (50 if a == "survivor" else 1))
                for a in others
            ),
        )
        what = f"{name}: script / dynamic-thinning"
        yield Line(what, slow / fast, f">= {target}", micro(slow, fast))
        for (other, most), cost in zip(others.items(), costs, strict=True):
            what = f"{name}: {other} / dynamic-thinning"
            yield Line(what, cost / fast, f"<= {most}" if most else "", micro(cost, fast))


def sized(family: str, n: int) -> dict[str, Any]:
    """Return an instance of n elements and rank about n/5."""
    return {
        "uniform": {"matroid": "uniform", "n": n, "rank": n // 5},
        "partition": {
            "matroid": "partition",
            "blocks": [e // 50 for e in range(n)],
            "capacity": 10,
        },
        "random graph": {"generator": "random-graph", "vertices": n // 5, "edges": n},
    }[family]


def peak_bytes(table: dict[str, Any], trials: int) -> int:
    """Return the most memory allocated while building an instance and playing it in process."""
    tracemalloc.start()
    secbench.evaluate("dynamic-thinning", table, trials=trials)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scaling() -> Iterator[Line]:
    peak_bytes(K20, 1)  # the first call pays for imports
    for family, target in (("uniform", 15), ("partition", 15), ("random graph", 35)):
        tables = [sized(family, n) for n in (10_000, 100_000)]
        instances = [secbench.make_instance(**table) for table in tables]
        small, large = best_of(
            partial(harness, "dynamic-thinning", instances[0], 200),
            partial(harness, "dynamic-thinning", instances[1], 20),
        )
        what = f"{family}: 100,000 / 10,000 elements"
        yield Line(f"{what}, time", large / small, f"<= {target}", micro(large, small))
        small, large = (peak_bytes(table, 2) for table in tables)
        yield Line(f"{what}, memory", large / small, "<= 12", f"{large / 1e6:.1f} MB")
    few, many = (peak_bytes(K20, trials) for trials in (1000, 10_000))
    yield Line("K20: 10,000 / 1,000 trials, memory", many / few, "", f"{many / 1e6:.1f} MB")


def queries() -> Iterator[Line]:
    row = secbench.evaluate("dynamic-thinning", K20, trials=1000, count_queries=True).summary.iloc[
        0
    ]
    detail = f"mean {row['queries_mean']:.0f}, most {row['queries_max']}, n(n + 1) = {190 * 191}"
    yield Line("K20: oracle queries / n", row["queries_mean"] / row["n"], "<= 6", detail)


def run_command(folder: str, instances: str, trials: int, jobs: int) -> float:
    file = Path(folder, "grid.toml")
    file.write_text(f'[[algorithms]]\nname = "dynamic-thinning"\n[[instances]]\n{instances}')
    options = ("--out", Path(folder, "report"), "--fresh", "--trials", trials, "--jobs", jobs)
    return command("-m", "secbench", "run", file, *options)


def workers() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        run = partial(run_command, folder, 'generator = "complete-graph"\nvertices = 20', 1_500_000)
        one, two = best_of(partial(run, 1), partial(run, 2), rounds=1)
        detail = f"{one:.1f} s against {two:.1f} s, whole commands"
        yield Line("one cell: one worker / two workers", one / two, ">= 1.7", detail)

        tiny = 'matroid = "uniform"\nn = 10\nrank = 3\n'
        whole, split = best_of(
            partial(run_command, folder, tiny, 10_000 * 200, 2),
            partial(run_command, folder, tiny + "draws = 10_000", 200, 2),
            rounds=1,
        )
        detail = f"{split:.1f} s against {whole:.1f} s, whole commands"
        yield Line("10,000 cells of 200 trials / one cell of as many", split / whole, "", detail)


def startup() -> Iterator[Line]:
    ours, theirs = best_of(
        partial(command, "-m", "secbench", "--help"),
        partial(command, "-c", "import pandas, seaborn"),
    )
    detail = f"{ours:.2f} s against {theirs:.2f} s"
    yield Line("secbench --help / import pandas, seaborn", ours / theirs, "<= 0.5", detail)


GROUPS = {group.__name__: group for group in (algorithms, scaling, queries, workers, startup)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - GROUPS.keys():
        sys.exit(f"no group is called {min(unknown)}. Choose from: {', '.join(GROUPS)}")
    print(f"{active_engine()} engine, Python {sys.version.split()[0]}")
    for name in sys.argv[1:] or GROUPS:
        for line in GROUPS[name]():
            print(line, flush=True)
