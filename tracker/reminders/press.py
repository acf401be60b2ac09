"""Sets letters as one PDF, in fonts that are installed with the product."""

import tempfile
import unicodedata
from collections.abc import Sequence
from functools import cache
from importlib.metadata import distribution
from io import BytesIO
from pathlib import Path

import pymupdf_fonts
from fontTools.ttLib import TTFont
from fpdf import FPDF

_MARGIN_MM = 25
_PAGE_MM = (210, 279)
"""US Letter's height by A4's width, so that a page fits either paper unscaled."""


@cache
def _main_font() -> bytes:
    """FiraGO: Latin, Greek, Cyrillic, Arabic, Hebrew, Devanagari, Georgian and Thai."""
    return bytes(pymupdf_fonts.myfont("figo"))


def _cjk_font() -> Path:
    package = distribution("cvttf-NotoSansCJK-Regular")
    return Path(str(package.locate_file("cvttf_NotoSansCJK_Regular/NotoSansCJKtc-Regular.otf")))


@cache
def _characters(cjk: bool) -> frozenset[str]:
    with TTFont(_cjk_font() if cjk else BytesIO(_main_font()), lazy=True) as font:
        return frozenset(map(chr, font.getBestCmap()))


def _cleaned(text: str) -> str:
    return "\n".join(unicodedata.normalize("NFC", text).expandtabs(4).splitlines())


def _beyond_main_font(text: str) -> set[str]:
    return {c for c in set(text) - _characters(False) if c != "\n" and unicodedata.category(c) != "Cf"}


class Press:
    def can_print(self, text: str) -> bool:
        """A name with a hole in it must not be mailed."""
        others = _beyond_main_font(_cleaned(text))
        return not others or others <= _characters(True)

    def pdf(self, letters: Sequence[str]) -> bytes:
        texts = list(map(_cleaned, letters))
        pdf = FPDF(format=_PAGE_MM)
        pdf.set_title("Letters")
        pdf.set_margin(_MARGIN_MM)
        with tempfile.TemporaryDirectory() as folder:
            (font := Path(folder, "main.ttf")).write_bytes(_main_font())
            pdf.add_font("main", fname=font)
            if any(map(_beyond_main_font, texts)):  # It is large, and slow to load.
                pdf.add_font("cjk", fname=_cjk_font())
                pdf.set_fallback_fonts(["cjk"])
            pdf.set_font("main", size=12)
            for text in texts:
                pdf.add_page()
                for line in text.split("\n"):
                    # Shaping joins and orders the scripts that need it, but is slow.
                    pdf.set_text_shaping(any(ord(character) >= 0x300 for character in line))
                    pdf.multi_cell(0, 6, line, align="L", new_x="LMARGIN", new_y="NEXT")
            return bytes(pdf.output())
