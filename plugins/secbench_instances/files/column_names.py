"""What people call their columns."""

import re
from collections.abc import Sequence

from secbench_instances.files.records import folded

WEIGHT = {"weight", "weights", "edgeweight"}
WEIGHT_NAMES = WEIGHT | set(
    "value cost capacity count score price amount length distance dist".split()  # noqa: SIM905
)
PLACES = {"rank", "ranking", "place", "position"}  # of which the least is the best
ITEM_NAMES = ("name", "item", "label", "element", "title")

_SUFFIX = "(n?id|node|nodeid|vertex|name|label)?"
# Each side's names, the surest first.
_END_NAMES = (
    (
        [f"{w}{_SUFFIX}" for w in ("(source|src)", "from", "(origin|tail|sender|parent|payer)")],
        [f"{w}{_SUFFIX}" for w in ("(target|tgt|dst)", "to", "(dest|destination|head|sink)")]
        + [f"(receiver|recipient|child|payee){_SUFFIX}"],
    ),
    (
        ["(node|vertex|id|end|endpoint)(1|a|u|from)"],
        ["(node|vertex|id|end|endpoint)(2|b|v|to)"],
    ),
    (["u"], ["v"]),
    (["i"], ["j"]),
    ([f"(start|source|from|origin){_SUFFIX}"], [f"(end|target|to|dest|destination){_SUFFIX}"]),
    (["(node)?id|node|name"], [f"parent{_SUFFIX}"]),
)
_DATE_WORDS = {"timestamp", "date", "datetime", "year", "ts", "epoch", "unixtime", "unix"}
_ID_WORDS = {"id", "ids", "osmid", "eid", "fid", "uid", "objectid", "key", "idx", "rownames"}
_ID_WORDS |= {"suid", "guid", "uuid", "oid", "gid", "rowid", "linkid"}
_PEOPLE = {"user", "customer", "author", "actor", "student", "worker", "person", "buyer", "bidder"}
_THINGS = {"item", "movie", "film", "product", "book", "song", "paper", "course", "job", "task"}
_CODE_WORDS = {"no", "nr", "code", "zip", "zipcode", "postcode", "label", "sku", "isbn", "phone"}


def end_columns(names: Sequence[str]) -> list[int]:
    """Return the two columns whose names mean the ends of an edge, or nothing."""
    keys = [folded(name.lstrip("#%")) for name in names]
    for sides in _END_NAMES:
        found = [
            [j for pattern in side for j, key in enumerate(keys) if re.fullmatch(pattern, key)]
            for side in sides
        ]
        if all(found):
            return [found[0][0], found[1][0]]
    # With V3, they are only what R calls columns that have no names.
    is_pair = "v1" in keys and "v2" in keys and "v3" not in keys
    return [keys.index("v1"), keys.index("v2")] if is_pair else []


def names_date(name: str) -> bool:
    """Say whether a name means a point in time, as "start date" does and "cost per year" not."""
    words = _words(name)
    return bool(words) and (words[-1] in _DATE_WORDS or words[1:] == ["at"]) and len(words) < 3


def names_time(name: str) -> bool:
    """Say whether a name may mean a point in time, or else how long something takes."""
    steps = ("hour", "day", "week", "month", "step", "round", "snapshot", "period")
    return folded(name) in ("t", "time", "starttime", "endtime", "start", "end", *steps)


def names_category(name: str) -> bool:
    return folded(name) in (
        "type",
        "kind",
        "class",
        "category",
        "group",
        "layer",
        "community",
        "cluster",
        "color",
        "colour",
    )


def names_code(name: str) -> bool:
    """Say whether a name may mean numbers that only identify, as "invoice no" and "zip" do."""
    words = _words(name)
    return not _CODE_WORDS.isdisjoint(words[-1:]) or words[1:] == ["number"]


def are_twins(first: str, second: str) -> bool:
    """Say whether two names differ in a final 1 and 2, or a and b, as "user1" and "user2" do."""
    a, b = folded(first), folded(second)
    return a[:-1] == b[:-1] and a[:-1].isalpha() and a[-1] + b[-1] in ("12", "ab", "ij", "uv")


def name_one_kind(first: str, second: str) -> bool:
    """Say whether two names mean one kind of thing, as "from station" and "to station" do."""
    if re.fullmatch(r"(v|x|var|col|column|field)\d", folded(first)):
        return False  # what programs call columns that have no names
    a, b = _words(first), _words(second)
    own = ["".join(w for w in mine if w not in other) for mine, other in ((a, b), (b, a))]
    is_pair = bool(end_columns([first, second]) or end_columns(own))
    return bool(first) and (is_pair or are_twins(first, second) or (bool(a) and a == b))


def name_two_kinds(first: str, second: str) -> bool:
    """Say whether one name means people and the other things, as "userId" and "movieId" do."""
    a, b = (folded(name).removesuffix("id") for name in (first, second))
    return (a in _PEOPLE and b in _THINGS) or (b in _PEOPLE and a in _THINGS)


def names_id(name: str) -> bool:
    return not _ID_WORDS.isdisjoint(_words(name)[-1:])


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]
