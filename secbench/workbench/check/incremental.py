"""Does a matroid's incremental structure agree with its `is_independent`?"""

from array import array
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from random import Random
from typing import NamedTuple

from secbench.engine.game import Game
from secbench.engine.referee import Referee
from secbench.errors import describe
from secbench.model.axioms import shown
from secbench.model.instance import Instance
from secbench.model.matroid import Matroid

_WALKS = 40
_MOST_ELEMENTS_A_WALK = 40


class _Move(NamedTuple):
    """Put an element in, or take it out. Two sets take turns, to show state that they share."""

    side: int
    element: int


def structure_faults(matroid: Matroid, rng: Random) -> Iterator[str]:
    """Yield "" as a sign of life after each walk, and end with a sentence if one goes wrong."""
    if type(matroid).independent_set is Matroid.independent_set or not matroid.n:
        return
    # The set's own methods come first, because their faults are the easier ones to read.
    for through_basis in (False, True):
        for _ in range(_WALKS):
            size = rng.randint(1, min(matroid.n, _MOST_ELEMENTS_A_WALK))
            order = rng.sample(range(matroid.n), size)
            moves = [_Move(rng.random() < 0.2, rng.choice(order)) for _ in range(5 * size)]
            walk = partial(_walk_set, matroid)
            if through_basis:
                walk = partial(_walk_basis, matroid, order, rng.random() < 0.5)
            if _outcome(walk, moves):
                yield _shortest(walk, moves)
                return
            yield ""


def _outcome(walk: Callable[[list[_Move], list[str]], str], moves: list[_Move]) -> str:
    story: list[str] = []
    try:
        fault = walk(moves, story)
    except Exception as error:
        fault = describe(error)
    return fault and (f"after {', '.join(story)}: {fault}" if story else f"at the start, {fault}")


def _shortest(walk: Callable[[list[_Move], list[str]], str], moves: list[_Move]) -> str:
    """Drop moves while the walk still goes wrong, and return what goes wrong then."""
    fault = _outcome(walk, moves)
    while True:
        for shorter in _without_some(moves):
            if smaller := _outcome(walk, shorter):
                moves, fault = shorter, smaller
                break
        else:
            return f"{fault}. The failing set is {shown({move.element for move in moves})}"


def _without_some(moves: list[_Move]) -> Iterator[list[_Move]]:
    yield moves[: len(moves) // 2] if len(moves) > 1 else []
    for element in sorted({move.element for move in moves}):
        yield [move for move in moves if move.element != element]
    for i in range(len(moves)):
        yield moves[:i] + moves[i + 1 :]
    for i, move in enumerate(moves):
        if move in moves[i + 1 :]:  # putting it in and taking it out again
            j = moves.index(move, i + 1)
            yield moves[:i] + moves[i + 1 : j] + moves[j + 1 :]
    if any(move.side for move in moves):
        yield [move._replace(side=0) for move in moves]


def _walk_set(matroid: Matroid, moves: list[_Move], story: list[str]) -> str:
    if not moves:
        return ""
    sets = (matroid.independent_set(), matroid.independent_set())
    contents: tuple[list[int], list[int]] = ([], [])
    for side, e in moves:
        structure, members, who = sets[side], contents[side], "other." if side else ""
        if e in members:
            story.append(f"{who}remove({e})")
            structure.remove(e)
            members.remove(e)
            continue
        fits = bool(matroid.is_independent([*members, e]))
        if bool(structure.can_add(e)) != fits:
            return f"{who}can_add({e}) is {not fits}, but is_independent({[*members, e]}) is {fits}"
        if fits:
            story.append(f"{who}add({e})")
            structure.add(e)
            members.append(e)
            continue
        circuit = {f for f in members if matroid.is_independent([*set(members) - {f}, e])}
        if (given := set(structure.circuit(e)) - {e}) != circuit:
            return f"{who}circuit({e}) is {shown(given)}, but is_independent gives {shown(circuit)}"
        if (last := structure.last_on_circuit(e)) != max(circuit, default=e):
            return f"{who}last_on_circuit({e}) is {last}, but the circuit is {shown(circuit)}"
    return ""


def _walk_basis(
    matroid: Matroid, order: list[int], own_order: bool, moves: list[_Move], story: list[str]
) -> str:
    """Compare greedy bases, which use all of the structure's methods, with a plain scan."""
    if not moves:
        return ""
    arrival = {e: i for i, e in enumerate(order)}
    weights = [0.0] * matroid.n
    for e, i in arrival.items():
        weights[e] = i + 1 if own_order else len(order) - i  # own keys must overrule the weights
    referee = Referee(Instance(matroid, weights), (), False)
    arrivals = array("i", [*order, *(e for e in range(matroid.n) if e not in arrival)])
    referee.begin(arrivals, array("d", [0.5]) * matroid.n, 0, 0)
    game = Game(referee)
    game.sample(1)
    bases = (game.basis(own_order=own_order), game.basis(own_order=own_order))
    contents: tuple[set[int], set[int]] = (set(), set())
    for side, e in moves:
        basis, present, who = bases[side], contents[side], "other." if side else "basis."
        story.append(f"{who}{'remove' if e in present else 'add'}({e})")
        if e in present:
            basis.remove(arrival[e])
        else:
            basis.add(arrival[e], arrival[e] if own_order else None)
        present ^= {e}
        scan = [f for f in order if f in present]
        if (given := [order[i] for i in basis]) != (kept := _scanned(matroid, scan)):
            return (
                f"the greedy basis of {scan}, in that order, comes out as {shown(given)}, but"
                f" is_independent gives {shown(kept)}. Look at last_on_circuit and replacement"
            )
    return ""


def _scanned(matroid: Matroid, order: Iterable[int]) -> list[int]:
    kept: list[int] = []
    for e in order:
        if matroid.is_independent([*kept, e]):
            kept.append(e)
    return kept
