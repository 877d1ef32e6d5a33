"""What a cell is: an algorithm, an instance and a setting, with some metrics.

A cell has two names. Its *key*, under which its trials are stored, is made of the keys of its
parts, so two cells share trials only if they must play alike. Its *id*, which reports show, is made
of the words in its tables, so that it outlasts the mending of a plugin. Content enters an id only
where those words would not tell two things apart.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from secbench import compiled
from secbench.analysis.facts import CellFacts
from secbench.engine.streams import digest
from secbench.engine.trials import Match
from secbench.failure import Failure
from secbench.loading.dependencies import engine_digest
from secbench.loading.packing import Packed
from secbench.planning.calls import Call, plain
from secbench.planning.choices import Choice, InstanceChoice
from secbench.planning.parts import Part


@dataclass(frozen=True, eq=False, kw_only=True)
class Cell:
    """It has a `match` to play, which workers get `packed`, or else it is `unplayable`.

    A cell whose trials are all in the store may have neither.
    """

    facts: CellFacts
    trials: int
    key: str = ""
    match: Match | None = None
    packed: tuple[Packed, ...] = ()
    unplayable: Failure | None = None


def cell_key(parts: Iterable[Part], stream: int) -> str:
    # The engines give the same counts, but not the same timings.
    return digest(engine_digest(), compiled.active_engine(), [p.key for p in parts], stream)


def cell_id(*labels_and_identities: str) -> str:
    return "c" + digest(*labels_and_identities)[:11]


class Identities:
    """Tells apart the algorithms, the instances and the settings of one plan that share a label.

    `content` is a digest of the thing itself.
    """

    def __init__(self) -> None:
        self._contents: dict[tuple[str, str, str], str] = {}

    def of_plugin(self, choice: Choice, content: str) -> str:
        plugin, words = choice.call.plugin, digest(choice.call.identity())
        written_as = getattr(plugin.target.function, "__qualname__", "<")
        if not choice.is_registered and "<" in written_as:  # a closure, a lambda or a partial
            words = digest(words, content)
        return self._distinct(plugin.kind, choice.label, words, content)

    def of_instance(self, choice: InstanceChoice, content: str) -> str:
        source = choice.source.identity() if isinstance(choice.source, Call) else choice.place
        words = digest(source, plain(choice.written_weights), choice.draw)
        if choice.features is not None:
            words = digest(words, plain(choice.features))
        if choice.seed is not None:
            words = digest(words, choice.seed)
        if choice.same_weights:
            words = digest(words, "same weights")
        return self._distinct("instance", choice.label, words, content)

    def _distinct(self, kind: str, label: str, words: str, content: str) -> str:
        """Return the words, unless other content has taken them already."""
        is_first = self._contents.setdefault((kind, label, words), content) == content
        return words if is_first else digest(words, content)
