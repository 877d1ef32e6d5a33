"""Solving the program. The bounds come from a policy and a mix, never from a solver's word."""

from collections.abc import Callable
from itertools import count
from math import log
from time import monotonic
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from secbench import progress
from secbench.analysis.intervals import Floats
from secbench.report.digits import between
from secbench.workbench.best.program import Program

MOST_EXACT_VARIABLES = 12_000  # HiGHS takes seconds up to here, and soon minutes beyond
_FORGETTING = 0.7  # an adversary that lets old regrets fade needs several times fewer rounds
_QUIET_SECONDS = 1.0
_ROUNDING = 1e-12  # far more than floating point loses in one pass through the layers


class Bounds:
    """The best policy so far with its least payoff, and the least upper bound from any mix."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.low, self.policy = 0.0, np.zeros(program.decisions)
        self.high = 1.0

    @property
    def gap(self) -> float:
        return self.high - self.low

    def try_policy(self, policy: Floats) -> None:
        policy = np.clip(policy, 0, 1)
        if (low := float(self.program.play(policy)[0].min()) - _ROUNDING) > self.low:
            self.low, self.policy = low, policy

    def try_mix(self, weights: Floats) -> None:
        mix = np.maximum(weights, 0)
        self.high = min(self.high, self.program.best_reply(mix / mix.sum()) + _ROUNDING)


def solve(program: Program, gap: float, seconds: float, task: str) -> Bounds:
    """Narrow the bounds to `gap`, or for about `seconds`. The progress display names `task`."""
    bounds, began = Bounds(program), monotonic()

    def is_done() -> bool:
        spent = monotonic() - began
        narrowed = (log(bounds.gap) / log(gap)) ** 4  # each digit takes longer than the last
        if spent > _QUIET_SECONDS:
            share = min(max(spent / seconds, narrowed), 1)
            progress.show(share, f"{task}: {between(bounds.low, bounds.high)}")
        return bounds.gap <= gap or spent >= seconds

    variables = program.decisions + sum(layer.passive.shape[0] for layer in program.layers)
    if variables <= MOST_EXACT_VARIABLES:
        with progress.if_slow(f"{task}: solving"):
            _solve_exactly(bounds, seconds)
    if bounds.gap > gap:
        _match_regrets(bounds, is_done)
    return bounds


def _solve_exactly(bounds: Bounds, seconds: float) -> None:
    """Use HiGHS, which gives nothing if time runs out. The variables are z, x and the value."""
    program, layers = bounds.program, bounds.program.layers
    starts = np.cumsum([0, 1, *(layer.passive.shape[0] for layer in layers)])
    size, decisions = int(starts[-1]), program.decisions
    first, last = sparse.csr_array((1, 0)), sparse.csr_array((0, size - starts[-2]))
    passive = sparse.block_diag([first, *(layer.passive for layer in layers), last])
    decided = sparse.block_diag([first, *(layer.decided for layer in layers)])
    sources = np.concatenate([starts[k] + layer.source for k, layer in enumerate(layers)])
    z = sparse.eye_array(size, format="csr")
    matrix: Any = sparse.block_array(  # linprog's stubs know of no sparse matrices
        [
            [z - passive, -decided, None],
            [-z[sources], sparse.eye_array(decisions), None],
            [-program.payoff @ z[starts[-2] :], None, np.ones((program.demands, 1))],
        ],
        format="csr",
    )
    answer = linprog(
        np.append(np.zeros(size + decisions), -1),
        A_ub=matrix[size:],
        b_ub=np.zeros(decisions + program.demands),
        A_eq=matrix[:size],
        b_eq=np.eye(1, size)[0],
        method="highs-ipm",
        options={"time_limit": seconds},
    )
    if answer.success and answer.x is not None:
        bounds.try_policy(_ratio(answer.x[size:-1], answer.x[sources], np.zeros(decisions)))
        bounds.try_mix(-answer.ineqlin.marginals[decisions:])


def _match_regrets(bounds: Bounds, is_done: Callable[[], bool]) -> None:
    """Let the algorithm and the adversary learn from each other, by regret matching+."""
    program = bounds.program
    policy, mix = np.full(program.decisions, 0.5), np.full(program.demands, 1 / program.demands)
    accept_regret, reject_regret, accepted, met = np.zeros((4, program.decisions))
    demand_regret, mixed = np.zeros((2, program.demands))
    next_check = 1
    for number in count(1):
        gains = program.gains(mix, policy)
        expected = policy * gains
        accept_regret = np.maximum(accept_regret + gains - expected, 0)
        reject_regret = np.maximum(reject_regret - expected, 0)
        policy = _ratio(accept_regret, accept_regret + reject_regret, policy)
        payoffs, reach = program.play(policy)
        demand_regret *= (number / (number + 1)) ** _FORGETTING
        demand_regret = np.maximum(demand_regret + (mix * payoffs).sum() - payoffs, 0)
        mix = demand_regret / demand_regret.sum() if demand_regret.any() else mix
        # Only averages are sure to converge, and a policy's is weighted by where it leads.
        emphasis = float(number) ** 4
        reach *= emphasis
        met += reach
        accepted += reach * policy
        mixed += emphasis * mix
        if number == next_check:
            next_check += min(max(10, number // 20), 50)
            for chances, weights in ((_ratio(accepted, met, policy), mixed), (policy, mix)):
                bounds.try_policy(chances)
                bounds.try_mix(weights)
            if is_done():
                return


def _ratio(part: Floats, whole: Floats, otherwise: Floats) -> Floats:
    return np.asarray(np.divide(part, whole, out=otherwise.copy(), where=whole > 0))
