"""What a file's values alone do not show: formulas, merged and hidden cells, its epoch, and its end."""

import io
import re

import openpyxl
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.tasks.read.samples import as_xlsx, read, unzipped, zipped

HEADER = ["period", "bank", "line", "amount", "from_day"]


def book(*rows, edit=lambda sheet: None):
    workbook = openpyxl.load_workbook(io.BytesIO(as_xlsx({"s": [HEADER, *rows]})))
    edit(workbook.active)
    workbook.save(saved := io.BytesIO())
    return saved.getvalue()


def rewritten(content, change):
    parts = unzipped(content)
    sheet = "xl/worksheets/sheet1.xml"
    return zipped(parts | {sheet: change(parts[sheet].decode())})


def test_a_formula_saved_as_zero_was_never_calculated():
    content = book(["2024-05", "A", "financial", "=150+50"], ["2024-05", "B", "cash", 1])
    result = read(rewritten(content, lambda xml: re.sub(r"<v ?/>|<v></v>", "<v>0</v>", xml)))
    assert [row[1] for row in result.rows] == ["B"]
    assert "the formula has no saved value" in result.errors[0]


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r"<(/?)(?=[a-z])", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: xml.replace("><", ">\n  <"),
        lambda xml: re.sub(r' r="[A-Z]*\d+"', "", xml),
    ],
    ids=["prefixes", "indented", "no references"],
)
def test_an_error_cell_however_the_xml_is_written(change):
    result = read(rewritten(book(["2024-05", "A", "financial", 200, "#REF!"]), change))
    assert result.rows == []
    assert 'row 2, column from_day: "#REF!"' in result.errors[0]


def test_a_merged_cell_holds_for_each_row_unless_it_is_an_amount():
    rows = ["2024-05", "A", "financial", 1, 90], [None, None, "operational", 2, None]
    merged = book(*rows, edit=lambda sheet: [sheet.merge_cells(f"{c}2:{c}3") for c in "ABE"])
    assert read(merged).rows[1][:5] == ["2024-05", "A", "operational", 2, 90]
    amounts = book(*rows, edit=lambda sheet: [sheet.merge_cells(f"{c}2:{c}3") for c in "ABD"])
    assert "is merged over D2:D3" in read(amounts).errors[0]


def test_an_old_workbooks_merged_and_hidden_rows():
    sheet = (workbook := xlwt.Workbook()).add_sheet("s")
    for row, cells in enumerate(
        [HEADER[:4], ["2024-05", None, "cash", 1], ["2024-05", None, "financial", 2]]
    ):
        for column, cell in enumerate(cells):
            if cell:
                sheet.write(row, column, cell)
    sheet.write_merge(1, 2, 1, 1, "A")
    sheet.row(2).hidden = True
    workbook.save(saved := io.BytesIO())
    result = read(saved.getvalue())
    assert [row[1] for row in result.rows] == ["A", "A"]
    assert "A has figures in rows that are hidden or filtered out (3)" in result.warnings[0]


def test_a_hidden_row_loads_with_a_warning():
    rows = ["2024-05", "A", "cash", 1], ["2024-05", "B", "cash", 2]
    result = read(book(*rows, edit=lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True)))
    assert (len(result.rows), [finding.bank for finding in result.findings]) == (2, ["B"])


def test_days_counted_from_1904():
    content = book(
        [43981, "A", "cash", 1], edit=lambda sheet: setattr(sheet.parent, "epoch", CALENDAR_MAC_1904)
    )
    assert read(content).rows[0][0] == "2024-05"


def test_a_percentage_is_no_amount():
    shown = book(
        ["2024-05", "A", "cash", 0.03], edit=lambda sheet: setattr(sheet["D2"], "number_format", "0%")
    )
    assert "shows a percentage" in read(shown).errors[0]
    assert '"3%" is a percentage' in read("period,bank,line,amount\n2024-05,A,cash,3%").errors[0]
    assert read("period,bank,ratio,value\n2024-05,A,npl_ratio,3%").rows[0][3] == 0.03


@pytest.mark.parametrize(("last", "warnings"), [("71", 1), ("7100", 0), ("71\n", 0)])
def test_a_file_that_may_be_cut_short(last, warnings):
    text = f"period,bank,item,amount\n2024-05,A,regulatory_capital,950\n2024-05,A,risk_weighted_assets,{last}"
    assert len(read(text.encode()).warnings) == warnings
