"""What Dynamic Thinning pays for its records when nothing reads them."""

import inspect
import re
from typing import Any

import secbench
from secbench_algorithms.general import dynamic_thinning

_RECORDING = {
    r" *is_watched: bool = .*\n": "",
    r" *if is_watched:\n.*\n": "",
    r"chain\(game, \[None\]\) if is_watched else game": "game",
    r"1\.0 if e is None else |e is not None and ": "",
}


def sources() -> tuple[str, str]:
    """Return the rule's source, and the same without all that serves its records."""
    bare = source = inspect.getsource(dynamic_thinning)
    for pattern, replacement in _RECORDING.items():
        bare, count = re.subn(pattern, replacement, bare)
        assert count, f"the rule has changed, and no longer holds {pattern}"
    return source, bare


def seconds_a_trial(table: dict[str, Any], trials: int = 500, rounds: int = 40) -> list[float]:
    """Time both as plain Python, where each line costs most. Each keeps its best round."""
    instance, rules = secbench.make_instance(**table), []
    for source in sources():
        exec(source, names := {"__name__": "copy_of_rule"})
        rules.append(names["dynamic_thinning"])

    def seconds(rule: Any) -> float:
        return secbench.evaluate(rule, instance, trials=trials).summary["seconds"][0] / trials

    return list(map(min, zip(*(list(map(seconds, rules)) for _ in range(rounds)), strict=True)))
