"""Constraints that are no matroids, faulty incremental structures, and faulty generators."""

import os
import random
import time

import numpy as np

import secbench


@secbench.matroid("matching")
class Matching(secbench.Matroid):
    def __init__(self, edges: list[tuple[int, int]]):
        super().__init__(len(edges))
        self.edges = edges

    def is_independent(self, elements):
        ends = [vertex for e in elements for vertex in self.edges[e]]
        return len(set(ends)) == len(ends)


@secbench.matroid("knapsack")
class Knapsack(secbench.Matroid):
    """Its smallest failing set has about 20 elements, far too many to be met by listing sets."""

    def __init__(self):
        super().__init__(60)

    def is_independent(self, elements):
        return sum(2 if e < 3 else 1 for e in elements) <= 21


@secbench.matroid("odd")
class Odd(secbench.Matroid):
    def __init__(self, how: str):
        super().__init__(5)
        self.how = how
        self.file = (e for e in ()) if how == "unpicklable" else None

    def is_independent(self, elements):
        while self.how == "hang" and len(elements) == 2:
            time.sleep(0.01)
        if self.how == "die":
            os.abort()
        if self.how == "gap":
            return len(elements) != 1
        if self.how == "order":
            return list(elements) == sorted(elements)
        return {"none": None, "nothing": False}.get(self.how, True)


@secbench.matroid("pairs")
class Pairs(secbench.Matroid):
    """At most two elements of each residue modulo 2."""

    def __init__(self, fault: str = ""):
        super().__init__(10)
        self.fault = fault
        self.scratch = []

    def is_independent(self, elements):
        return all(sum(e % 2 == side for e in elements) <= 2 for side in (0, 1))

    def independent_set(self):
        return PairsSet(self)


class PairsSet(secbench.IndependentSet):
    def __init__(self, matroid):
        super().__init__()
        self.fault = matroid.fault
        self.members = matroid.scratch if self.fault == "shared" else []
        self.members.clear()

    def can_add(self, e):
        return sum(f % 2 == e % 2 for f in self.members) < 2

    def add(self, e):
        self.members.append(e)

    def remove(self, e):
        if self.fault != "remove":
            self.members.remove(e)

    def circuit(self, e):
        return [f for f in self.members if self.fault == "circuit" or f % 2 == e % 2]

    def last_on_circuit(self, e):
        if self.fault == "order" and not self.can_add(e):
            return max(self.circuit(e))  # right only while elements are scanned by index
        return super().last_on_circuit(e)

    def replacement(self, removed):
        return -1 if self.fault == "replacement" else super().replacement(removed)


@secbench.generator("sloppy")
def sloppy(rng, how: str):
    if how == "matching":
        return secbench.Instance(Matching([(0, 1), (1, 2), (2, 3)]))
    if how == "nothing":
        return None
    draw = {"global": random.random, "fresh": np.random.default_rng().random}.get(how, rng.random)
    return secbench.Instance(Pairs(), [draw() for _ in range(10)])


@secbench.algorithm("for-pairs", families=["pairs"])
def for_pairs(game):
    pass


@secbench.algorithm("for-matchings", families=["matching"])
def for_matchings(game):
    pass


@secbench.hookimpl
def secbench_matroids():
    return [Matching, Knapsack, Odd, Pairs]


@secbench.hookimpl
def secbench_generators():
    return [sloppy]


@secbench.hookimpl
def secbench_algorithms():
    return [for_pairs, for_matchings]
