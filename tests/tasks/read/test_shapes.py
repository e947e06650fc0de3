"""Downloads whose dates are unnamed, split, repeated or across the top."""

from datetime import date, timedelta

import pandas as pd
import pytest

from tests.tasks.read.samples import WORKBOOKS, as_xlsx, read, zipped
from tests.tasks.read.stored import in_force


def observations(result):
    assert (result.errors, result.warnings) == ([], [])
    return sorted((name, str(day), value) for day, name, value, *_ in result.rows)


TWO = [("x", "2024-01-31", 1.5), ("x", "2024-02-29", 2.5)]


@pytest.mark.parametrize(
    "text",
    [
        "Dates,x\n2024-01-31,1.5\n2024-02-29,2.5",
        "Exchange Date,x\n31-Jan-2024,1.5\n29-Feb-2024,2.5",
        '"Data";"x"\n"jan/24";"1,5"\n"fev/24";"2,5"',
        ",x\n202401,1.5\n202402,2.5",
        "x,Cuando\n1.5,2024-01\n2.5,2024-02",
        ",PN01\n,x\nEne24,1.5\nFeb24,2.5\nMar24,n.d.",
        "Title,x\nUnits,Percent\nFrequency,Monthly\n2024-01,1.5\n2024-02,2.5",
        "Date,x\n,(in %)\n2024-01,1.5\n2024-02,2.5",
        "Security,Y\nStart Date,2024-01-31\nPeriod,M\n\nDate,x\n2024-01-31,1.5\n2024-02-29,2.5",
        'Day,x\n"Wednesday, January 31, 2024",1.5\n"jueves 29 de febrero de 2024",2.5',
        "Date,x\n2023-09,#N/A N/A\n2023-10,...\n2023-11,:\n2023-12,…\n2024-01,1.5\n2024-02,2.5",
        "Año,Mes,x\n2024,1,1.5\n2024,2,2.5",
        "Año;Mes;x\n2024;Enero;1,5\n;Febrero;2,5\nFuente: banco central",
        "Year,Period,x\n2024,M01,1.5\n2024,M02,2.5",
        "year,month,day,x\n2024,1,31,1.5\n2024,2,29,2.5",
        "serie,2024-01,2024-02\nx,1.5,2.5",
        "Cuadro 1\n\nCódigo,Concepto,ene-24,feb-24,mar-24\n7,x,1.5,2.5,\nFuente: BC",
        ",2023,2024,\n,Dic,Ene,Feb\nx,..,1.5,2.5",
        "Date    x\n2024-01-31    1.5\n2024-02-29    2.5",
        '"Date" "x"\n"2024-01-31" 1,5\n"2024-02-29" 2,5',
        "<table><tr><td>Fecha<td>x<tr><td>31/01/2024<td>1.5<sup>1</sup><tr><td>29/02/2024<td>2.5</table>",
    ],
)
def test_one_series_in_every_shape(text):
    assert observations(read(text)) == TWO


def test_months_across_and_years_down_are_one_series():
    assert observations(read("Year,Jan,Feb,Mar\n2024,1.5,2.5,", name="x.csv")) == TWO


@pytest.mark.parametrize(
    "header", ["Fecha,soja,,,trigo", "Fecha,soja,,Fecha,trigo", "Dates,soja,,Dates,trigo"]
)
def test_each_block_has_its_own_dates(header):
    result = read(
        f"{header}\n2024-03-25,4.5,,2024-03-18,2.5\n2024-03-26,5.5,,2024-03-19,3.5\n,,,2024-03-20,1"
    )
    assert observations(result) == [
        ("soja", "2024-03-25", 4.5),
        ("soja", "2024-03-26", 5.5),
        ("trigo", "2024-03-18", 2.5),
        ("trigo", "2024-03-19", 3.5),
        ("trigo", "2024-03-20", 1),
    ]


@pytest.mark.parametrize(
    ("figure", "names"), [("PX_LAST", ["A PX_LAST", "B PX_LAST"]), ("Close", ["A", "B"])]
)
def test_blocks_with_one_header_take_their_titles(figure, names):
    rows = [["A", None, "B"], ["Date", figure] * 2, [date(2024, 3, 25), 1, date(2024, 3, 26), 2]]
    assert observations(read(as_xlsx({"s": rows}))) == [
        (names[0], "2024-03-25", 1),
        (names[1], "2024-03-26", 2),
    ]


def test_a_date_of_publication_is_not_a_blocks():
    result = read("updated,date,x\n2024-06-01,2024-01,1.5\n2024-06-01,2024-02,2.5")
    assert sorted(row[1:] for row in result.rows) == [["x", 1.5], ["x", 2.5]]
    assert {row[0].month for row in result.rows} == {1, 2}


def test_a_form_may_have_its_periods_across_or_in_two_columns():
    expected = [["2024-04", "A", "equity", 9], ["2024-05", "A", "equity", 10]]
    assert read("banco,rubro,abr-24,may-24\nA,patrimonio,9,10").rows == expected
    assert read("año,mes,banco,rubro,monto\n2024,4,A,equity,9\n2024,5,A,equity,10").rows == expected
    [error] = read("title\nbank,item,2024-04,2024-05\nA,equity,9,ten").errors
    assert error.startswith('f, row 3, column 2024-05: "ten" is not a number')
    assert "no column bank" in read("item,2024-04,2024-05\nequity,9,10").errors[0]


def test_a_forms_period_is_never_guessed_from_any_date():
    assert read("corte,bank,item,amount\n2024-05-31,A,equity,1").rows == [["2024-05", "A", "equity", 1]]
    assert "no column period" in read("sent,bank,item,amount\n2024-06-12,A,equity,1").errors[0]


@pytest.mark.parametrize(
    "text",
    [
        "date,PINO,SAUCE\n2024-03-25,10.5,20.5\n2024-03-26,,20.6",
        "date,series,value\n2024-03-25,PINO,10.5\n2024-03-25,SAUCE,20.5\n2024-03-26,SAUCE,20.6",
        "Emisor,2024-03-25,2024-03-26\nPINO,10.5,\nSAUCE,20.5,20.6",
    ],
)
def test_prices_with_a_column_or_a_row_a_bank(text):
    result = read(text, form="prices")
    assert list(result.forms) == ["prices"]
    assert observations(result) == [
        ("PINO", "2024-03-25", 10.5),
        ("SAUCE", "2024-03-25", 20.5),
        ("SAUCE", "2024-03-26", 20.6),
    ]


def test_quotes_as_a_series():
    assert read("Date,Open,Close\n2024-03-25,1,2", form="series").forms == {
        "series": [[date(2024, 3, 25), "f", 2]]
    }
    assert list(read("date,ticker,close\n2024-03-25,A,2", form="series").forms) == ["series"]


def test_a_quote_sites_web_table():
    result = read(
        """
        Date,Open,Close Close price adjusted for splits.,Adj Close Adjusted for dividends,Volume
        "Dec 31, 2024",1,25.5,24.5,"39,480,700"
        "Dec 30, 2024",0.25 Dividend,0.25 Dividend,0.25 Dividend,0.25 Dividend
        """
    )
    assert (result.forms, result.errors) == (
        {"prices": [[date(2024, 12, 31), "f", 24.5, None, None, 25.5]]},
        [],
    )


def test_sheets_with_the_same_columns_continue_one_another_or_stay_apart():
    def sheets(second):
        return as_xlsx(
            {"a": [["date", "x"], ["2024-01", 1.5], ["2024-02", 2.5]], "b": [["date", "x"], *second]}
        )

    assert observations(read(sheets([["2024-02", 2.5], ["2024-03", 3]]))) == [*TWO, ("x", "2024-03-31", 3)]
    assert [row[0] for row in observations(read(sheets([["2024-02", 9]])))] == ["x (a)", "x (a)", "x (b)"]
    assert observations(read(sheets([["2024-02", 9]]), sheet="A")) == TWO
    assert 'no sheet "c"' in read(sheets([]), sheet="c").errors[0]


def test_each_sheet_that_is_named_loads_beside_the_other(space, tmp_path):
    (path := tmp_path / "f.xlsx").write_bytes(
        as_xlsx({name: [["date", name], ["2024-01", 1]] for name in "xy"})
    )
    assert [space.command("ingest", path, "--sheet", name).status for name in "xy"] == [0, 0]
    assert [row[1] for row in in_force(space, "series")] == ["x", "y"]


def test_a_bad_file_in_a_zip_stops_no_other(space):
    members = {
        "good.csv": "period,bank,item,amount\n2024-05,A,equity,1\n",
        "bad.csv": "period,bank,item\n2024-05,B,equity\n",
    }
    outcome = space.command("ingest", space.file("both.zip", zipped(members)))
    assert (outcome.status, "bad.csv" in outcome.err) == (3, True)
    assert in_force(space, "balance") == [["2024-05", "A", "equity", 1]]


def test_excel_2003s_xml_and_a_page_with_merged_cells():
    def row(*cells):
        return "<Row>" + "".join(f'<Cell><Data ss:Type="String">{cell}</Data></Cell>' for cell in cells)

    namespace = "urn:schemas-microsoft-com:office:spreadsheet"
    xml = (
        f'<?xml version="1.0"?><Workbook xmlns="{namespace}" xmlns:ss="{namespace}">'
        '<Worksheet ss:Name="s"><Table>'
        f"{row('period', 'bank', 'item', 'note', 'amount')}</Row>{row('2024-05', 'A', 'equity')}"
        '<Cell ss:Index="5"><Data ss:Type="Number">1.125</Data></Cell></Row></Table></Worksheet></Workbook>'
    )
    assert read(xml).rows == [["2024-05", "A", "equity", 1.125]]
    page = (
        "<html><table><tr><th>period<th>bank<th>item<th>amount<tr><td rowspan=2>2024-05<td rowspan=2>A&amp;B"
        "<td>equity<td>1,020.50<tr><td>deposits<td>7"
    )
    assert read(f"{page}</table>").rows == [
        ["2024-05", "A&B", "equity", 1020.5],
        ["2024-05", "A&B", "deposits", 7],
    ]
    assert "cut short" in read(page).errors[0]
    assert "no table in it" in read("<html><body>Please sign in</body></html>").errors[0]


def test_a_row_between_spaces_that_lacks_a_cell_is_not_guessed():
    result = read("date x y\n2024-01-31 1 2\n2024-02-29 3\n2024-03-31 5 6")
    assert "separated by spaces" in result.errors[0]
    assert 3 not in [row[2] for row in result.rows]


@pytest.mark.parametrize(
    "cell", ["2024Q1", "2024:Q1", "1T24", "Q1-24", "2024-I", "I-2024", "1er trimestre 2024"]
)
def test_a_quarter_as_people_write_it(cell):
    assert read(f"date,x\n{cell},1").rows[0][0] == date(2024, 3, 31)


@pytest.mark.parametrize(
    ("cells", "periods"),
    [
        ("2023.09 2023.1 2023.11", "2023-09 2023-10 2023-11"),
        ("2023.1 2023.2 2023.10", "2023-01 2023-02 2023-10"),
        ("2023.3 2023.4 2024.1", "2023-09 2023-12 2024-03"),
        ("2023.9 2023.1 2023.11", ""),
        ("2023.1", ""),
    ],
)
def test_a_month_that_has_lost_its_zero(cells, periods):
    result = read("period,bank,item,amount\n" + "".join(f"{cell},A,equity,1\n" for cell in cells.split()))
    assert [row[0] for row in result.rows] == periods.split()
    assert periods or "may be January, or October" in result.errors[0]


@pytest.mark.parametrize("kind", WORKBOOKS)
@pytest.mark.parametrize("order", [1, -1])
def test_dates_that_a_spreadsheet_half_swapped(kind, order):
    days = [date(2023, 1, 2) + timedelta(step) for step in range(0, 120, 2)][::order]

    def table(cell):
        return WORKBOOKS[kind]({"s": [["date", "x"], *([cell(day), at] for at, day in enumerate(days))]})

    result = read(
        table(lambda day: f"{day:%d/%m/%Y}" if day.day > 12 else date(day.year, day.day, day.month))
    )
    assert [row[0] for row in result.rows] == days
    assert "swapped back" in result.warnings[0]
    sound = read(table(lambda day: day))
    assert ([row[0] for row in sound.rows], sound.warnings) == (days, [])


def test_months_that_were_swapped_into_january():
    months = pd.date_range("2022-01", periods=20, freq="MS").date.tolist()
    result = read(as_xlsx({"s": [["date", "x"], *([date(day.year, 1, day.month), 1] for day in months)]}))
    assert [row[0] for row in result.rows] == months
    lone = read(as_xlsx({"s": [["period", "bank", "item", "amount"], [date(2024, 1, 5), "A", "equity", 1]]}))
    assert "may have swapped" in lone.warnings[0]


def test_a_quarter_is_not_known_before_its_end(space):
    space.file("gdp.csv", "date,gdp,cpi\n2023-07-01,1,1\n2023-08-01,,2\n2023-10-01,2,3\n2024-01-01,3,4\n")
    space.file("next.csv", "date,gdp\n2024-04-01,4\n")
    space.file("years.csv", "date,people\n2021-01-01,1\n2022-01-01,2\n2023-01-01,3\n")
    space.command("ingest")
    rows = in_force(space, "series")
    assert {name: [f"{day:%y%m%d}" for day, series, _ in rows if series == name] for _, name, _ in rows} == {
        "gdp": ["230930", "231231", "240331", "240630"],
        "cpi": ["230701", "230801", "231001", "240101"],
        "people": ["211231", "221231", "231231"],
    }


def test_blank_rows_are_an_error_only_within_a_banks_history():
    def filed(*amounts):
        rows = (f"2024-0{month},A,equity,{amount}\n" for month, amount in enumerate(amounts, start=1))
        return read("period,bank,item,amount\n" + "".join(rows))

    assert (len(filed("", 1, 2, "n/a").rows), filed("", 1, 2, "n/a").errors) == (2, [])
    assert len(filed(1, "", 2).errors) == len(filed("").errors) == len(filed("#REF!", 1).errors) == 1
