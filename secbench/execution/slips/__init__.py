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
from secbench.execution.slips.optimum import changed_optimum
from secbench.execution.slips.shuffles import depends_on_the_shuffle
from secbench.failure import Failure
from secbench.loading.installed import is_shipped
from secbench.loading.kinds import module_of
from secbench.model.plugins import NamedFunction, definition_place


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
    if start == 0 and (failure := changed_optimum(match.instance)):
        return failure
    history = repeating.history_of([plugin.function for plugin, _, _ in roots])
    if roots:
        outcome = _play_unknown(match, Memory(roots), history, start, stop, seconds, progress)
    else:
        outcome = play(match, start, stop, seconds, progress)
    if (
        start == 0
        and isinstance(outcome, Tally)
        and not outcome.remarks
        and has_labels(match.algorithm)
    ):
        remark = depends_on_the_shuffle(
            match, history, outcome, stop, _is_unknown(match.algorithm), progress
        )
        outcome.remarks = (remark,) if remark else ()
    return outcome


def _play_unknown(
    match: Match,
    memory: Memory,
    history: repeating.History,
    start: int,
    stop: int,
    seconds: float,
    progress: Watched | None,
) -> Tally | Failure:
    def player(first: int, last: int, most_seconds: float = inf) -> Tally | Failure:
        return play(match, first, last, most_seconds, progress)

    generators = repeating.global_generators() if start == 0 else {}
    first, began = None, perf_counter()
    if start == 0 and (memory.unread or memory.caches):  # only this trial meets them unused
        outcome = first = player(0, 1)
        seconds -= perf_counter() - began
        if isinstance(first, Tally) and stop > 1 and seconds > 0:
            rest = player(1, stop, seconds)
            outcome = first + rest if isinstance(rest, Tally) else rest
    else:
        outcome = player(start, stop, seconds)
    changed = history.add(memory)
    if isinstance(outcome, Failure):
        return outcome
    now = repeating.global_generators() if generators else {}
    suspects = [name for name in generators if generators[name] != now[name]]
    suspects += [f'"{name}"' for name in memory.unread if start == 0]
    if first and memory.caches_containers():
        suspects.append("a cached result that a trial changes")
    is_due = history.before and (changed or start == 0 or not history.was_probed)
    if is_due and not memory.has_lost_track():  # noqa: SIM102
        if failure := repeating.kept_state(history, player, range(start, stop), outcome):
            return failure
    if suspects and not repeating.repeats(history, changed, player, first, stop):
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
