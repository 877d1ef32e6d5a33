"""What is kept of a block of trials."""

import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

BATCHES = 64
TIME_BINS = 50
UNIT = 2**32  # shares are summed as whole multiples of 1 / UNIT

# Where things stand in Tally.counts. The store holds this layout, so it is part of its format.
TRIALS = 0
QUERIES = 1
WEIGHT_SQUARES = 2
OPTIMUM_SQUARES = 3
BATCH_WEIGHTS = 4
ARRIVAL_TIMES = BATCH_WEIGHTS + BATCHES
ACCEPTED = ARRIVAL_TIMES + TIME_BINS


@dataclass(eq=False)
class Tally:
    """Whole-number sums over trials, so that blocks add up exactly and in any order."""

    counts: NDArray[np.int64]
    queries_max: int = 0
    seconds: float = 0.0

    @classmethod
    def empty(cls, n: int) -> "Tally":
        return cls(np.zeros(ACCEPTED + 2 * n, dtype=np.int64))

    def __add__(self, other: "Tally") -> "Tally":
        most = max(self.queries_max, other.queries_max)
        return Tally(self.counts + other.counts, most, self.seconds + other.seconds)

    @property
    def trials(self) -> int:
        return int(self.counts[TRIALS])

    @property
    def queries(self) -> int:
        return int(self.counts[QUERIES])

    @property
    def halves(self) -> NDArray[np.int64]:
        """Each element's acceptances in the even trials (row 0) and the odd ones (row 1)."""
        return self.counts[ACCEPTED:].reshape(2, (len(self.counts) - ACCEPTED) // 2)

    @property
    def accepted(self) -> NDArray[np.int64]:
        """Each element's acceptances."""
        even, odd = self.halves
        return np.asarray(even + odd)

    @property
    def weight_squares(self) -> float:
        """The sum over trials of the squared share of the optimum's weight."""
        return int(self.counts[WEIGHT_SQUARES]) / UNIT

    @property
    def optimum_squares(self) -> float:
        """The sum over trials of the squared share of the optimum's elements."""
        return int(self.counts[OPTIMUM_SQUARES]) / UNIT

    @property
    def batch_weights(self) -> NDArray[np.float64]:
        """The summed share of the optimum's weight, with trial k in batch k mod BATCHES."""
        return self.counts[BATCH_WEIGHTS:ARRIVAL_TIMES] / UNIT

    @property
    def arrival_times(self) -> NDArray[np.int64]:
        """Acceptances of the optimum's elements, in TIME_BINS equal bins of arrival time."""
        return self.counts[ARRIVAL_TIMES:ACCEPTED]

    def packed_counts(self) -> bytes:
        return zlib.compress(self.counts.astype("<i8").tobytes(), 1)

    @classmethod
    def unpack(cls, counts: bytes, queries_max: int, seconds: float) -> "Tally":
        values = np.frombuffer(zlib.decompress(counts), dtype="<i8").astype(np.int64)
        return cls(values, queries_max, seconds)
