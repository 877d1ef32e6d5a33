"""Arrivals in batches. A batch has one arrival time, and within it the order is random."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from secbench.engine.streams import arrivals_of, digest


class Batches:
    """`batch_of` has the number of each element's batch."""

    def __init__(self, batch_of: Sequence[int], stream: int) -> None:
        self._batch_of = np.array(batch_of)
        self._sizes = np.bincount(self._batch_of)
        self._count = len(self._sizes)
        self._stream, self._within = stream, int(digest("within batches", stream)[:24], 16)

    def arrivals(self, start: int, stop: int) -> tuple[Sequence[int], Sequence[float]]:
        """Return the arriving elements and their times, as `arrivals_of` does."""
        trials, n = stop - start, len(self._batch_of)
        drawn = arrivals_of(self._stream, self._count, start, stop)
        batches, times = (np.asarray(part).reshape(trials, self._count) for part in drawn)
        shuffled = np.asarray(arrivals_of(self._within, n, start, stop)[0]).reshape(trials, n)
        # numpy sorts small types by their digits, which is several times quicker.
        place_of = batches.argsort(axis=1).astype(np.min_scalar_type(self._count))
        places = np.take_along_axis(place_of, self._batch_of[shuffled], axis=1)
        elements = np.take_along_axis(shuffled, places.argsort(axis=1, kind="stable"), axis=1)
        return elements.ravel().data, times.repeat(self._sizes[batches].ravel()).data

    def reorder(
        self, order: NDArray[np.intc], elements: NDArray[np.intc], times: NDArray[np.float64]
    ) -> None:
        """Change one trial's arrivals, so that a batch comes where `order` first has it."""
        batches = self._batch_of[elements]
        moments = np.sort(times[np.unique(batches, return_index=True)[1]])
        firsts = np.unique(self._batch_of[order], return_index=True)[1]
        places = firsts.argsort().argsort()[batches]
        elements[:] = elements[places.argsort(kind="stable")]
        times[:] = moments[np.sort(places)]
