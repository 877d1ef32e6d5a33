"""Finding fonts for whatever letters users write."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from matplotlib import font_manager, patheffects
from matplotlib.artist import Artist
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

FAMILIES = ("STIXGeneral", "DejaVu Sans")  # matplotlib ships both, so figures look alike anywhere
_STAND_IN = "\N{WHITE SQUARE}"
_fallbacks: list[str] = []
_missing: set[str] = set()


def families_for(text: str) -> list[str]:
    """Return the usual families, followed by installed ones that have the letters they lack."""
    extra = (_family_with(letter) for letter in _unusual(text))
    return [*FAMILIES, *dict.fromkeys(family for family in extra if family)]


def drawable(text: str) -> str:
    """Return text with a box for each letter that no installed font has."""
    missing = [letter for letter in _unusual(text) if not _family_with(letter)]
    _missing.update(missing)
    return text.translate(dict.fromkeys(map(ord, missing), _STAND_IN))


@contextmanager
def missing_letters_reported() -> Iterator[None]:
    """Give one warning for all the letters that were drawn as boxes inside."""
    _missing.clear()
    yield
    if _missing:
        warnings.warn(
            f"no installed font has the letters {' '.join(sorted(_missing)[:10])}, so the figures"
            " show boxes in their place. Install a font that has them, such as Noto, and draw the"
            " figures again.",
            RuntimeWarning,
            stacklevel=4,
        )


def use_fallback_fonts(artist: Artist) -> None:
    """Give each text of a figure or a panel the fonts that it needs."""
    for text in artist.findobj(Text):
        if _unusual(content := text.get_text()):
            families = families_for(content)
            if content.count("$") > content.count(r"\$"):  # beside a formula, only one font is used
                families.reverse()
            text.set_fontfamily(families)
            # Drawn as outlines: matplotlib embeds OpenType fonts in a way that PDF checks refuse.
            text.set_path_effects([patheffects.Normal()])


def _unusual(text: str) -> list[str]:
    if text.isascii():
        return []
    letters = dict.fromkeys(text)
    return [c for c in letters if not c.isascii() and not any(_has(f, c) for f in FAMILIES)]


def _has(family: str, letter: str) -> bool:
    path = font_manager.findfont(font_manager.FontProperties(family=[family], weight=400))
    return bool(font_manager.get_font(path).get_char_index(ord(letter)))


@cache
def _family_with(letter: str) -> str | None:
    for family in _fallbacks:
        if _has(family, letter):
            return family
    for path in _installed_fonts():
        try:
            font = FT2Font(path)
            if not (font.scalable and font.get_char_index(ord(letter))):
                continue
            if all(entry.fname != path for entry in font_manager.fontManager.ttflist):
                font_manager.fontManager.addfont(path)  # installed after matplotlib's last look
        except (OSError, RuntimeError, ValueError, NotImplementedError):
            continue
        if _has(font.family_name, letter):
            _fallbacks.append(font.family_name)
            return font.family_name
    return None


def _installed_fonts() -> Iterator[str]:
    for path in _system_fonts():
        if not any(word in path.casefold() for word in ("lastresort", "coloremoji", "color emoji")):
            yield path


@cache
def _system_fonts() -> list[str]:
    def preference(path: str) -> tuple[bool, bool, str]:
        return "regular" not in path.casefold(), "serif" not in path.casefold(), path

    return sorted(font_manager.findSystemFonts(), key=preference)
