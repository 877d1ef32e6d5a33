"""TNTP road networks: lines `<KEY> value`, a header behind `~`, and links that end in `;`."""

import re

import secbench
from secbench_instances.files.records import Records, shown, tidy
from secbench_instances.files.text import MOST_CELLS, refuse_above, split_lines


def is_tntp(text: str) -> bool:
    return bool(re.match(r"(?:\s*+~[^\n]*+\n)*+\s*+<NUMBER OF (ZONES|NODES|LINKS)>", text))


def read_tntp(text: str) -> Records:
    promised = re.search(r"<NUMBER OF LINKS>\s*(\d{1,18})", text)
    if not promised:
        raise secbench.InputError(
            'this TNTP file has no "<NUMBER OF LINKS>". Give the network, which is NAME_net.tntp.'
        )
    header, links, places = "", list[list[str]](), []
    for number, line in enumerate(map(str.strip, split_lines(text)), 1):
        if line.startswith("~"):
            header = header if links else line.strip("~; \t")
        elif line and not line.startswith("<"):
            links.append(line.replace(";", " ").split())
            places.append(number)
            refuse_above(len(links) * len(links[0]), MOST_CELLS, "cells")
            if len(links[-1]) != max(len(links[0]), 2):
                raise secbench.InputError(
                    f"line {number}: {shown(line)} is no TNTP link like the rest. Mend it."
                )
    if not 0 < len(links) == int(promised[1]):
        raise secbench.InputError(
            f"this TNTP file promises {int(promised[1]):,} links, and has {len(links):,}."
            " Fetch it again, or mend <NUMBER OF LINKS>."
        )
    names = [tidy(name) for name in re.split(r"\s*\t\s*" if "\t" in header else r"\s+", header)]
    columns = [list(column) for column in zip(*links, strict=True)]
    records = Records.of_edges(columns, places, "Read as a TNTP road network.")
    records.names = names if len(names) == len(columns) else []
    return records
