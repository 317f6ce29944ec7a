import codecs

import pytest

from overhaul import limits
from overhaul.errors import StudyError
from overhaul.textfile import read_text

TEXT = "name: Kühlpumpe\nprice: 5 €\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (b"", "cp1252"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (codecs.BOM_UTF32_BE, "utf-32-be"),
    ],
)
def test_every_way_of_saving_reads_alike(tmp_path, mark, encoding, newline):
    (tmp_path / "a").write_bytes(mark + TEXT.replace("\n", newline).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT


def test_binary_file(tmp_path):
    (tmp_path / "book.xlsx").write_bytes(b"PK\x03\x04\0\0\0\0\x08\0")
    with pytest.raises(StudyError, match=r"book\.xlsx: is not text"):
        read_text(tmp_path / "book.xlsx")


def test_missing_file_and_folder(tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        with pytest.raises(StudyError, match="cannot be read"):
            read_text(path)


def test_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 4)
    (tmp_path / "a").write_text("1234")
    assert read_text(tmp_path / "a") == "1234"
    (tmp_path / "a").write_text("12345")
    with pytest.raises(StudyError, match="larger than the limit"):
        read_text(tmp_path / "a")
