"""The NSFR of stylised banks, each worked by hand from the Basel Framework's NSF30."""

import pytest

from aguante.liquidity import stable_funding


def funding(flows_of, rows, year_days=360):
    return stable_funding(flows_of(*(("A", *row) for row in rows)), year_days)


@pytest.mark.parametrize(
    ("rows", "nsfr"),
    [
        ([("capital", 70), ("pledged_long_loans", 100, 1, 30)], 70 / 85),
        ([("capital", 10), ("pledged_level1", 100, 1, 30)], 2),
        ([("capital", 20), ("secured_lending_other", 100)], 0.2),
        ([("capital", 20), ("secured_lending_other", 100, 1, 1)], 20 / 15),
    ],
)
def test_stylised_banks(flows_of, rows, nsfr):
    assert funding(flows_of, rows).nsfr == pytest.approx([nsfr])


@pytest.mark.parametrize(
    ("line", "required"),
    [
        ("pledged_cash", [0, 50, 100]),
        ("pledged_level1", [5, 50, 100]),
        ("pledged_level2a", [15, 50, 100]),
        ("pledged_level2b", [50, 50, 100]),
        ("pledged_short_loans", [50, 50, 100]),
        ("pledged_mortgages", [65, 65, 100]),
        ("pledged_long_loans", [85, 85, 100]),
        ("pledged_other", [100, 100, 100]),
        ("initial_margin", [85, 85, 85]),
        ("net_derivative_assets", [100, 100, 100]),
        ("derivative_liabilities", [5, 5, 5]),
    ],
)
def test_required_by_term(flows_of, line, required):
    bands = [(1, 180), (181, 360), (361, 720), (0, 0)]
    found = [funding(flows_of, [(line, 100, *band)]).required[0] for band in bands]
    assert found == pytest.approx([*required, required[-1]])


@pytest.mark.parametrize(
    ("line", "available"),
    [
        ("capital", [0, 50, 100, 100]),
        ("other_liabilities", [0, 0, 100, 0]),
        ("development_bank_funding", [50, 50, 100, 50]),
    ],
)
def test_available_by_term_and_undated(flows_of, line, available):
    bands = [(1, 180), (181, 360), (361, 720), (0, 0)]
    assert [funding(flows_of, [(line, 100, *band)]).available[0] for band in bands] == available


@pytest.mark.parametrize(("held", "required"), [(104, 10), (144, 10 + 0.05 * 40), (30, 10)])
def test_collateral_received_is_not_charged(flows_of, held, required):
    rows = [("secured_lending_level1", 100, 7, 7, 104), ("level1_securities", held)]
    assert funding(flows_of, rows).required == pytest.approx([required])


@pytest.mark.parametrize(("year_days", "last_short", "last_medium"), [(360, 180, 360), (365, 182, 364)])
def test_where_the_bands_end(flows_of, year_days, last_short, last_medium):
    days = [last_short, last_short + 1, last_medium, last_medium + 1]
    found = [funding(flows_of, [("financial", 100, day)], year_days).available[0] for day in days]
    assert found == [0, 50, 50, 100]
