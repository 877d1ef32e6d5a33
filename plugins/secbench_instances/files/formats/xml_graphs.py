"""GraphML and GEXF, edge by edge in file order. The networkx readers regroup edges by vertex."""

import re
from xml.parsers import expat

import secbench
from secbench_instances.files.numerals import Changing, is_number
from secbench_instances.files.records import AttributeRecords, Records, shown

_FORMATS = {"graphml": "GraphML", "gexf": "GEXF"}


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml|html|gexf)", text, re.IGNORECASE))


def read_xml_graph(text: str) -> Records:
    body = text.lstrip()  # XML allows nothing before its declaration
    reader = _Reader(text.count("\n", 0, len(text) - len(body)))
    try:
        reader.parser.Parse(body, True)
    except expat.ExpatError as error:
        raise reader.refusal(
            f"not valid XML ({expat.ErrorString(error.code)}). Mend it, or export it again."
        ) from None
    if reader.root == "gexf":
        reader.edges.fill("weight", "1")  # Gephi leaves the default weight out
    return reader.edges.records(f"Read as {_FORMATS[reader.root]}.", reader.nodes)


class _Reader:
    """GraphML declares a value with <key> and gives it in <data>; GEXF <attribute>, <attvalue>."""

    def __init__(self, lines_above: int) -> None:
        self.root = ""
        self.edges = AttributeRecords()
        self.nodes: dict[str, str] = {}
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

    def refusal(self, fault: str) -> secbench.InputError:
        line = self.parser.CurrentLineNumber + self._lines_above
        return secbench.InputError(f"line {line}: {fault}")

    def _refuse_entity(self, *_: object) -> None:
        raise self.refusal("XML entities can expand without bound. Write their text in place.")

    def _characters(self, text: str) -> None:
        if self._stack[-1][0] in ("data", "default"):
            self._text.append(text)

    def _open(self, name: str, attributes: dict[str, str]) -> None:
        tag, stack = name.rpartition(" ")[2], self._stack
        if not stack:
            self.root = tag
            if tag not in _FORMATS:
                raise self.refusal(f"this is XML of the kind {shown(tag)}. Export it as GraphML.")
        elif stack[-1][0] in ("data", "default", ""):
            tag = ""  # a drawing program's own markup
        if len(stack) > 1000:
            raise self.refusal("elements are nested too deeply. Export the graph again.")
        if tag == "edge":
            if not (attributes.get("source") and attributes.get("target")):
                raise self.refusal("this edge lacks an end. Give it a source and a target.")
        elif tag != "data":
            self._open_other(tag, attributes)
        stack.append((tag, self.parser.CurrentLineNumber + self._lines_above, attributes, {}))
        self._text.clear()

    def _open_other(self, tag: str, attributes: dict[str, str]) -> None:
        self._graphs += tag == "graph" and len(self._stack) == 1
        if self._graphs > 1:
            raise self.refusal("a second graph starts here. Give each graph a file of its own.")
        if tag == "hyperedge":
            raise self.refusal("a hyperedge is no edge of a graph. Remove it.")
        if tag == "attribute":  # its parent says whether it is for nodes or edges
            attributes["for"] = self._stack[-1][2].get("class", "")
        key = attributes.get("id", "")
        if tag == "key" or (tag == "attribute" and attributes["for"] == "edge"):
            self._key_names[key] = attributes.get("attr.name") or attributes.get("title", key)
        if tag == "attvalue" and len(self._stack) > 1 and self._stack[-2][0] == "edge":
            key, data = attributes.get("for", key), self._stack[-2][3]
            name = self._key_names.get(key, key)
            value = attributes.get("value", "")
            changes = data.get(name, value) != value and is_number(value)
            data[name] = Changing(f"{data[name][:60]}, {value}") if changes else value

    def _close(self, name: str) -> None:
        tag, line, attributes, data = self._stack.pop()
        if tag == "data":
            key = attributes.get("key", "")
            self._stack[-1][3][self._key_names.get(key, key)] = "".join(self._text).strip()
        elif tag == "edge":
            inline = {"weight": attributes["weight"]} if "weight" in attributes else {}
            values = self._defaults | inline | data
            self.edges.add(line, attributes["source"], attributes["target"], values)
        elif tag == "node":
            node = attributes.get("id", "")
            label = data.get("label") or data.get("name") or attributes.get("label")
            self.nodes[node] = label or node
        elif tag == "default":
            owner, _, declared, _ = self._stack[-1]
            if owner in ("key", "attribute") and declared.get("for", "all") in ("edge", "all"):
                self._defaults[self._key_names.get(declared.get("id", ""), "")] = "".join(
                    self._text
                ).strip()
