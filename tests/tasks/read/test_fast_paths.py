"""What works on whole columns, beside the plain code that takes a cell or a line at a time."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from tasks.read.formats.delimited import text_sheets
from tasks.read.values.cells import Cells
from tasks.read.values.numbers import read_number, read_numbers
from tests.tasks.read.samples import read
from tests.tasks.read.test_any_convention import EXAMPLES

digits = st.lists(st.sampled_from([*"019,.-", "000", "123", "9" * 17]), max_size=8).map("".join)
cells = st.sampled_from(["", " ", "a", " ñ\u00a0", "1.5", "NA", "null", "\\", "'", '"x;\ny"'])


@seed(11)
@settings(max_examples=5 * EXAMPLES, deadline=None, database=None)
@given(st.lists(digits, min_size=1, max_size=10))
def test_a_column_of_numbers_reads_as_its_cells_do(texts):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tasks.read.values.numbers._FEWEST_AT_ONCE", 0)
        readings = read_numbers(Cells.of([texts])[0])
    np.testing.assert_array_equal(np.c_[readings.first, readings.second], list(map(read_number, texts)))


@seed(11)
@settings(max_examples=5 * EXAMPLES, deadline=None, database=None)
@given(
    st.lists(st.lists(cells, min_size=3, max_size=3) | st.lists(cells, max_size=4), max_size=12),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.integers(1, 60),
)
def test_text_splits_the_same_wherever_it_is_cut(rows, ending, block):
    text = ending.join(map(";".join, [["period", "bank", "amount"], *rows]))
    plain = [[cell.strip() for cell in row] for row in csv.reader(io.StringIO(text, ""), delimiter=";")]
    width = max(map(len, plain))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tasks.read.formats.delimited._BLOCK_BYTES", block)
        patch.setattr("tasks.read.formats.delimited._BLOCK_ROWS", 2)
        patch.setattr("tasks.read.formats.delimited._FEWEST_FOR_ARROW", 0)
        [sheet] = text_sheets(text.encode())
    assert sheet.cells.array().tolist() == [row + [""] * (width - len(row)) for row in plain]


def test_a_fault_in_a_later_block_has_its_own_row(monkeypatch):
    monkeypatch.setattr("tasks.read.formats.delimited._BLOCK_BYTES", 50)
    monkeypatch.setattr("tasks.read.formats.delimited._FEWEST_FOR_ARROW", 0)
    lines = ["period,bank,item,amount", *(f"2024-05,B{number},equity,1" for number in range(20))]
    assert "row 22" in read("\n".join([*lines, '2024-05,"C"x,equity,1']).encode()).errors[0]
    assert "row 22" in read("\n".join([*lines, f"2024-05,{'C' * 10_001},equity,1"]).encode()).errors[0]
