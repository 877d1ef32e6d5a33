"""Playing a block while watching for the slips that would be measured as if they were meant.

Looking at what the plugins can reach costs next to nothing. Only where that gives a reason are
some trials played again, and whatever those change is put back.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from time import perf_counter
from typing import Any

from secbench.engine.dealing import Watched
from secbench.engine.labels import has_labels, labelling_of
from secbench.engine.tally import Tally
from secbench.engine.trials import Match, play
from secbench.execution.slips import repeating
from secbench.execution.slips.memory import Memory, is_used_up_by_reading
from secbench.execution.slips.shuffles import depends_on_the_shuffle
from secbench.failure import Failure
from secbench.loading.installed import is_shipped
from secbench.loading.kinds import module_of
from secbench.model.plugins import NamedFunction, definition_place

_FEWEST_REPEATED, _MOST_REPEATED = 32, 256  # trials; between these, one in a hundred
_REPEATED_SECONDS = 0.02


def watched_play(
    match: Match, start: int, stop: int, seconds: float, progress: Watched | None = None
) -> Tally | Failure:
    """Do what `play` does. State between trials fails the cell, and other slips get a remark."""
    roots = list(_roots(match))
    for plugin, name, value in roots:
        if is_used_up_by_reading(value):
            cause = (
                f'"{name}" of "{plugin.name}" is an iterator, which the first trial would use up'
            )
            return Failure("error", cause, definition_place(plugin), mend="Give a list.")
    if roots:
        outcome = _play_unknown(match, Memory(roots), start, stop, seconds, progress)
    else:
        outcome = play(match, start, stop, seconds, progress)
    if start == 0 and isinstance(outcome, Tally) and has_labels(match.algorithm):
        remark = depends_on_the_shuffle(match, outcome, _is_unknown(match.algorithm), progress)
        outcome.remarks += (remark,) if remark else ()
    return outcome


def _play_unknown(
    match: Match, memory: Memory, start: int, stop: int, seconds: float, progress: Watched | None
) -> Tally | Failure:
    def player(first: int, last: int, most_seconds: float = inf) -> Tally | Failure:
        return play(match, first, last, most_seconds, progress)

    history = repeating.history_of(match.algorithm.function)
    generators = repeating.global_generators() if start == 0 else {}
    head_stop = min(stop, max(_FEWEST_REPEATED, min(stop // 100, _MOST_REPEATED)))
    head, began = None, perf_counter()
    if start == 0 and (memory.unread or memory.caches):  # only these first trials see it unused
        outcome = head = player(0, head_stop, min(seconds, _REPEATED_SECONDS))
        seconds -= perf_counter() - began
        if isinstance(head, Tally) and head.trials < stop and seconds > 0:
            rest = player(head.trials, stop, seconds)
            outcome = head + rest if isinstance(rest, Tally) else rest
    else:
        outcome = player(start, stop, seconds)
    history.add(memory)
    if isinstance(outcome, Failure):
        return outcome
    now = repeating.global_generators() if generators else {}
    suspects = [name for name in generators if generators[name] != now[name]]
    suspects += [f'"{name}"' for name in memory.unread if start == 0]
    suspects += (
        ["a cached result that a trial changes"] if head and memory.caches_containers() else []
    )
    changed = [(variable, held) for variable, held in memory.variables if not variable.holds(held)]
    has_changed = history.before and not memory.has_lost_track()
    if has_changed and (failure := repeating.kept_state(history, player, start, outcome)):
        return failure
    if suspects:
        with history.undone():
            repeating.put_back(history.after + changed)
            head = head or player(0, min(head_stop, outcome.trials), _REPEATED_SECONDS)
            repeating.put_back(history.after + changed)
            if isinstance(head, Tally) and repeating.differ(head, player(0, head.trials)):
                return replace(outcome, remarks=(repeating.unseeded(suspects),))
    return outcome


def _roots(match: Match) -> Iterator[tuple[NamedFunction[Any], str, Any]]:
    """Yield each plugin that is not ours, with the name and value of each of its arguments."""
    given = [(match.algorithm, match.parameters), (match.dealing.setting, match.dealing.arguments)]
    for plugin, arguments in [*given, *((m.metric, m.arguments) for m in match.metrics)]:
        laws = [value for value in arguments.values() if isinstance(value, NamedFunction)]
        yield from ((law, law.name, law) for law in laws if _is_unknown(law))
        if plugin and _is_unknown(plugin):
            yield from ((plugin, name, value) for name, value in arguments.items())
            yield plugin, plugin.name, plugin
    if _is_unknown(match.algorithm) and "matroid" in match.algorithm.needs:
        yield match.algorithm, "game.matroid", labelling_of(match.instance, match.stream).matroid


def _is_unknown(plugin: NamedFunction[Any]) -> bool:
    module = module_of(plugin)
    return not (is_shipped(module) or module.startswith("secbench."))
