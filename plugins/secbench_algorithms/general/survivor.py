# cython: binding=True
"""Survivor, which gives each element of the optimum exactly 1/e. docs/algorithms.md explains it."""

import math
from typing import Annotated

from annotated_types import Interval

import secbench
from secbench_algorithms.element_chances import each_element


@secbench.in_random_order
def chance(instance: secbench.Instance, p: float) -> secbench.Guarantee:
    """Exactly p ln(1/p) for each element of the optimum."""
    return secbench.Guarantee(probability=p * math.log(1 / p), exact=True)


def chances(instance: secbench.Instance, p: float) -> secbench.Guarantee | None:
    return each_element(instance, lambda enters, raises: p * enters.over_u_from(p))


@secbench.algorithm("survivor", guarantee=[chance, chances])
def survivor(
    game: secbench.Game, p: Annotated[float, Interval(ge=math.exp(-1), lt=1)] = math.exp(-1)
) -> None:
    """Reconstruction: accept an arrival if hidden uniform clocks can be refitted to it.

    Source of the distribution of the accepted set: Abdi, Banihashem, Hajiaghayi, Huang, Mittal and
    Singla, "As Easy as Rank One", arXiv:2611.08869 (unrefereed), after Huang, arXiv:2609.30421. The
    procedure that samples from it is this project's own, and may differ from theirs.
    """
    clocks = Clocks(game, p)
    for e in game:
        clocks.run_until(game.time)
        clocks.meet(e, game.time)


class Link:
    """A step along a chain of schedules, which are greedy bases in order of clock.

    The schedules on its two sides span the same elements from time `level` on. So a link whose
    level is p does nothing, and neither does an element whose clock is past every level.
    Spans only grow along the chain of a lift, and only shrink along that of a drop. So an element
    that the weakest schedule spans by its clock, or by p, changes nothing and is passed over.
    """

    def __init__(self, level: float, right: secbench.GreedyBasis) -> None:
        self.level, self.right = level, right


class Clocks:
    """A clock x[f] for each arrived element. The clocks determine the accepted set."""

    def __init__(self, game: secbench.Game, p: float) -> None:
        self.game, self.p, self.rng = game, p, game.rng
        self.x = [math.inf] * game.n
        self.accepted: set[int] = set()
        self.greedy = game.basis()
        self.arrived: list[int] = []  # heaviest first
        self.next_drop: tuple[float, int] | None = None  # None until it is needed again

    def count_heavier(self, e: int) -> int:
        """Bisect the arrived elements. `bisect` would need a key object for each comparison."""
        heavier, low, high = self.game.heavier, 0, len(self.arrived)
        while low < high:
            middle = (low + high) // 2
            if heavier(self.arrived[middle], e):
                low = middle + 1
            else:
                high = middle
        return low

    def g(self, u: float) -> float:
        return self.p * math.log(u / self.p)

    def meet(self, e: int, t: float) -> None:
        self.x[e] = t
        if self.greedy.add(e):
            self.next_drop = None
            if t > self.p and self.lift(e, t):
                self.game.accept(e)
                self.accepted.add(e)
                self.x[e] = self.g(t)
        self.arrived.insert(self.count_heavier(e), e)

    def run_until(self, t: float) -> None:
        """Drop, earliest first, each unaccepted greedy element whose clock g overtakes by t."""
        while t > self.p:
            self.next_drop = clock, f = self.next_drop or self.earliest_unaccepted()
            if clock > self.g(t):
                return
            self.x[f] = self.p * math.exp(clock / self.p)
            self.drop(f, self.x[f])
            self.next_drop = None

    def earliest_unaccepted(self) -> tuple[float, int]:
        least, earliest = math.inf, -1
        for f in self.greedy:
            clock = self.x[f]
            if (clock < least or (clock == least and f < earliest)) and f not in self.accepted:
                least, earliest = clock, f
        return least, earliest

    def lift(self, e: int, horizon: float) -> bool:
        """Try to rewrite the other clocks so that they give the same set with e there from p."""
        p, x, rng = self.p, self.x, self.rng
        first, links, reach = self.schedule(None), [Link(horizon, self.schedule(e))], horizon
        chain, written = tuple(links), {}  # a split shows in `chain` from the next element on
        for f in self.arrived:
            if (u := x[f]) >= reach:
                continue
            hi, changed = self.span(first, f, horizon), False
            if hi <= max(u, p):
                continue
            first.add(f, u)
            for link in chain:
                lo = self.span(link.right, f, horizon)
                if lo < hi and u < hi:
                    link.level, changed = max(u, lo), True
                    if f in self.accepted:
                        if rng.random() >= lo * self.g(lo) / (hi * self.g(hi)):
                            return False
                        u = rng.uniform(0, self.g(lo))
                    elif u <= p:
                        u = rng.uniform(self.g(lo), p)
                    elif rng.random() >= link.level / hi:
                        split(links, link, link.right, f, u, link.level, min(u, lo))
                        u = rng.uniform(self.g(lo), p)
                link.right.add(f, u)
                hi = lo
            if changed:
                written[f] = u
                if not (links := [link for link in links if link.level > p]):
                    break
                chain, reach = tuple(links), max([link.level for link in links])
        if rng.random() >= math.prod([p / link.level for link in links]):
            return False
        for f, u in written.items():
            x[f] = u
        return True

    def drop(self, e: int, horizon: float) -> None:
        """The reverse of `lift`."""
        p, x = self.p, self.x
        first, links, reach = self.schedule(e), [Link(horizon, self.schedule(None))], horizon
        chain = tuple(links)
        for f in self.arrived:
            if (u := x[f]) >= reach:  # so e itself, whose clock is the horizon, is passed over
                continue
            link = chain[-1]
            if self.span(link.right, f, horizon) <= max(u, p):
                continue
            left, lo, changed = first, self.span(first, f, horizon), False
            for link in chain:
                hi, u_left = self.span(link.right, f, horizon), u
                if lo < hi and u < hi:
                    link.level, changed = max(u, lo), True
                    if u <= p and (u := self.redraw(f, lo, hi)) > p:
                        split(links, link, left, f, u, min(u, lo), max(u, lo))
                left.add(f, u_left)
                left, lo = link.right, hi
            left.add(f, u)
            if changed:
                x[f] = u
                if not (links := [link for link in links if link.level > p]):
                    break
                chain, reach = tuple(links), max([link.level for link in links])

    def redraw(self, f: int, lo: float, hi: float) -> float:
        """Return f's clock once its span has moved from lo to hi. Above p, it splits the link."""
        if f in self.accepted:
            return self.rng.uniform(0, self.g(hi))
        while (v := self.p * math.exp(self.rng.random())) < hi:
            if self.rng.random() >= max(v, lo) / hi:
                return v
        return self.rng.uniform(self.g(hi), self.p)

    def schedule(self, present: int | None) -> secbench.GreedyBasis:
        """Return a new schedule: empty, or with an element that is present from time p."""
        schedule = self.game.basis(own_order=True)
        if present is not None:
            schedule.add(present, self.p)
        return schedule

    def span(self, schedule: secbench.GreedyBasis, f: int, horizon: float) -> float:
        """Return the first time from p on at which the schedule spans f, or else the horizon."""
        if (last := schedule.last_on_circuit(f)) is None:
            return horizon
        clock = schedule.key(last)
        return clock if clock > self.p else self.p


def split(
    links: list[Link],
    link: Link,
    source: secbench.GreedyBasis,
    f: int,
    clock: float,
    left_level: float,
    right_level: float,
) -> None:
    """Put a copy of `source`, plus (f, clock), in the middle of a link."""
    middle = source.copy()
    middle.add(f, clock)
    links.insert(links.index(link), Link(left_level, middle))
    link.level = right_level
