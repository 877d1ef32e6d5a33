"""Tables for a notebook to show."""

from collections.abc import Iterable, Sequence
from html import escape

_LEFT = 'style="text-align: left"'


def html_table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    caption: str = "",
    notes: Iterable[str] = (),
) -> str:
    """Return a table of plain text as HTML. A row of one cell heads the rows below it."""

    def line(cells: Sequence[str], tag: str) -> str:
        if len(cells) == 1 < len(header):
            return f'<tr><th colspan="{len(header)}" {_LEFT}>{_text(cells[0])}</th></tr>'
        return "<tr>" + "".join(f"<{tag} {_LEFT}>{_text(c)}</{tag}>" for c in cells) + "</tr>"

    parts = [
        # These classes keep MathJax, in its versions 2 and 3, from reading a user's $…$.
        '<div class="tex2jax_ignore mathjax_ignore">',
        *([f"<p><b>{_text(caption)}</b></p>"] if caption else []),
        f"<table><thead>{line(header, 'th')}</thead><tbody>",
        *(line(row, "td") for row in rows),
        "</tbody></table>",
        *(f"<p>{_text(note)}</p>" for note in notes),
        "</div>",
    ]
    return "\n".join(parts)


def _text(text: str) -> str:
    # JupyterLab may typeset in spite of those classes, but never from one element into another.
    return escape(text).replace("$", "<span>$</span>")
