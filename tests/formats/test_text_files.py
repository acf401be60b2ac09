import codecs
from contextlib import closing
from pathlib import Path

import pytest

from tracker.errors import Refused
from tracker.formats.text import Text, open_bytes, read_text


def read_lines(path, warn=pytest.fail):
    with open_bytes(path) as stream, closing(Text(stream, str(path), warn)) as text:
        yield from text.lines()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_any_unicode_encoding_and_line_end_is_read(write, encoding, mark):
    path, warnings = write("a", f"{mark}name\r\nZoë\r李\u2028\n".encode(encoding)), []
    assert read_text(path, warnings.append) == "name\nZoë\n李\u2028\n"
    assert list(read_lines(path, warnings.append)) == ["name\n", "Zoë\n", "李\u2028\n"]
    assert warnings == []


@pytest.mark.parametrize("read", [read_text, read_lines])
def test_lines_that_are_not_utf8_are_read_as_windows_1252_with_one_warning(write, read):
    path, warnings = write("a", "Zoë\n".encode() + b"Ren\xe9e\n\x80\x81\n"), []
    assert "".join(read(path, warnings.append)) == "Zoë\nRenée\n€\x81\n"
    assert len(warnings) == 1
    assert warnings[0].startswith("a, line 2: is not UTF-8, and was read as Windows-1252")


def test_a_caller_that_collects_no_warnings_still_hears_of_the_guess(write):
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert read_text(write("a", b"Ren\xe9e")) == "Renée"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (bytes(range(256)), "is not a text file"),
        (b"PK\x03\x04rest", "save it as CSV"),
        (b"\x1f\x8b\x08", "is compressed"),
        (codecs.BOM_UTF16_LE + b"a\0b", "UTF-16 text, but is damaged"),
    ],
)
def test_what_is_not_text_is_refused(write, content, cause):
    with pytest.raises(Refused, match=f"^a: .*{cause}"):
        read_text(write("a", content))


@pytest.mark.parametrize(("name", "cause"), [("b", "no such file"), (".", "directory"), ("a/b", "cannot be read")])
def test_a_path_that_cannot_be_opened_is_refused(write, name, cause):
    write("a", "text")
    with pytest.raises(Refused, match=cause):
        read_text(Path(name))


def test_a_stray_byte_does_not_spoil_the_utf8_beside_it(write):
    warnings = []
    assert read_text(write("mixed.txt", b"Zo\xeb " + "Müller".encode()), warnings.append) == "Zoë Müller"
    assert len(warnings) == 1
