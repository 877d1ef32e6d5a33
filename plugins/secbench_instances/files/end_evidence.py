"""Measuring how much two columns look like the ends of edges.

The evidence is a log-likelihood ratio: how much likelier the cells are as a graph than as two
unrelated lists. It only decides whether the user is asked, and the order of the answers.
"""

from bisect import bisect
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from math import lgamma, log
from typing import Literal

from secbench_instances.files.column_kinds import could_be_index, spread
from secbench_instances.files.numerals import is_number, plain

_MOST_ROWS = 5_000


class Vertices:
    """A sample of a column, seen as vertices."""

    def __init__(self, column: Sequence[str]) -> None:
        self.cells = spread(column, _MOST_ROWS)
        self.numeric = all(map(is_number, self.cells))
        values = [float(plain(c, ".") or plain(c, ",") or 0) for c in self.cells if self.numeric]
        self.fractional = not all(value.is_integer() for value in values)
        # 7.0 is seldom a vertex beside 7, so each way of writing numbers is a style of its own.
        can_number = bool(values) and not self.fractional and min(values) >= 0
        self.style = ("7" if self.cells[0].isdecimal() else "7.0") if can_number else ""
        self.numbers = [int(value) for value in values if can_number]
        self.could_be_index = could_be_index(column)


class Pair:
    """Two columns, seen as the ends of edges."""

    def __init__(self, left: Vertices, right: Vertices) -> None:
        self.kind: Literal["numbers", "words", "mixed"]
        if left.style and left.style == right.style:
            self.kind, self._left, self._right = "numbers", left.numbers, right.numbers
        else:
            self.kind = "mixed" if left.numeric or right.numeric else "words"
            # Words are numbered far apart, because two columns do not share one by chance.
            code = {c: 10 * i for i, c in enumerate(dict.fromkeys([*left.cells, *right.cells]), 1)}
            self._left, self._right = ([code[c] for c in side.cells] for side in (left, right))
        self._edges = list(zip(self._left, self._right, strict=True))
        self.shares = not set(self._left).isdisjoint(self._right)
        self.is_alike = self.shares or self.kind != "mixed"

    @cached_property
    def is_numbered_graph(self) -> bool:
        """Whether this is a simple graph on 0..n or 1..n, each edge with its lower end first."""
        vertices = {*self._left, *self._right}
        no_gaps = min(vertices) <= 1 and max(vertices) - min(vertices) < len(vertices)
        return no_gaps and self._is_simple and self._lower_first

    @cached_property
    def evidence(self) -> float:
        left, right, rows = self._left, self._right, len(self._edges)
        one_vertex_set = max(0.0, _surprise(left) + _surprise(right) - _surprise(left + right))
        # Programs list the edges of one vertex together.
        together = 2.0 if len(list(groupby(left))) == len(set(left)) < rows else 0.0
        simple = 2 * self._loops_and_repeats_by_chance() if self._is_simple else 0.0
        ordered = 0.0
        if self._lower_first:
            rising = sorted(right)
            ordered = -rows * log(sum(rows - bisect(rising, u) for u in left) / rows**2)
        return one_vertex_set + together + simple + ordered

    @cached_property
    def _is_simple(self) -> bool:
        return len(set(self._edges)) == len(self._edges) and all(u != v for u, v in self._edges)

    @cached_property
    def _lower_first(self) -> bool:
        return self.kind == "numbers" and all(u < v for u, v in self._edges)

    def _loops_and_repeats_by_chance(self) -> float:
        """Return their expected number if one of the columns were shuffled."""
        left, right, rows = Counter(self._left), Counter(self._right), len(self._edges)
        loops = sum(left[vertex] * right[vertex] for vertex in left) / rows
        twins = [sum(count * (count - 1) for count in side.values()) for side in (left, right)]
        return loops + twins[0] * twins[1] / max(1, 2 * rows * (rows - 1))


def _surprise(numbers: list[int]) -> float:
    """Return −log of the chance of these numbers, as draws from 0..max or from a part of that."""
    span, distinct = min(max(numbers), 10**12) + 1, len(set(numbers))
    distinct = min(distinct, span)
    choice = lgamma(span + 1) - lgamma(distinct + 1) - lgamma(span - distinct + 1)
    from_part = choice + (len(numbers) + 1) * log(distinct)
    return min(from_part, len(numbers) * log(span)) + log(span + 1)
