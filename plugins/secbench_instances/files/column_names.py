"""What people call their columns."""

import re
from collections.abc import Sequence

from secbench_instances.files.records import folded

WEIGHT_NAMES = {
    "weight",
    "weights",
    "value",
    "cost",
    "capacity",
    "count",
    "score",
    "price",
    "amount",
    "length",
    "distance",
    "dist",
}
ITEM_NAMES = ("name", "item", "label", "element", "title")

_SUFFIX = "(n?id|node|nodeid|vertex|name|label)?"
_END_NAMES = (
    (
        f"(source|src|from|origin|start|tail|sender|parent){_SUFFIX}",
        f"(target|tgt|dst|dest|destination|to|end|head|sink|receiver|child){_SUFFIX}",
    ),
    ("(node|vertex|id|end|endpoint)(1|a|u|from)", "(node|vertex|id|end|endpoint)(2|b|v|to)"),
    ("u", "v"),
    ("i", "j"),
    ("v1", "v2"),
)


def end_columns(names: Sequence[str]) -> list[int]:
    """Return the two columns whose names mean the ends of an edge, or nothing."""
    keys = [folded(name.lstrip("#%")) for name in names]
    for patterns in _END_NAMES:
        found = [[j for j, key in enumerate(keys) if re.fullmatch(p, key)] for p in patterns]
        if all(found):
            return [found[0][0], found[1][0]]
    return []
