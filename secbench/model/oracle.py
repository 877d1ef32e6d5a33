"""An independent set over nothing but a matroid's `is_independent`."""

from collections.abc import Callable

from secbench.model.independent_set import IndependentSet


class Oracle:
    """An independence test that counts its calls."""

    def __init__(self, is_independent: Callable[[list[int]], bool]) -> None:
        self._is_independent = is_independent
        self.calls = 0

    def ask(self, elements: list[int]) -> bool:
        self.calls += 1
        answer = self._is_independent(elements)
        if answer is None:
            raise TypeError("the matroid's is_independent returned None. Return True or False.")
        return bool(answer)


class OracleSet(IndependentSet):
    """Keeps its members in scan order, so that a circuit's last member is found by bisection."""

    def __init__(self, oracle: Oracle) -> None:
        IndependentSet.__init__(self)
        self._oracle = oracle
        self._members: list[int] = []

    def can_add(self, e: int) -> bool:
        return self._fits_prefix(len(self._members), e)

    def add(self, e: int) -> None:
        self._members.insert(self._count_before(self._members, e), e)

    def remove(self, e: int) -> None:
        del self._members[self._count_before(self._members, e)]

    def circuit(self, e: int) -> list[int]:
        members = self._members
        return [
            members[i]
            for i in range(len(members))
            if self._oracle.ask([*members[:i], *members[i + 1 :], e])
        ]

    def last_on_circuit(self, e: int) -> int:
        return -1 if self.can_add(e) else self._bisect(-1, e)

    def _displaced(self, e: int) -> int:
        # Most arrivals are spanned by the heavier members, which one query shows.
        heavier = self._count_before(self._members, e)
        if not self._fits_prefix(heavier, e):
            return e
        if heavier == len(self._members) or self.can_add(e):
            return -1
        return self._bisect(heavier, e)

    def _fits_prefix(self, length: int, e: int) -> bool:
        elements = self._members[:length]
        elements.append(e)
        return self._oracle.ask(elements)

    def _bisect(self, fits: int, e: int) -> int:
        """Return the member that ends the shortest prefix spanning e; e if that prefix is empty."""
        spans = len(self._members)
        while spans - fits > 1:
            middle = (fits + spans) >> 1
            if self._fits_prefix(middle, e):
                fits = middle
            else:
                spans = middle
        return self._members[spans - 1] if spans else e
