"""The real bulletins of the banks and the cooperatives, against the figures that they publish."""

import csv
import re
import statistics
from pathlib import Path

import pytest

from aguante.liquidity.stable_funding import SOURCES, USES
from schemas.identity import BankNames
from schemas.settings.history import settings_history_of
from schemas.settings.packs import Pack

BANKS = {"2015-02": 23, "2017-05": 23, "2023-02": 24, "2025-09": 23, "2026-05": 23}
LIQUIDITY = {
    "lcr": "lcr",
    "nsfr": "nsfr",
    "survival_horizon": "days_covered",
    "liquidity_distance": "distance",
}
INDICATORS = {
    "total_assets": "total_assets",
    "gross_loans": "gross_loans",
    "delinquency": "npl_ratio",
    "provision_coverage": "provision_coverage",
    "short_term_liquidity": "short_term_cover",
}


@pytest.fixture(scope="module")
def ecuador(new_space, real_data):
    space = new_space("ecuador")
    for path in sorted((real_data / "ecuador" / "bulletins").iterdir()):
        space.file(path.name, path.read_bytes())
    space.backfill(min(BANKS), max(BANKS))
    return space


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize(("period", "banks"), BANKS.items())
@pytest.mark.parametrize("mart", ["solvency", "solvency_limits", "liquidity_resistance", *LIQUIDITY])
def test_every_bank_group_and_the_system_has_a_result(ecuador, mart, period, banks):
    sql = f"SELECT level, count(DISTINCT entity) FROM {mart} WHERE period = ? GROUP BY level"
    assert ecuador.pairs(sql, period) == {"bank": banks, "group": 3, "system": 1}


@pytest.mark.parametrize(("period", "banks"), [*BANKS.items(), ("2026-04", 43)])
def test_indicators_reproduce_the_published_figures(ecuador, real_data, period, banks):
    names = BankNames(Pack("ecuador").registry)
    ours = ecuador.pairs("SELECT (entity, indicator), value FROM indicators WHERE period = ?", period)
    published = [row for row in rows_of(real_data / "ecuador" / "published.csv") if row["period"] == period]
    assert len(published) == (banks + 1) * len(INDICATORS)
    for row in published:
        total = "cooperatives" if period == "2026-04" else "system"
        entity = total if "TOTAL" in row["entity"] else names.resolve(row["entity"])
        is_amount = row["measure"] in ("total_assets", "gross_loans")
        expected = float(row["value"]) / {("2015-02", False): 100, ("2026-04", True): 1000}.get(
            (period, is_amount), 1
        )
        assert ours[entity, INDICATORS[row["measure"]]] == pytest.approx(expected, rel=0, abs=1e-6), row


def test_a_renamed_bank_stays_one_and_its_group_is_each_bulletins(ecuador, real_data):
    listed = {row["bank"] for row in rows_of(real_data / "ecuador" / "forms" / "banks.csv")}
    assert {row["bank"] for row in ecuador.rows("FROM banks WHERE bank_group <> 'cooperatives'")} == listed
    groups = ecuador.pairs("SELECT period, bank_group FROM liquidity_resistance WHERE entity = 'PROCREDIT'")
    assert list(groups.values()) == ["medium", "medium", "small", "small", "small"]
    assert len(ecuador.rows("FROM liquidity_resistance WHERE entity = 'ATLANTIDA'")) == 5


@pytest.mark.parametrize(
    ("period", "shares", "tolerance"),
    [("2015-02", [0.145, 0.186], 0.0005), ("2017-05", [0.132, 0.169], 0.004)],
)
def test_credit_losses_as_a_share_of_capital(ecuador, period, shares, tolerance):
    """The check values take capital from the printed accounts. 2015-02 prints no 2803, and the pack finds
    that subordinated debt as the rest of 28, so the published capital is larger there."""
    printed = ecuador.row(
        """
        SELECT (SELECT sum(amount) FROM form_balance WHERE period = $1 AND item = 'equity')
               + sum(amount) AS capital
        FROM form_accounts WHERE period = $1 AND account IN ('2801', '2803')
        """,
        period,
    )["capital"]
    rows = ecuador.rows("FROM solvency WHERE level = 'system' AND period = ? ORDER BY scenario DESC", period)
    assert [row["credit_loss"] / printed for row in rows] == pytest.approx(shares, abs=tolerance)
    assert rows[0]["capital"] - printed == pytest.approx(154_500 if period == "2015-02" else 0, abs=0.01)


def test_every_group_and_20_banks_resist_three_months_in_2017(ecuador):
    sql = (
        "SELECT level, count(*) FROM liquidity_resistance WHERE period = '2017-05' AND months = 3 GROUP BY 1"
    )
    assert ecuador.pairs(sql) == {"bank": 20, "group": 3, "system": 1}


def test_the_error_of_weighted_assets_is_as_the_docs_state(ecuador, real_data):
    ours = ecuador.pairs("SELECT (period, entity), value FROM indicators WHERE indicator = 'capital_ratio'")
    errors = [
        100 * (ours[key] - float(row["value"]))
        for row in rows_of(real_data / "ecuador" / "forms" / "ratios.csv")
        if row["ratio"] == "capital_ratio" and (key := (row["period"], row["bank"])) in ours
    ]
    sizes = sorted(map(abs, errors))
    measured = [statistics.median(errors), statistics.median(sizes), sizes[int(0.9 * len(sizes))], sizes[-1]]
    assert (len(errors), [round(points, 1) for points in measured]) == (89, [0.7, 1.2, 4.1, 11.2])


@pytest.mark.parametrize(("mart", "measure"), LIQUIDITY.items())
def test_every_bank_and_cooperative_has_each_liquidity_measure_as_an_estimate(ecuador, mart, measure):
    sql = (
        f"SELECT period, count({measure}) FROM {mart} WHERE level = 'bank' AND basis = 'estimated' GROUP BY 1"
    )
    assert ecuador.pairs(sql) == BANKS | {"2026-04": 43}
    aggregates = ecuador.pairs(
        f"SELECT level, entity FROM {mart} WHERE period = '2026-04' AND level <> 'bank'"
    )
    assert aggregates == {"group": "cooperatives"}


def test_both_sides_of_the_derived_liquidity_form_add_up_to_the_balance_sheet(ecuador):
    kinds = {name: line.kind for name, line in settings_history_of({}).base.liquidity.lines.items()}
    assets = ecuador.pairs("SELECT (period, bank), amount FROM form_balance WHERE item = 'total_assets'")
    for side in (SOURCES, set(USES) - {"contingent"}):
        lines = [name for name, kind in kinds.items() if kind in side]
        sql = "SELECT (period, bank), sum(amount) FROM form_liquidity WHERE list_contains(?, line) GROUP BY 1"
        assert ecuador.pairs(sql, lines) == pytest.approx(assets, rel=1e-8)


def test_at_most_a_third_of_the_banks_need_attention_in_2026_and_no_estimated_distance_is_watched(ecuador):
    tiers = ecuador.pairs("SELECT tier, count(*) FROM ranking WHERE period = '2026-05' GROUP BY 1")
    assert sum(tiers.values()) == 23
    assert tiers["clear"] >= 23 * 2 / 3
    assert ecuador.rows("FROM liquidity_distance WHERE level = 'bank' AND distance < 1")
    assert ecuador.rows("FROM watchlist WHERE signal = 'liquidity_distance'") == []


def test_the_change_in_capital_in_2017_is_as_the_docs_set_it_beside_the_studys(ecuador):
    changes = ecuador.pairs(
        "SELECT scenario, capital_change FROM solvency WHERE period = '2017-05' AND level = 'system'"
    )
    assert changes == pytest.approx({"stressed": -0.115, "hypothetical": -0.155}, abs=5e-4)


def test_the_manuals_way_to_leave_the_liquidity_fund_out_of_the_second_line(new_space, real_data):
    page = (Path(__file__).parents[2] / "docs" / "packs" / "ecuador.md").read_text(encoding="utf-8")
    space = new_space("ecuador")
    space.settings(re.search(r"```toml\n(\[accounts.balance.second_line.*?)```", page, re.DOTALL)[1])
    space.file(
        "may.xlsx", (real_data / "ecuador" / "bulletins" / "2017-05-bancos-privados.xlsx").read_bytes()
    )
    space.run("--only", "resistance")
    assert len(space.rows("FROM liquidity_resistance WHERE level = 'bank' AND months = 3")) == 16
