"""What a cell is: an algorithm, an instance and a setting, with some metrics.

Each of these parts is walked once. Its content gives the part's `key`, and the keys of its parts
give the cell's, under which its trials are stored. So two cells share trials only if they must
play alike. A cell's id is made of its tables' words, so that it outlasts the mending of a plugin;
content joins in wherever those words would not tell two parts apart.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from secbench import compiled
from secbench.analysis.cells import CellFacts
from secbench.engine.streams import digest
from secbench.engine.trials import Match
from secbench.errors import InputError, cause_of
from secbench.failure import Failure
from secbench.loading.content import Content
from secbench.loading.dependencies import DependencyFinder, engine_digest
from secbench.loading.packing import Packed, pack


@dataclass(frozen=True, eq=False)
class Cell:
    """It has either a `match` to play, or a reason why not. `packed` is the match for workers."""

    facts: CellFacts
    trials: int
    key: str = ""
    match: Match | None = None
    packed: tuple[Packed, ...] = ()
    unplayable: Failure | None = None


@dataclass(frozen=True, eq=False)
class Part:
    """A value that many cells may share, or the `failure` that took its place."""

    value: Any = None
    digest: str = ""  # of the value alone; the key also covers the code and files behind it
    key: str = ""
    packed: Packed | None = None
    failure: Failure | None = None


class Side(NamedTuple):
    """A cell's algorithm, instance or setting, as the summary shows it."""

    label: str
    identity: str
    parameters: dict[str, Any]


@dataclass
class Identities:
    """Makes parts, and keeps the sides of one plan apart. Without a `finder`, nothing travels."""

    finder: DependencyFinder | None
    _keys: dict[tuple[str, str, str], str] = field(default_factory=dict)
    _packed: dict[str, Packed] = field(default_factory=dict)

    def part(self, what: str, value: Any, files: Callable[[], str] = str) -> Part:
        """`files` returns a hash of the files that the value names."""
        content = Content(value)
        if self.finder is None:
            return Part(value, content.digest, content.digest)
        try:
            packed = self._packed.get(content.digest) or pack(value, self.finder, content)
        except InputError:
            raise
        except Exception as error:
            cause = f"the {what} cannot be sent to a worker: {cause_of(error)}"
            return Part(value, content.digest, failure=Failure("error", cause))
        self._packed[content.digest] = packed
        return Part(value, content.digest, digest(packed.key, files()), packed)

    def side(self, what: str, label: str, words: str, content: str, shown: dict[str, Any]) -> Side:
        """Return a side that `words` identify, unless other content has taken those already."""
        if self._keys.setdefault((what, label, words), content) != content:
            words = digest(words, content)
        return Side(label, words, shown)


def cell_id(algorithm: Side, instance: Side, setting: Side | None) -> str:
    """The default setting, given as None, leaves the ids of the first release as they were."""
    sides = filter(None, (algorithm, instance, setting))
    return "c" + digest(*(word for side in sides for word in (side.label, side.identity)))[:11]


def cell_key(parts: list[Part], stream: int) -> str:
    # The engines give the same counts, but not the same timings.
    return digest(engine_digest(), compiled.active_engine(), [p.key for p in parts], stream)
