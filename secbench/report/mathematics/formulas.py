"""Reading what stands between two dollar signs.

A formula is parsed and written out afresh, so nothing that a user wrote reaches TeX as it stands.
"""

import re
import unicodedata
from functools import lru_cache
from html import escape
from typing import NamedTuple

from secbench.errors import InputError, suggest
from secbench.report.mathematics import symbols

_LONGEST = 200
_DEEPEST = 5
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_SIZES = (r"\left", r"\right", r"\big", r"\Big", r"\bigl", r"\bigr")  # a label is one line high
_STRUCTURES = (r"\frac", r"\binom", r"\sqrt", r"\text")


class Formula(NamedTuple):
    """One formula in each language that a report needs, without dollar signs or <math> around it.

    `tex` suits matplotlib and Markdown, `latex` needs no package, and `plain` is about as wide as
    the formula prints.
    """

    tex: str = ""
    latex: str = ""
    mathml: str = ""
    plain: str = ""
    source: str = ""


_NOTHING = Formula("{}", "{}", "<mrow></mrow>")


@lru_cache(maxsize=1024)
def formula(source: str) -> Formula:
    """Read a formula, or raise InputError."""
    if len(source) > _LONGEST:
        raise InputError(f"it is longer than the limit of {_LONGEST} characters. Shorten it.")
    tokens = [symbols.SYNONYMS.get(token, token) for token in _TOKEN.findall(source)]
    whole = _row(tokens[::-1], 0)
    if not whole.plain.strip():
        raise InputError(r"it is empty. Write \$ for a dollar sign.")
    return whole._replace(source=source)


def _row(stack: list[str], depth: int) -> Formula:
    """Read to the end of the formula or, inside braces, to the closing one."""
    if depth > _DEEPEST:
        raise InputError(f"it is nested deeper than the limit of {_DEEPEST} levels. Simplify it.")
    parts = []
    while (token := _peek(stack)) not in ("", "}"):
        if token in _SIZES:
            stack.pop()
            if _peek(stack) == ".":
                stack.pop()
        else:
            base = _NOTHING if token in ("^", "_", "'") else _atom(stack, depth)
            if not base.plain.strip():  # matplotlib puts no script on a space
                parts.append(base)
                base = _NOTHING
            parts.append(_with_scripts(base, stack, depth))
    if bool(token) != bool(depth):
        raise InputError("its braces do not match. Add the missing one.")
    del stack[-1:]
    return _joined(parts)


def _joined(parts: list[Formula]) -> Formula:
    return Formula(
        " ".join(part.tex for part in parts),
        " ".join(part.latex for part in parts),
        f"<mrow>{''.join(part.mathml for part in parts)}</mrow>",
        "".join(part.plain for part in parts),
    )


def _with_scripts(base: Formula, stack: list[str], depth: int) -> Formula:
    scripts: dict[str, Formula] = {}
    while (mark := _peek(stack)) in ("^", "_", "'"):
        place = "_" if mark == "_" else "^"
        if place in scripts:
            raise InputError(f'a symbol has two of "{place}". Group with braces, as in x_{{ij}}.')
        primes = []
        while _peek(stack) == "'" == mark:
            stack.pop()
            primes.append(_symbol(r"\prime"))
        scripts[place] = _joined(primes) if primes else _argument(stack.pop(), stack, depth)
    if not scripts:
        return base
    for mark, script in scripts.items():
        if r"\text" not in script.tex:  # unlike TeX, matplotlib would put a space after the comma
            scripts[mark] = script._replace(tex=script.tex.replace(" , ", " {,} "))
    marks = [mark for mark in "_^" if mark in scripts]
    tag = "m" + "".join("sub" if mark == "_" else "sup" for mark in marks)
    form = "{}" + "".join(mark + "{{{}}}" for mark in marks)
    mathml = f"<{tag}>{'{}' * (1 + len(marks))}</{tag}>"
    return _filled(form, mathml, "{}" * (1 + len(marks)), base, *(scripts[m] for m in marks))


def _atom(stack: list[str], depth: int) -> Formula:
    token = stack.pop()
    if token == "{":
        return _braced(_row(stack, depth + 1))
    if token == r"\text" or token in symbols.FONTS:
        return _lettered(token, stack)
    if token not in (*_STRUCTURES, *symbols.ACCENTS):
        return _symbol(token)
    if token == r"\sqrt" and _peek(stack) == "[":
        raise InputError(r"\sqrt takes no [index] here. Write a power, as in n^{1/3}.")
    first = _argument(token, stack, depth)
    if token == r"\sqrt":
        return _filled(r"{{\sqrt{{{}}}}}", "<msqrt>{}</msqrt>", "√{}", first)
    if token in symbols.ACCENTS:
        over = f'<mover accent="true">{{}}<mo>{symbols.ACCENTS[token]}</mo></mover>'
        return _filled("{{" + token + "{{{}}}}}", over, "{}", first)
    second = _argument(token, stack, depth)
    if token == r"\frac":
        return _filled(r"{{\frac{{{}}}{{{}}}}}", "<mfrac>{}{}</mfrac>", "{}/{}", first, second)
    stacked = '<mrow><mo>(</mo><mfrac linethickness="0">{}{}</mfrac><mo>)</mo></mrow>'
    both = _filled(r"{{\binom{{{}}}{{{}}}}}", stacked, "C({},{})", first, second)
    return both._replace(latex=rf"{{{first.latex} \choose {second.latex}}}")


def _argument(command: str, stack: list[str], depth: int) -> Formula:
    if _peek(stack) == "{":
        stack.pop()
        argument = _row(stack, depth + 1)
    elif _peek(stack) in ("", "}", "^", "_", "'"):
        argument = Formula()
    elif depth >= _DEEPEST:
        raise InputError(f"it is nested deeper than the limit of {_DEEPEST} levels. Simplify it.")
    else:
        argument = _atom(stack, depth + 1)
    if not argument.plain.strip():
        raise InputError(f'nothing follows "{command}". Give it an argument in braces.')
    return argument


def _lettered(command: str, stack: list[str]) -> Formula:
    """Read the word after a command that chooses a font."""
    braced = _peek(stack) == "{"
    del stack[len(stack) - braced :]
    word = "".join(stack[-1:]) if not braced else ""
    while braced and stack and stack[-1] != "}":
        word += stack.pop().replace(r"\ ", " ")
    closed = bool(stack)
    del stack[-1:]
    allowed, pattern = "letters, digits and . , - /", r"[A-Za-z0-9 .,/-]+"
    if command in (r"\mathcal", r"\mathbb"):
        allowed, pattern = "the capitals A to Z", "[A-Z]+"
    word = word if command == r"\text" else word.replace(" ", "")
    if not (closed and re.fullmatch(pattern, word)):
        raise InputError(f"{command} takes only {allowed} in its braces. Move the rest outside.")
    if command == r"\text":
        shown = f"<mtext>{word.replace(' ', '&#160;')}</mtext>"
        return Formula(rf"\text{{{word}}}", rf"\textrm{{{word}}}", shown, word)
    tex = latex = f"{{{command}{{{word}}}}}"
    if command == r"\mathbb":  # it comes with amssymb, which a document may lack
        latex = rf"{{\ifdefined\mathbb\mathbb{{{word}}}\else\mathbf{{{word}}}\fi}}"
    letters = "".join(_in_font(letter, symbols.FONTS[command]) for letter in word)
    return Formula(tex, latex, f'<mi mathvariant="normal">{letters}</mi>', word)


def _in_font(letter: str, font: str) -> str:
    name = unicodedata.name(letter).removeprefix("LATIN ").replace("LETTER ", "")
    for candidate in (f"MATHEMATICAL {font} {name}", f"{font} {name}"):
        try:
            return unicodedata.lookup(candidate)
        except KeyError:
            continue
    return letter


def _symbol(token: str) -> Formula:
    if token in symbols.SPACES:
        space = f'<mspace width="{symbols.SPACES[token]}em"/>'
        return Formula(f"{{{token}}}", f"{{{token}}}", space, " ")
    ordinary = symbols.LETTERS | symbols.FUNCTIONS
    shown = (ordinary | symbols.OPERATORS | symbols.DELIMITERS).get(token, token)
    if token in ordinary or re.fullmatch("[A-Za-z]", token):
        mathml = f"<mi>{shown}</mi>" + '<mspace width="0.17em"/>' * (token in symbols.FUNCTIONS)
        mathml = f"<mrow>{mathml}</mrow>" if token in symbols.FUNCTIONS else mathml
    elif re.fullmatch("[0-9./]", token):
        mathml = f"<mn>{shown}</mn>"
    elif shown != token or re.fullmatch(r"[-+=<>()\[\],;:!?]", token):
        shown = shown.replace("-", "−")
        mathml = f'<mo stretchy="false">{escape(shown)}</mo>'
    elif re.match(r"\\[A-Za-z]", token):
        known = [*ordinary, *symbols.OPERATORS, *symbols.ACCENTS, *symbols.FONTS, *_STRUCTURES]
        advice = suggest(token, known)
        advice = advice if advice.startswith("Did") else "docs/figures.md lists those that it has."
        raise InputError(f"secbench has no command {token}. {advice}")
    else:
        raise InputError(f"{token!r} cannot stand in a formula. Move it outside the dollar signs.")
    return Formula(token, token, mathml, shown)


def _braced(inner: Formula) -> Formula:
    return _filled("{{{}}}", "{}", "{}", inner)


def _filled(tex: str, mathml: str, plain: str, *parts: Formula) -> Formula:
    forms = (tex, tex, mathml, plain)
    return Formula(*(form.format(*(part[i] for part in parts)) for i, form in enumerate(forms)))


def _peek(stack: list[str]) -> str:
    while stack and stack[-1].isspace():
        stack.pop()
    return stack[-1] if stack else ""
