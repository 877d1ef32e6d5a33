"""The worst case over the whole ranges of one or two numbers."""

from statistics import median
from typing import NamedTuple

from secbench import progress
from secbench.workbench.playing import scores
from secbench.workbench.playing.cases import Case
from secbench.workbench.tune.arena import Arena
from secbench.workbench.tune.ranges import Choice, grid_of

_VALUES = (13, 5)
_SCREENING, _RACING, _MEASURING = 0.45, 0.25, 0.3
_FINALISTS = 5


class Spot(NamedTuple):
    """The measure at a choice, on the instance that seemed worst there.

    `doubt` is the standard error of a typical instance in the race that picked it.
    """

    choice: Choice
    value: float
    error: float
    doubt: float


def landscape(arena: Arena, share: float) -> list[Spot]:
    """Race all instances at each choice of a grid, and measure the worst on fresh trials.

    Far from the best choice, quite other instances may be worst than near it.
    """
    progress.show(arena.budget.spent, "Measuring the worst case over the whole range")
    grid, known = grid_of(arena.space.ranges, _VALUES), arena.hardest(10**6, 10**6)
    rows = arena.compare(grid, known, share * _SCREENING)
    columns = [list(column) for column in zip(*rows, strict=True)]

    def lowest(cases: list[Case], doubt: float) -> list[Case]:
        rough = {case: scores.rough(case, arena.measure) for case in cases}
        return sorted(cases, key=lambda case: rough[case][0] + doubt * rough[case][1])

    def play(chosen: list[list[Case]], part: float) -> None:
        shares = {case: part / len(grid) / len(cases) for cases in chosen for case in cases}
        arena.budget.share_out(shares, arena.runner, 2)
        for choice, cases in zip(grid, chosen, strict=True):
            arena.stop_at_failure(choice, cases)

    finalists = [lowest(column, 0.5)[:_FINALISTS] for column in columns]
    play(finalists, share * _RACING)
    worst = [lowest(cases, 1)[0] for cases in finalists]
    worst = [case.afresh(case.first + case.tally.trials) for case in worst]
    play([[case] for case in worst], share * _MEASURING)
    measured = (scores.rough(case, arena.measure) for case in worst)
    doubts = (median(scores.rough(c, arena.measure)[1] for c in column) for column in columns)
    return [
        Spot(choice, scores.sign(case, arena.measure) * score, error, doubt)
        for choice, case, (score, error), doubt in zip(grid, worst, measured, doubts, strict=True)
    ]
