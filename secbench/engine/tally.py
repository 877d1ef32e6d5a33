"""What is kept of a block of trials: named sums."""

import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from secbench.model.metric import Better

BATCHES = 64
TIME_BINS = 50
UNIT = 2**32  # shares are summed as whole multiples of 1 / UNIT
MOST_KEPT = 201  # of a quantity's largest values
CHANGED = "changed"  # the state of an input that differed between blocks


class KeySums(NamedTuple):
    """A metric's values under one key: how many trials held it, their sum and that of squares.

    `above` has the largest values, and `below` the largest of their negatives, in falling order.
    Each is kept only where the metric has no bound on that side.
    """

    trials: int = 0
    total: Fraction | int = 0
    squares: Fraction | int = 0
    above: Sequence[float] = ()
    below: Sequence[float] = ()

    def plus(self, other: "KeySums") -> "KeySums":
        return KeySums(
            self.trials + other.trials,
            self.total + other.total,
            self.squares + other.squares,
            self.above and _largest(self.above, other.above),
            self.below and _largest(self.below, other.below),
        )


class Extreme(NamedTuple):
    """A least value, or the negative of a greatest, with the first trial and key that had it."""

    value: float
    trial: int
    key: str = ""


class MetricTally(NamedTuple):
    """What is kept of one metric in one cell, with its bounds on that cell's instance.

    `numbers` and `mappings` count the trials in which it returned each. A number has the key "".
    Where the keys are outcomes, every counted trial holds them all, and `firsts` has the first
    trial in which each occurred.
    """

    bounds: tuple[float, float]
    better: Better
    numbers: int
    mappings: int
    keys: dict[str, KeySums]
    firsts: Mapping[str, int] = {}
    blanks: Sequence[str] = ()  # the keys that had the value None in some trial, sorted

    @property
    def trials(self) -> int:
        """The trials that it did not leave out."""
        return self.numbers + self.mappings

    @property
    def uncounted(self) -> list[str]:
        """The keys that had the value None wherever they stood."""
        return [key for key in self.blanks if key not in self.keys]

    def plus(self, other: "MetricTally") -> "MetricTally":
        ours = self.keys
        keys = {key: ours[key].plus(s) if key in ours else s for key, s in other.keys.items()}
        numbers, mappings = self.numbers + other.numbers, self.mappings + other.mappings
        keys = ours | keys
        if firsts := _least_of_each(self.firsts, other.firsts):
            keys = {key: KeySums(mappings, sums.total, sums.total) for key, sums in keys.items()}
        blanks = sorted({*self.blanks, *other.blanks})
        return MetricTally(self.bounds, self.better, numbers, mappings, keys, firsts, blanks)


@dataclass(eq=False)
class Tally:
    """Exact sums over trials, so that blocks add up to the same however they were cut.

    `sums` holds arrays of whole numbers or of Fractions, and `largest` the largest values of some
    quantities, in falling order. `inputs` has the state of whatever plugin code read by itself.
    `metrics` has the sums of each metric, by its column. `remarks` are warnings about the trials.
    `extremes` has the "least" and the "most"
    of each metric, and the "most queries". `seconds` is processor time, and `elapsed` the time on
    the clock, which only scheduling uses. `is_compiled` says whether a compiled copy played.
    """

    sums: dict[str, NDArray[Any]]
    largest: dict[str, list[float]] = field(default_factory=dict)
    seconds: float = 0.0
    inputs: dict[str, str] = field(default_factory=dict)
    metrics: dict[str, MetricTally] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()
    extremes: dict[str, Extreme] = field(default_factory=dict)
    elapsed: float = 0.0
    is_compiled: bool = False

    @classmethod
    def empty(cls, n: int) -> "Tally":
        sizes = {"accepted": 2 * n, "arrival times": TIME_BINS, "batch shares": BATCHES}
        sizes |= {"optimum times": TIME_BINS, "trials": 1, "squares": 2}
        return cls({name: np.zeros(size, dtype=np.int64) for name, size in sizes.items()})

    def __add__(self, other: "Tally") -> "Tally":
        sums = self.sums | {k: self.sums.get(k, 0) + values for k, values in other.sums.items()}
        largest = self.largest | {
            name: _largest(self.largest.get(name, []), values)[: _kept(name)]
            for name, values in other.largest.items()
        }
        inputs = self.inputs | {
            name: state if self.inputs.get(name, state) == state else CHANGED
            for name, state in other.inputs.items()
        }
        metrics = self.metrics | {
            column: self.metrics[column].plus(theirs) if column in self.metrics else theirs
            for column, theirs in other.metrics.items()
        }
        remarks = tuple(dict.fromkeys(self.remarks + other.remarks))
        extremes = _least_of_each(self.extremes, other.extremes)
        seconds, elapsed = self.seconds + other.seconds, self.elapsed + other.elapsed
        is_compiled = self.is_compiled or other.is_compiled
        return Tally(
            sums, largest, seconds, inputs, metrics, remarks, extremes, elapsed, is_compiled
        )

    @property
    def trials(self) -> int:
        return int(self.sums["trials"][0])

    @property
    def weights_vary(self) -> bool:
        return "batch optimum" in self.sums

    @property
    def queries(self) -> int:
        return int(self.sums.get("queries", [0])[0])

    @property
    def queries_max(self) -> int:
        return int(self.largest.get("queries", [0])[0])

    def in_halves(self, name: str) -> NDArray[Any]:
        """Return a sum over the even trials (row 0) and over the odd ones (row 1)."""
        return self.sums[name].reshape(2, len(self.sums[name]) // 2)

    @property
    def halves(self) -> NDArray[np.int64]:
        """Each element's acceptances in the even trials and in the odd ones."""
        return self.in_halves("accepted")

    @property
    def accepted(self) -> NDArray[np.int64]:
        """Each element's acceptances."""
        even, odd = self.halves
        return np.asarray(even + odd)

    @property
    def weight_squares(self) -> float:
        """The sum over trials of the squared share of the optimum's weight."""
        return int(self.sums["squares"][0]) / UNIT

    @property
    def optimum_squares(self) -> float:
        """The sum over trials of the squared share of the optimum's elements."""
        return int(self.sums["squares"][1]) / UNIT

    @property
    def batch_weights(self) -> NDArray[np.float64]:
        """The summed share of the optimum's weight, with trial k in batch k mod BATCHES."""
        return np.asarray(self.sums["batch shares"] / UNIT)

    @property
    def arrival_times(self) -> NDArray[np.int64]:
        """The optimum's acceptances in TIME_BINS equal bins of time, and then its arrivals."""
        return np.concatenate([self.sums["arrival times"], self.sums["optimum times"]])

    def packed(self) -> bytes:
        """Return a line of JSON, followed by the whole-number sums as 64-bit integers."""
        whole = {name: sums for name, sums in self.sums.items() if sums.dtype != object}
        head = {
            "whole": {name: len(sums) for name, sums in whole.items()},
            "fractions": {k: list(map(str, v)) for k, v in self.sums.items() if k not in whole},
            "largest": self.largest,
            "inputs": self.inputs,
            "metrics": self.metrics,
            "extremes": dict(sorted(self.extremes.items())),
            "compiled": self.is_compiled,
            "remarks": self.remarks,
        }
        body = b"".join(sums.astype("<i8").tobytes() for sums in whole.values())
        return zlib.compress(json.dumps(head, default=str).encode() + b"\n" + body, 1)

    @classmethod
    def unpack(cls, packed: bytes, seconds: float) -> "Tally":
        line, _, body = zlib.decompress(packed).partition(b"\n")
        head = json.loads(line)
        numbers = np.frombuffer(body, dtype="<i8").astype(np.int64)
        parts = np.split(numbers, np.cumsum(list(head["whole"].values()))[:-1])
        sums: dict[str, NDArray[Any]] = dict(zip(head["whole"], parts, strict=True))
        sums |= {k: np.array(list(map(Fraction, v)), object) for k, v in head["fractions"].items()}
        metrics = {column: _metric(*parts) for column, parts in head.get("metrics", {}).items()}
        remarks = tuple(head.get("remarks", ()))
        extremes = {name: Extreme(*parts) for name, parts in head.get("extremes", {}).items()}
        largest, inputs, is_compiled = head["largest"], head["inputs"], head.get("compiled", False)
        return cls(sums, largest, seconds, inputs, metrics, remarks, extremes, seconds, is_compiled)


def _metric(
    bounds: list[float],
    better: Better,
    numbers: int,
    mappings: int,
    keys: dict[str, list[Any]],
    *more: Any,
) -> MetricTally:
    """Read a metric's sums from JSON, which holds a Fraction as text."""
    sums = {
        key: KeySums(trials, _exact(total), _exact(squares), above, below)
        for key, (trials, total, squares, above, below) in keys.items()
    }
    return MetricTally((bounds[0], bounds[1]), better, numbers, mappings, sums, *more)


def _exact(number: str | int) -> Fraction | int:
    return Fraction(number) if isinstance(number, str) else number


def _least_of_each(ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> dict[str, Any]:
    return {**ours, **{name: min(ours.get(name, one), one) for name, one in theirs.items()}}


def _largest(ours: Sequence[float], theirs: Sequence[float]) -> list[float]:
    return sorted([*ours, *theirs], reverse=True)[:MOST_KEPT]


def _kept(name: str) -> int:
    return 1 if name == "queries" else MOST_KEPT  # a block reports only its most queries
