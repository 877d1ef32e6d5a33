"""Which algorithm leads on each instance."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from secbench.analysis.measure import Estimate
from secbench.analysis.paired import paired_differences
from secbench.analysis.results import Measurements, objective_of

FALSE_LEAD = 0.05  # the chance that a whole report calls any cell a leader that is not the best


@dataclass(frozen=True)
class Lead:
    """The cell that is best by the objective on one instance in one setting, and its rivals."""

    leader: Mapping[Any, Any]
    runner_up: Mapping[Any, Any] | None
    margin: Estimate | None  # over the runner-up, with bounds at the level of the test
    level: list[str]  # the algorithms that the trials do not separate from the leader

    @property
    def is_clear(self) -> bool:
        return self.runner_up is not None and not self.level


def leads_of(results: Measurements) -> list[Lead]:
    """Return a lead for each setting and instance on which anything was measured.

    A cell that is not the best can lead only by passing its test against one that is. So dividing
    the risk among the cells with a rival is enough, however many pairs they make.
    """
    objective = objective_of(results)
    cells = results.summary[results.summary[objective.name].notna()]
    cells = cells.assign(merit=objective.sign * cells[objective.name])
    if cells.empty:
        return []
    contests = cells.groupby(["setting_variant", "instance_variant"], sort=False)
    merits = contests["merit"]
    rivals = max(int((merits.transform("size") > 1).sum()), 1)
    leaders = cells.loc[merits.transform("idxmax")]
    greater, less = (leaders, cells)[:: objective.sign]
    gaps = paired_differences(results, greater, less, FALSE_LEAD / rivals, objective)
    ranked = cells.join(gaps.set_axis(cells.index)).assign(contest=contests.ngroup())
    ranked = ranked.sort_values("merit", ascending=False, kind="stable")
    fields: list[list[dict[Any, Any]]] = [[] for _ in range(contests.ngroups)]
    for row in ranked.to_dict("records"):
        fields[row["contest"]].append(row)
    return [
        Lead(
            leader,
            rest[0] if rest else None,
            _margin(rest[0]) if rest else None,
            [row["algorithm_variant"] for row in rest if not row["difference_low"] > 0],
        )
        for leader, *rest in fields
    ]


def _margin(row: Mapping[Any, Any]) -> Estimate:
    return Estimate(row["difference"], row["difference_low"], row["difference_high"])
