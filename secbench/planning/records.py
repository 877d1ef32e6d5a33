"""What the report needs of a built instance, kept so that a rerun need not build it again."""

import json
import zlib
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import NamedTuple

import numpy as np

from secbench.engine.trials import Match
from secbench.failure import Failure
from secbench.loading.packing import Packed
from secbench.model.guarantee import Guarantee
from secbench.model.instance import Instance, weights_of
from secbench.model.matroid import Matroid
from secbench.planning.cells import Cell


class Ruling(NamedTuple):
    """What planning decided for one cell. A record keeps all but the match, packed or not."""

    failure: Failure | None = None
    key: str = ""
    guarantee: Guarantee | None = None
    weights_vary: bool = False
    metric_bounds: dict[str, tuple[float, float]] = {}  # noqa: RUF012 (never changed)
    is_order_dealt: bool = False
    match: Match | None = None
    packed: tuple[Packed, ...] = ()


@dataclass(frozen=True)
class Record:
    """An instance, the origin of its weights, a digest of its content, and its cells' rulings."""

    instance: Instance | None = None
    origin: str = ""
    content: str = ""
    rulings: dict[str, Ruling] = field(default_factory=dict)

    def packed(self, inputs: dict[str, str]) -> bytes:
        """Return compressed JSON. Failed cells are left out, since they are always tried again."""
        instance = self.instance
        assert instance is not None
        rulings = {
            name: [
                ruling.failure and ruling.failure.cause,
                ruling.key,
                ruling.guarantee and _plain(ruling.guarantee),
                ruling.weights_vary,
                ruling.metric_bounds,
                ruling.is_order_dealt,
            ]
            for name, ruling in self.rulings.items()
            if ruling.failure is None or ruling.failure.kind == "skipped"
        }
        names = [str(name) for name in instance.names]
        facts = [weights_of(instance).tolist(), instance._basis.tolist(), names, instance.note]
        text = json.dumps([inputs, rulings, self.origin, self.content, *facts], default=float)
        return zlib.compress(text.encode(), 1)


@dataclass(frozen=True)
class Records:
    """A store's records, and its knowledge of which inputs are unchanged and which cells done."""

    read: Callable[[str], bytes | None]
    are_current: Callable[[dict[str, str]], bool]
    is_finished: Callable[[Cell], bool]

    def find(self, name: str, cells: list[str]) -> Record | None:
        """Return a record that still holds, and rules on all these cells. Its matroid is blank."""
        if (packed := self.read(name)) is None:
            return None
        inputs, rulings, origin, content, weights, basis, names, note = json.loads(
            zlib.decompress(packed)
        )
        if not (rulings.keys() >= set(cells) and self.are_current(inputs)):
            return None
        instance = Instance(Matroid(len(names)), np.array(weights), names=names, note=note)
        instance.__dict__["_basis"] = np.array(basis, dtype=np.intc)
        kept = {
            cell: Ruling(
                skip and Failure("skipped", skip), key, claim and Guarantee(**claim), *rest
            )
            for cell, (skip, key, claim, *rest) in rulings.items()
        }
        return Record(instance, origin, content, kept)


def _plain(claim: Guarantee) -> dict[str, object]:
    return {k: v for k, v in asdict(claim).items() if k in Guarantee.__dataclass_fields__}
