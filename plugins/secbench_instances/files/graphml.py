"""GraphML, edge by edge in file order. The networkx reader regroups edges by vertex."""

import re
from xml.parsers import expat

import secbench
from secbench_instances.files.records import AttributeRecords, Records, shown


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml|html|gexf)", text, re.IGNORECASE))


def read_graphml(text: str) -> tuple[Records, dict[str, str]]:
    """Return the edges, and the labels of those vertices that have one."""
    body = text.lstrip()  # XML allows nothing before its declaration
    reader = _Reader(text.count("\n", 0, len(text) - len(body)))
    try:
        reader.parser.Parse(body, True)
    except expat.ExpatError as error:
        raise reader.refusal(
            f"not valid XML ({expat.ErrorString(error.code)}). Mend it, or export it again."
        ) from None
    return reader.edges.records("Read as GraphML."), reader.labels


class _Reader:
    def __init__(self, lines_above: int) -> None:
        self.edges = AttributeRecords()
        self.labels: dict[str, str] = {}
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._open
        self.parser.EndElementHandler = self._close
        self.parser.CharacterDataHandler = self._characters
        self.parser.EntityDeclHandler = self._refuse_entity
        self._lines_above = lines_above
        self._key_names: dict[str, str] = {}
        self._defaults: dict[str, str] = {}
        self._graphs = 0
        # For each open element: its tag, line, XML attributes, and the data found in it so far.
        self._stack: list[tuple[str, int, dict[str, str], dict[str, str]]] = []
        self._text: list[str] = []

    @property
    def _line(self) -> int:
        return self.parser.CurrentLineNumber + self._lines_above

    def refusal(self, fault: str) -> secbench.InputError:
        return secbench.InputError(f"line {self._line}: {fault}")

    def _refuse_entity(self, *_: object) -> None:
        raise self.refusal("XML entities can expand without bound. Write their text in place.")

    def _characters(self, text: str) -> None:
        if self._stack[-1][0] in ("data", "default"):
            self._text.append(text)

    def _open(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        if not self._stack and tag != "graphml":
            raise self.refusal(f"this is XML of the kind {shown(tag)}. Export it as GraphML.")
        if self._stack and self._stack[-1][0] in ("data", "default", ""):
            tag = ""  # a drawing program's own markup
        if len(self._stack) > 1000:
            raise self.refusal("elements are nested too deeply. Export the graph again.")
        self._graphs += tag == "graph" and len(self._stack) == 1
        if self._graphs > 1:
            raise self.refusal("a second graph starts here. Give each graph a file of its own.")
        if tag == "hyperedge":
            raise self.refusal("a hyperedge is no edge of a graph. Remove it.")
        if tag == "edge" and not (attributes.get("source") and attributes.get("target")):
            raise self.refusal("this edge lacks an end. Give it a source and a target.")
        if tag == "key":
            key = attributes.get("id", "")
            self._key_names[key] = attributes.get("attr.name", key)
        self._stack.append((tag, self._line, attributes, {}))
        self._text.clear()

    def _close(self, name: str) -> None:
        tag, line, attributes, data = self._stack.pop()
        if tag == "data":
            key = attributes.get("key", "")
            self._stack[-1][3][self._key_names.get(key, key)] = "".join(self._text).strip()
        elif tag == "default":
            owner, _, declared, _ = self._stack[-1]
            if owner == "key" and declared.get("for", "all") in ("edge", "all"):
                self._defaults[self._key_names[declared.get("id", "")]] = "".join(
                    self._text
                ).strip()
        elif tag == "node" and (label := data.get("label") or data.get("name")):
            self.labels[attributes.get("id", "")] = label
        elif tag == "edge":
            source, target = attributes.pop("source"), attributes.pop("target")
            inline = {"weight": attributes["weight"]} if "weight" in attributes else {}
            self.edges.add(line, source, target, self._defaults | inline | data)
