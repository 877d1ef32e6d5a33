"""The rows of the table in docs/performance.md: what each compares, and its bound."""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

from recording import seconds_a_trial
from stopwatch import Stopwatch

import secbench
from secbench.engine.trials import play
from secbench.execution.slips import watched_play

ROUNDS = 3
THINNING = "dynamic-thinning"
GRAPHIC_RULES = [
    "graphic-orientation",
    "graphic-generations",
    "graphic-mixture",
    "graphic-seen-taken",
    "graphic-girth",
    "vertex-secretaries",
]

_cache: dict[int, float] = {}

Table = dict[str, Any]
Measured = tuple[float, str]  # a ratio, and the figures behind it


class Row(NamedTuple):
    name: str
    measure: Callable[[], Measured]
    least: float = 0
    most: float = inf


def graph(n: int) -> Table:
    return {"generator": "random-graph", "vertices": n // 5, "edges": n}


def tower(depth: int) -> Table:
    """Duals with a truncation between each two, so that none cancels."""
    table = graph(50) | {"vertices": 15}
    for _ in range(depth // 2):
        table = {"matroid": "truncation", "rank": 50, "of": {"matroid": "dual", "of": table}}
    return table


K20 = {"generator": "complete-graph", "vertices": 20}
G200 = graph(1000)
HAT = {"generator": "hat", "claws": 5}
U10 = {"matroid": "uniform", "n": 10, "rank": 3}
BIDS = {"generator": "random-bipartite-matching", "arriving": 50, "waiting": 50, "density": 0.1}
BINARY = {"generator": "random-linear", "n": 1000, "dimension": 200, "field": 2}
RATIONAL = {"generator": "random-linear", "n": 200, "dimension": 32, "field": "rationals"}
FAMILIES: dict[str, Callable[[int], Table]] = {
    "uniform": lambda n: {"matroid": "uniform", "n": n, "rank": n // 5},
    "partition": lambda n: {
        "matroid": "partition",
        "blocks": [e // 50 for e in range(n)],
        "capacity": 10,
    },
    "random graph": graph,
    "dual of a random graph": lambda n: {"matroid": "dual", "of": graph(n)},
    "`random-laminar`": lambda n: {"generator": "random-laminar", "n": n},
    "truncated random graph": lambda n: {"matroid": "truncation", "of": graph(n), "rank": n // 10},
    "`random-transversal`": lambda n: {"generator": "random-transversal", "n": n},
}
# A family, its larger size, and the bound on the growth of its time.
GROWTH = [
    ("dual of a random graph", 10_000, 50),
    ("`random-laminar`", 10_000, 20),
    ("truncated random graph", 10_000, 35),
    ("`random-transversal`", 10_000, 40),
    ("uniform", 100_000, 15),
    ("partition", 100_000, 15),
    ("random graph", 100_000, 35),
]


def rows(stopwatch: Stopwatch) -> Iterator[Row]:
    def trial(algorithm: str, table: Table, **options: Any) -> Callable:
        return lambda: stopwatch.round(algorithm, table, **options)

    def growth(algorithm: str, family: str, n: int) -> Callable[[], Measured]:
        return versus(*(trial(algorithm, FAMILIES[family](size)) for size in (n, n // 10)))

    for name, table, least in (("K20", K20, 40), ("G200", G200, 140)):
        thinning = trial(THINNING, table)
        yield Row(f"Script / `{THINNING}`, {name}", versus(trial("script", table), thinning), least)
        for other in ("singla", "sample-reserve", "survivor"):
            yield Row(f"`{other}` / `{THINNING}`, {name}", versus(trial(other, table), thinning))
    iid = versus(trial(THINNING, K20, settings="iid"), trial(THINNING, K20))
    yield Row("Setting `iid` / `secretary`, K20", iid, most=3)
    matching = versus(trial("prefix-optimum", BIDS), trial("matching script", BIDS))
    yield Row("`prefix-optimum` / a script with scipy's solver, 50 × 50", matching, most=1.25)

    for family, n, most in GROWTH:
        name = f"Time, {n:,} / {n // 10:,} elements: {family}"
        yield Row(name, growth(THINNING, family, n), most=most)
    rules = dict.fromkeys(GRAPHIC_RULES, "random graph")
    for rule, family in (rules | {"transversal-matching": "`random-transversal`"}).items():
        yield Row(f"Time, 10,000 / 1,000 elements: `{rule}`", growth(rule, family, 10_000), most=40)
    nested = versus(trial(THINNING, tower(48)), trial(THINNING, tower(12)))
    yield Row("Time, 48 / 12 nested duals and truncations", nested, most=6)
    for family, n, _ in GROWTH:
        plays = [(FAMILIES[family](size), 2) for size in (n, n // 10)]
        name = f"Memory, {n:,} / {n // 10:,} elements: {family}"
        yield Row(name, partial(memory, *plays), most=12)
    yield Row("Memory, 10,000 / 1,000 trials: K20", partial(memory, (K20, 10_000), (K20, 1000)))

    for name, table, most in (
        ("GF(2), 1,000 vectors of dimension 200", BINARY, 15),
        ("Rationals, 200 vectors of dimension 32", RATIONAL, 15),
    ):
        yield Row(
            f"{name} / G200", versus(trial(THINNING, table), trial(THINNING, G200)), most=most
        )
    plain = versus(trial("plain", K20), trial(THINNING, K20))
    yield Row(f"A plain Python algorithm / `{THINNING}`, K20", plain, most=1.1)
    coin = versus(trial("one coin", HAT), trial("no coin", HAT))
    yield Row("One coin / none, a hat of 5 claws", coin, most=2.8)
    yield Row("The first trial, `prophet` / `iid`, 100,000 elements", first_trials, most=4)

    for name, rule in (("a plain Python algorithm", sampling), ("one with a cache", caching)):
        yield Row(f"Watching for slips / not: {name}, K20", partial(watching, rule), most=1.05)

    unread = partial(seconds_a_trial, K20)
    yield Row(
        "With / without its unread records, as plain Python, K20",
        lambda: times(*unread()),
        most=1.03,
    )
    yield Row("Oracle queries / n, K20", queries, most=6)
    yield Row("Time, a report of 200 / 20 metrics", many_metrics, most=12)
    yield Row("Wall clock: one worker / two workers, one cell", workers, least=1.7)
    yield Row("Wall clock: 2,000 cells of 200 trials / one cell of as many", cells)
    yield Row("A one-trial `evaluate` / a further trial, K20", one_trial, most=200)
    yield Row(
        "Wall clock: a ten-trial `secbench run` / importing pandas and seaborn", short_run, most=2.5
    )
    yield Row("Wall clock: `secbench --help` / importing pandas and seaborn", start_up, most=0.5)


def versus(*sides: Callable[[], list[float]]) -> Callable[[], Measured]:
    """The two sides take turns, and each keeps its best round, since noise only adds time."""

    def measure() -> Measured:
        turns = [[side() for side in sides] for _ in range(ROUNDS)]
        best = [map(min, zip(*rounds, strict=True)) for rounds in zip(*turns, strict=True)]
        return times(*((spent - fixed) / trials for trials, spent, fixed in best))

    return measure


def times(first: float, second: float) -> Measured:
    def shown(seconds: float) -> str:
        unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
        return f"{float(f'{seconds * scale:.3g}'):g} {unit}"

    return first / second, f"{shown(first)} against {shown(second)}"


def memory(*plays: tuple[Table, int]) -> Measured:
    """Compare the most memory allocated while an instance is built and played."""
    secbench.evaluate(THINNING, K20, trials=1)  # pays for imports
    peaks = []
    for table, trials in plays:
        tracemalloc.start()
        secbench.evaluate(THINNING, table, trials=trials)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    return peaks[0] / peaks[1], f"{peaks[0]:.1f} MB against {peaks[1]:.1f} MB"


def caching(game: secbench.Game) -> None:
    """Its cache is a reason to play some trials again."""
    sampling(game, _cache.setdefault(game.n, 0.5))


def sampling(game: secbench.Game, p: float = 0.5) -> None:
    seen = game.basis(game.sample(p))
    for e in game:
        if seen.add(e) and game.can_accept(e):
            game.accept(e)


def watching(rule: Callable[..., None]) -> Measured:
    """Compare whole runs of the default 10,000 trials, since the watch costs most at the start."""

    def seconds(player: Callable[..., Any]) -> float:
        _cache.clear()
        with mock.patch("secbench.execution.blocks.watched_play", player):
            began = time.process_time()
            secbench.evaluate(rule, K20)
            return time.process_time() - began

    turns = [[seconds(player) for player in (watched_play, play)] for _ in range(3 * ROUNDS)]
    return times(*map(min, zip(*turns, strict=True)))


def first_trials() -> Measured:
    instance = secbench.make_instance(**FAMILIES["uniform"](100_000))

    def seconds(setting: str) -> float:
        began = time.process_time()
        secbench.evaluate("first-fit", instance, trials=1, settings=setting)
        return time.process_time() - began

    turns = [(seconds("prophet"), seconds("iid")) for _ in range(ROUNDS)]
    return times(*map(min, zip(*turns, strict=True)))


def queries() -> Measured:
    row = secbench.evaluate(THINNING, K20, trials=1000, count_queries=True).summary.iloc[0]
    return row["queries_mean"] / row["n"], f"the paper allows n + 1 = {row['n'] + 1}"


def many_metrics() -> Measured:
    def seconds(count: int) -> float:
        metrics = [{"name": "best", "label": f"best-{number}"} for number in range(count)]
        hats = {"generator": "hat", "claws": [2, 3, 4, 5]}
        results = secbench.evaluate([THINNING, "singla"], hats, metrics=metrics, trials=20)
        results.manifest["experiment"]["figures"] = [{"kind": "heatmap"}]
        with tempfile.TemporaryDirectory() as folder:
            began = time.process_time()
            results.save(folder)
            return time.process_time() - began

    seconds(1)  # pays for imports
    return times(seconds(200), seconds(20))


def command(*arguments: object) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - began


def run_command(table: Table, trials: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "grid.toml")
        keys = "\n".join(f"{key} = {value!r}" for key, value in table.items())
        file.write_text(f'[[algorithms]]\nname = "{THINNING}"\n[[instances]]\n{keys}\n')
        options = ("--out", Path(folder, "report"), "--trials", trials, "--jobs", 2)
        return command("-m", "secbench", "run", file, *options)


def workers() -> Measured:
    def seconds(jobs: int) -> float:
        began = time.perf_counter()
        secbench.evaluate(THINNING, K20, trials=500_000, jobs=jobs)
        return time.perf_counter() - began

    secbench.evaluate(THINNING, K20, trials=1)  # pays for imports
    return times(seconds(1), seconds(2))


def cells() -> Measured:
    return times(run_command(U10 | {"draws": 2000}, 200), run_command(U10, 2000 * 200))


def one_trial() -> Measured:
    instance = secbench.make_instance(**K20)

    def seconds(trials: int) -> float:
        began = time.process_time()
        secbench.evaluate(THINNING, instance, trials=trials).summary  # noqa: B018
        return time.process_time() - began

    fixed = min(seconds(1) for _ in range(50))
    return times(fixed, (min(seconds(5001) for _ in range(ROUNDS)) - fixed) / 5000)


def short_run() -> Measured:
    turns = [(run_command(U10, 10), command("-c", "import pandas, seaborn")) for _ in range(ROUNDS)]
    return times(*map(min, zip(*turns, strict=True)))


def start_up() -> Measured:
    commands = [("-m", "secbench", "--help"), ("-c", "import pandas, seaborn")]
    return times(*(min(command(*words) for _ in range(ROUNDS)) for words in commands))
