"""Numbers, dates, labels and stray rows, as people type them."""

import io
from datetime import date

import openpyxl
import pytest

from tests.tasks.read.samples import as_xlsx, read

MAY = "2024-05"


def amounts(*cells, **options):
    lines = "".join(f"{MAY};B{i};equity;{cell}\n" for i, cell in enumerate(cells))
    return read(f"period;bank;item;amount\n{lines}", **options)


def days(*cells, **options):
    return read("date,series,value\n" + "".join(f"{cell},x,1\n" for cell in cells), **options)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["12.5", "2.000"], [12.5, 2]),
        (["1,234,567", "2,000"], [1234567, 2000]),
        (["(1 234,50)", "$ 12", "−3", "4-"], [-1234.5, 12, -3, -4]),
        (["12.5", "1e3"], [12.5, 1000]),
    ],
)
def test_the_table_settles_its_decimal_mark(cells, expected):
    result = amounts(*cells)
    assert ([row[3] for row in result.rows], result.findings) == (expected, [])


def test_a_doubtful_number_is_not_guessed():
    [error] = amounts("1.234").errors
    assert error.startswith('f, row 2, column amount: "1.234" can be read with a decimal point or')
    assert "--decimal" in error
    assert [amounts("1.234", decimal=mark).rows[0][3] for mark in ".,"] == [1.234, 1234]


def test_mixed_decimal_marks_get_a_warning():
    result = amounts("1.5", "2.5", "3,5")
    assert [row[3] for row in result.rows] == [1.5, 2.5, 3.5]
    assert 'row 4, column amount: "3,5" can only be read with a decimal comma' in result.warnings[0]


@pytest.mark.parametrize(
    "cell", [MAY, "2024/5", "202405", "05-2024", "may-24", "Mayo de 2024", "31/05/2024", 202405, 45443]
)
def test_a_period_as_people_write_it(cell):
    assert (
        read(as_xlsx({"a": [["period", "bank", "item", "amount"], [cell, "A", "equity", 1]]})).rows[0][0]
        == MAY
    )


@pytest.mark.parametrize("cell", [20245, 52024, 2024.1, 2024])
def test_a_number_that_only_resembles_a_period(cell):
    result = read(as_xlsx({"a": [["period", "bank", "item", "amount"], [cell, "A", "equity", 1]]}))
    assert result.rows == []
    assert f'"{cell}" is not a period' in result.errors[0]


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["02/05/2024", "13/05/2024"], date(2024, 5, 2)),
        (["02/05/2024", "02/13/2024"], date(2024, 2, 5)),
        (["01/11/2023", "01/12/2023", "01/01/2024"], date(2023, 11, 1)),
        (["2024Q1"], date(2024, 3, 31)),
    ],
)
def test_the_table_settles_its_date_order(cells, first):
    assert days(*cells).rows[0][0] == first


def test_a_series_dated_on_the_first_has_months_even_within_one_year():
    cells = ["01/02/2024", "01/03/2024", "01/04/2024"]
    assert [row[0] for row in days(*cells).rows] == [date(2024, month, 1) for month in (2, 3, 4)]
    assert "--dates mdy" in days(*cells).warnings[0]
    assert days(*cells, dates="mdy").rows[0][0] == date(2024, 1, 2)
    assert days(*cells, dates="dmy").warnings == days(*cells, "01/01/2025").warnings == []


def test_prices_of_the_first_days_of_january_are_not_taken_for_months():
    text = "date,bank,price\n01/02/2024,A,1\n01/03/2024,A,2\n01/04/2024,A,3"
    assert "--dates dmy or --dates mdy" in read(text).errors[0]
    assert read(text, dates="mdy").rows[0][0] == date(2024, 1, 2)


def test_periods_on_the_first_of_each_month():
    result = read("period,bank,item,amount\n01/04/2024,A,equity,1\n01/05/2024,A,equity,2")
    assert [row[0] for row in result.rows] == ["2024-04", MAY]


def test_totals_notes_and_repeated_headers_are_not_data():
    result = read("""
        period,bank,segment,gross,provisions
        2024-05,A,consumer,10,1
        2024-05,A,Total cartera,10,1
        Período,Banco,Segmento,Bruto,Provisiones
        2024-05,B,consumer,20,2
        2024-05,TOTAL,consumer,30,3
        Fuente: los bancos
    """)
    assert [row[1:4] for row in result.rows] == [["A", "consumer", 10], ["B", "consumer", 20]]
    assert (result.errors, result.warnings) == ([], ["f, row 3: passed over 2 total rows: 3, 6."])


def test_a_label_that_begins_with_total_may_be_data():
    assert read("period,bank,item,amount\n2024-05,A,Total de activos,9").rows == [
        [MAY, "A", "total_assets", 9]
    ]
    assert read("date,series,value\n2024-05-31,Total,9").rows == [[date(2024, 5, 31), "Total", 9]]


@pytest.mark.parametrize(
    "text",
    [
        "period,bank,segment,gross,provisions\n2024-05,A,consumer,9,1\nperiod,bank,segment,provisions,gross",
        "date,m1,m2\n2024-04-30,1,2\ndate,m2,m1\n2024-05-31,2,1",
    ],
)
def test_a_second_table_with_its_columns_in_another_order(text):
    result = read(text)
    assert result.forms is None
    assert result.errors[0].startswith("f, row 3: a second table begins here")


def test_a_last_row_that_begins_like_a_note_is_still_reported():
    result = read("period,bank,line,amount\n2024-05,A,cash,1\n*2024-05,A,financial,9")
    assert result.rows == []
    assert '"*2024-05" is not a period' in result.errors[0]


def test_account_codes_that_were_saved_as_decimals():
    result = read(
        "period,bank,account,amount\n"
        + "\n".join(f"{MAY},A,{code},1" for code in ("1.0", "11.0", "1101.0", "1.10"))
    )
    assert [row[2] for row in result.rows] == ["1", "11", "1101", "1.10"]


def test_a_series_role_is_known_in_every_form_that_names_series():
    assert read("date,series,value\n2024-05-31,Market Index,1").rows[0][1] == "market_index"
    assert read("date,Market Index,M1\n2024-05-31,1,2").rows[0][1] == "market_index"
    assert read("period,bank,instrument,value\n2024-05,A,Market Index,1").rows[0][2] == "market_index"


def test_a_long_table_with_an_unknown_header_is_not_one_series():
    text = "date,variable,value\n2024-04-30,m1,1\n2024-05-31,m2,2"
    assert "has no column series" in read(text).errors[0]
    assert {row[1] for row in read(text, series="money").rows} == {"money"}


def test_a_table_that_does_not_say_whose_it_is():
    assert read("date,value\n2024-05-31,2", name="in/oil.csv").rows[0][1] == "oil"
    assert read("date,value\n2024-05-31,2", series="M2").rows[0][1] == "m2"
    assert read("date,price\n2024-05-31,2", bank="A").forms == {
        "prices": [[date(2024, 5, 31), "A", 2, None, None, None]]
    }
    assert read("period,borrower,amount\n2024-05,B,2", bank="A").rows == [[MAY, "A", "B", 2]]
    assert "has no column bank" in read("period,item,amount\n2024-05,equity,2").errors[0]


def test_a_dash_is_no_group():
    assert [row[3] for row in read("bank,group\nA,-\nB,n/a\nC,large").rows] == [None, None, "large"]


def test_a_misspelt_optional_column_gets_a_warning():
    [warning] = read("period,bank,line,amount,to_dya\n2024-05,A,cash,1,5").warnings
    assert "did not read 1 column: to_dya. The liquidity form also takes: from_day, to_day" in warning


@pytest.mark.parametrize(("cell", "value", "warned"), [("12.5", 12.5, True), ("12.5%", 0.125, False)])
def test_a_unit_in_a_header_is_not_passed_in_silence(cell, value, warned):
    result = read(f"period,bank,ratio,value (%)\n2024-05,A,capital_ratio,{cell}")
    assert result.rows[0][3] == value
    assert sum("the header names a unit" in warning for warning in result.warnings) == warned


def test_one_late_decimal_keeps_its_cents():
    lines = "".join(f"{MAY};A;{code};{code}\n" for code in range(100_000, 125_000))
    assert read(f"period;bank;account;amount\n{lines}{MAY};A;9;1234.56").rows[-1][3] == 1234.56


def test_the_marks_of_a_missing_figure():
    lines = "".join(
        f"2024-05-{day:02d},{cell}\n" for day, cell in enumerate(["N/A", "N/E", ".", "-", "7"], 1)
    )
    assert read(f"date,x\n{lines}").rows == [[date(2024, 5, 5), "x", 7]]


def test_a_spreadsheets_count_of_days_saved_as_text():
    assert days("45443").rows[0][0] == date(2024, 5, 31)
    assert read("period,bank,item,amount\n45443,A,equity,1").rows[0][0] == MAY
    assert "is not a period" in read("period,bank,item,amount\n42024,A,equity,1").errors[0]


TOTALS = "SUB TOTAL|Sub-total|Total cooperativas|Total (1)|Grandes Total|Sistema financiero|All banks"


@pytest.mark.parametrize("name", [*TOTALS.split("|"), "Total Bank", "Banco Total", "Totalbank"])
def test_a_total_by_any_usual_name_is_no_bank(name):
    result = read(f"period;bank;item;amount\n2024-05;A;equity;1\n2024-05;{name};equity;1")
    assert [row[1] for row in result.rows] == (["A"] if name in TOTALS.split("|") else ["A", name])


def test_one_stray_neighbour_does_not_settle_a_cell_at_the_edge():
    assert "--decimal" in amounts("1.234,56", "1.000,50", "2500.75", "1.100").errors[0]
    assert "--dates" in days("03/06/2024", "16/05/2024", "05/13/2024", "05/14/2024").errors[0]
    assert amounts("1.234,56", "2500.75", "2600.75", "1.100").rows[-1][3] == 1.1


def test_a_download_that_names_its_symbols():
    result = read("Date,Symbol,Open,Close\n2024-05-30,JPM,1,2\n2024-05-31,BAC,3,4")
    assert [row[1:3] for row in result.rows] == [["JPM", 2], ["BAC", 4]]


def test_sheets_that_do_not_say_whose_they_are_stay_apart():
    sheets = {
        name: [["fecha", "valor"], [day, 1]] for name, day in (("oil", "2024-01-31"), ("gdp", "2024-03-31"))
    }
    assert [row[1] for row in read(as_xlsx(sheets)).rows] == ["oil", "gdp"]
    assert [row[1] for row in read(as_xlsx(sheets), series="x").rows] == ["x", "x"]
    assert [row[1] for row in read(as_xlsx({"oil": sheets["oil"], "notes": [["None"]]})).rows] == ["f"]


def test_a_hidden_sheet_is_told():
    book, content = openpyxl.Workbook(), io.BytesIO()
    (hidden := book.create_sheet("old")).sheet_state = "hidden"
    hidden.append(["period", "bank", "line", "amount"])
    hidden.append(["2024-05", "A", "cash", 1])
    book.save(content)
    assert "sheet old: the sheet is hidden" in read(content.getvalue()).warnings[0]


def test_an_accountants_dash_is_missing():
    assert "the amount is missing" in amounts("$ -").errors[0]


def test_an_alias_belongs_to_one_bank():
    result = read("bank,period,aliases\nA,,Banco A\nA,2024-01,banco a\nE,,X|BANCO A")
    assert {row[0] for row in result.rows} == {"A"}
    assert '"BANCO A" is also an alias of A, in row 2' in result.errors[0]


def test_a_period_that_has_not_begun_is_told():
    assert "2142-05 has not begun" in read("period,bank,item,amount\n2142-05,A,equity,1").warnings[0]
