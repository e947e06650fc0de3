import pytest

from tests.tasks.packs.printed import Printed

TOTALS = ("Sistema", "Total")


@pytest.fixture(scope="module")
def mexico(new_study, real_data):
    return Printed(new_study("mexico"), real_data / "mexico", ["BE_BM_*"])


def figure(mexico, row):
    bank = None if row.entity.startswith(TOTALS) else row.entity
    items = mexico.items(row.period, bank)
    match row.item:
        case "npl_ratio_pct" | "capital_ratio_pct" if bank:
            return 100 * mexico.ratio(row.period, bank, row.item.removesuffix("_pct"))
        case "npl_ratio_pct":
            loans = mexico.loans(row.period)
            return 100 * loans["nonperforming"] / loans["gross"]
        case "provisions":
            return -mexico.loans(row.period, bank)["provisions"]
        case "term_deposits":
            dormant = 7725.2  # BBVA's "Cuenta global de captación sin movimientos", as printed
            return pytest.approx(items["deposits"] - items["sight_deposits"] - dormant, abs=0.05)
    return items[row.item.removesuffix(" (bank alone)")]


def is_held(row):
    """No form has the system's capital ratio, or what subsidiaries add, as they do to the IMOR of 2014."""
    if row.entity.startswith(TOTALS) and row.item.endswith("_pct"):
        return row.item == "npl_ratio_pct" and row.period > "2015"
    return "subsidiaries" not in row.item


def test_the_printed_figures_are_reproduced(mexico):
    rows = [row for row in mexico.expected if is_held(row)]
    assert len(rows) >= 24
    for row in rows:
        found = figure(mexico, row)
        assert found == (row.value if row.item == "term_deposits" else pytest.approx(row.value, rel=1e-6)), (
            row
        )


def test_the_system_is_near_its_printed_capital_ratio(mexico):
    """Its banks' ratios are pooled by estimated assets, of the month after."""
    rows = [row for row in mexico.expected if row.entity == "Total Banca Múltiple"]
    assert rows
    for row in rows:
        period = f"{row.file[6:10]}-{row.file[10:12]}"
        items = mexico.items(period)
        assert 100 * items["regulatory_capital"] / items["risk_weighted_assets"] == pytest.approx(
            row.value, abs=0.3
        )


def test_every_bulletin_loads_cleanly_with_the_same_items(mexico):
    assert mexico.warnings() == []
    latest = set(mexico.items("2026-04").index)
    assert "net_income" not in latest
    for period in ("2014-04", "2020-03", "2020-05"):
        assert latest - set(mexico.items(period).index) == {"held_securities_public"}
        assert set(mexico.rows("loans", period)["bank"]) == set(mexico.rows("balance", period)["bank"])


def test_a_bank_is_one_bank_in_every_sheet_and_year(mexico):
    with_statements = set(mexico.forms["balance"]["bank"])
    assert set(mexico.forms["ratios"]["bank"]) - with_statements == {"BNY_MELLON"}  # in no statement
    throughout = set(mexico.rows("balance", "2014-04")["bank"]) & set(
        mexico.rows("balance", "2026-04")["bank"]
    )
    assert {"BBVA", "KAPITAL", "BANFELIZ", "UALA", "MUFG", "INTERCAM", "BANAMEX"} <= throughout
    assert "CITI_MEXICO" not in throughout


def test_the_two_banks_that_then_failed_call_for_action(mexico):
    mexico.study.run("ranking", period="2020-03")
    acting = mexico.study.pairs("select entity, rank from ranking where tier = 'act'")
    assert acting.keys() == {"FAMSA", "ACCENDO", "AZTECA"}


def test_famsa_falls_short_in_its_last_month(mexico):
    """It reported no capital ratio for April, so February's holds."""
    assert mexico.models_with_results("2020-05") == {"ranking", "indicators", "solvency", "projection"}
    famsa = mexico.study.row("from solvency where entity = 'FAMSA' and scenario = 'stressed'")
    assert famsa["ratio"] == pytest.approx(mexico.ratio("2020-02", "FAMSA", "capital_ratio"))
    assert famsa["shortfall"] > 0
    assert famsa["basis"] == "estimated"
