import csv
from datetime import date

import pandas as pd
import pytest

from tests.tasks.read.samples import read

DAY = date(2024, 5, 31)
TWO_TICKERS = """
    Price,Adj Close,Adj Close,Close,Close,Volume,Volume
    Ticker,AAA,BBB,AAA,BBB,AAA,BBB
    Date,,,,,,
    2024-05-31 00:00:00-04:00,1.5,2.5,3,4,10,10
"""


def test_real_downloads_are_known_by_their_shape(real_data):
    for one in csv.DictReader(
        (real_data / "downloads/expected.csv").read_text(encoding="utf-8").splitlines()
    ):
        result = read((real_data / "downloads" / one["file"]).read_bytes(), name="download.csv")
        own = sorted((row[0].isoformat(), row[2]) for row in result.rows if row[1] == result.rows[0][1])
        gaps = 177 if one["column"] == "DGS10" else 0
        assert (result.errors, len(own)) == ([], int(one["rows"]) - gaps), one["file"]
        for row, end in ((own[0], "first"), (own[-1], "last")):
            assert row == (one[f"{end}_date"], float(one[f"{end}_value"])), one["file"]
        assert list(result.forms) == ["prices" if "Close" in one["column"] else "series"]


def test_ecuadors_macro_series_keep_every_value(real_data):
    paths = [path for path in (real_data / "ecuador/macro").iterdir() if path.name != "dict.csv"]
    assert len(paths) == 17
    for path in paths:
        lines = [
            line.split(",") for line in path.read_text(encoding="latin-1").splitlines() if line[:4].isdigit()
        ]
        expected = [[date.fromisoformat(day), path.stem, float(value)] for day, value in lines if value]
        if {day.month for day, *_ in expected} == {1, 4, 7, 10}:
            expected = [[(day + pd.offsets.QuarterEnd()).date(), *rest] for day, *rest in expected]
        assert read(path.read_bytes(), name=path.name).rows == expected


def test_each_ticker_is_a_bank_with_its_adjusted_close():
    assert [row[:3] for row in read(TWO_TICKERS).rows] == [[DAY, "AAA", 1.5], [DAY, "BBB", 2.5]]
    assert "has the tickers AAA, BBB" in read(TWO_TICKERS, bank="A").errors[0]
    assert read("Ticker,AAA,AAA\nPrice,Open,Close\nDate,,\n2024-05-31,1,2", bank="A").rows[0][:3] == [
        DAY,
        "A",
        2,
    ]


@pytest.mark.parametrize(
    ("text", "options", "form", "name"),
    [
        ("Date,Price,Open,Vol.,Change %\n05/31/2024,2.5,3,1.2M,1%", {}, "prices", "f"),
        ("Date,Price,Open,Vol.,Change %\n05/31/2024,2.5,3,,1%", {}, "series", "f"),
        ("Date,Price,Open,Vol.,Change %\n05/31/2024,2.5,3,,1%", {"bank": "A"}, "prices", "A"),
        (
            "Date,Price,Adj Close,Volume\n2024-05-31,9,2.5,1",
            {"series": "market_index"},
            "series",
            "market_index",
        ),
        ("FECHA;VALOR\n31/05/2024;2,5", {"bank": "A"}, "prices", "A"),
    ],
)
def test_whose_a_download_is(text, options, form, name):
    assert [row[:3] for row in read(text, **options).forms[form]] == [[DAY, name, 2.5]]
