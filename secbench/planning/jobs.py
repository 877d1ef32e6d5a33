"""What the driver asks of workers, and what they answer."""

from typing import NamedTuple, TypeAlias

from secbench.engine.tally import Tally
from secbench.engine.trials import Failure, Match
from secbench.loading.parcels import Parcel

Outcome: TypeAlias = Tally | Failure


class Work(NamedTuple):
    """A match, and its two halves packed for travel (unless it stays in this process)."""

    match: Match
    algorithm: Parcel | None
    instance: Parcel | None


class Block(NamedTuple):
    """The trials start..stop−1 of some work. It may end early, after `seconds`."""

    ticket: int
    work: Work
    start: int
    stop: int
    seconds: float


class Order(NamedTuple):
    """A block as it travels, with its parcels named by their digests."""

    ticket: int
    algorithm: str
    instance: str
    stream: int
    count_queries: bool
    start: int
    stop: int
    seconds: float


def packed(blocks: list[Block]) -> tuple[list[Order], dict[str, bytes]]:
    """Return the orders for some blocks, and each payload that they name, once."""
    orders, payloads = [], {}
    for ticket, (match, algorithm, instance), start, stop, seconds in blocks:
        assert algorithm is not None and instance is not None
        payloads[algorithm.digest] = algorithm.payload
        payloads[instance.digest] = instance.payload
        names = (algorithm.digest, instance.digest)
        orders.append(
            Order(ticket, *names, match.stream, match.count_queries, start, stop, seconds)
        )
    return orders, payloads
