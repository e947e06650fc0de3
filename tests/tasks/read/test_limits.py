import pytest

from tasks.read.formats import zips
from tasks.read.formats.sheets import file_bytes
from tasks.read.sheet import Unreadable
from tests.tasks.read.samples import FORMATS, as_ods, as_xlsx, read, unzipped, zipped

TABLE = [["period", "bank", "item", "amount"], ["2024-05", "A", "equity", 1]]


def rewritten(content, old, new):
    return zipped({name: part.replace(old, new) for name, part in unzipped(content).items()})


@pytest.mark.parametrize("kind", FORMATS)
def test_a_cell_may_have_ten_thousand_characters_and_no_more(kind):
    def with_name(length):
        return read(FORMATS[kind]({"s": [["bank", "name"], ["A", "ñ" * length]]}))

    assert with_name(10_000).rows[0][2] == "ñ" * 10_000
    assert "over the limit of 10,000 characters" in with_name(10_001).errors[0]


def test_an_endless_cell_is_refused_before_it_is_parsed(monkeypatch):
    monkeypatch.delattr("tasks.read.formats.workbook._raw_sheets")
    monkeypatch.delattr("tasks.read.formats.delimited.decoded")
    for content in (b"x" * 3_000_000, rewritten(as_xlsx({"s": TABLE}), b"equity", b"x" * 9_000_000)):
        assert "10,000 characters" in read(content).errors[0]


def test_a_workbook_that_spans_too_much_is_refused_before_it_is_opened(monkeypatch):
    monkeypatch.delattr("tasks.read.formats.workbook._raw_sheets")
    repeated = b'<table:table-row table:number-rows-repeated="9000000">'
    for content in (
        rewritten(as_xlsx({"s": TABLE}), b'r="D2"', b'r="XFD1048576"'),
        rewritten(as_xlsx({"s": TABLE, "t": TABLE}), b'r="D2"', b'r="AD1000000"'),
        rewritten(as_ods({"s": TABLE}), b"<table:table-row>", repeated),
    ):
        assert "over the limit of 50,000,000 cells" in read(content).errors[0]


def test_blank_cells_that_are_only_formatted_span_nothing():
    content = rewritten(
        as_xlsx({"s": TABLE}), b"</sheetData>", b'<row r="999999"><c r="XFD999999" s="0"/></row></sheetData>'
    )
    assert read(content).rows == TABLE[1:]


def test_a_gigabyte_is_the_most(tmp_path, monkeypatch):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(1024**3 + 1)
    with pytest.raises(Unreadable, match="over 1 GB"):
        file_bytes(tmp_path / "large.csv")
    monkeypatch.setattr("tasks.read.formats.archive.LARGEST_FILE", 1000)
    assert "unpacks to over 1 GB" in read(as_xlsx({"s": TABLE})).errors[0]


def test_a_zip_obeys_the_size_limit(monkeypatch):
    monkeypatch.setattr(zips, "LARGEST_FILE", 1000)
    assert "unpacks to over" in read(zipped({"a.csv": "0," * 1000})).errors[0]
