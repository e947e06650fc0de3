"""The models `nsfr`, `horizon` and `cash_flow`."""

import pytest

from tests.tasks.models.test_lcr import HEADER, filing

WHOLE = "cash,30,, loans_retail,170,, capital,20,, retail_less_stable,100,, financial,80,1,80"


def test_one_form_gives_every_measure_and_a_group_of_one_equals_its_bank(study):
    study.file("banks.csv", "bank,group\nA,g\n")
    study.file("liquidity.csv", HEADER + filing("A", WHOLE))
    study.run()
    figures = {
        "SELECT DISTINCT available, required, shortfall FROM nsfr": [110, 144.5, 34.5],
        "SELECT DISTINCT liquid_assets, days_covered, first_shortfall_day FROM survival_horizon": [
            30,
            22,
            23,
        ],
        "SELECT DISTINCT available, needs, shortfall FROM cash_flow_stress WHERE step = 21": [30, 100, 70],
        "SELECT DISTINCT distance FROM liquidity_distance": [0.3],
    }
    for sql, expected in figures.items():
        assert list(study.row(sql).values()) == pytest.approx(expected), sql
    assert len(study.rows("FROM liquidity_distance")) == 3
    assert len(study.rows("SELECT DISTINCT message FROM findings WHERE message LIKE '%undated%'")) == 1


def test_the_path_shows_the_first_month_every_tenth_day_and_the_shortfall(study):
    study.file("liquidity.csv", HEADER + filing("A", "cash,42,, financial,100,1,100"))
    study.run("horizon")
    path = study.pairs("SELECT day, balance FROM survival_paths WHERE level = 'bank'")
    assert list(path) == sorted({*range(31), *range(0, 361, 10), 43})
    assert (path[0], path[43], path[360]) == pytest.approx((42, -1, -58))


def test_no_liquid_assets_no_outflows_and_no_capital_line(study):
    study.file(
        "liquidity.csv", HEADER + filing("DRY", "financial,5,,") + filing("IDLE", "cash,5,, capital,5,,")
    )
    study.run()
    banks = "WHERE level = 'bank'"
    assert study.pairs(f"SELECT entity, days_covered FROM survival_horizon {banks}") == {
        "DRY": 0,
        "IDLE": 360,
    }
    assert study.pairs(f"SELECT entity, distance FROM liquidity_distance {banks}") == {"DRY": 0, "IDLE": None}
    assert study.pairs(f"SELECT entity, nsfr FROM nsfr {banks}") == {"IDLE": None}
    assert (
        "no capital line" in study.row("FROM model_status WHERE model = 'nsfr' AND entity = 'DRY'")["reason"]
    )
    pooled = study.row("FROM cash_flow_stress WHERE level = 'system' AND step = 21")
    assert (pooled["position"], pooled["shortfall"]) == (0, 5)


def test_a_users_scenario_and_line_run_beside_the_standard_one(study):
    study.settings(
        """
        liquidity.lines.wallets = { kind = "deposit", lcr = 0.2, stress = 0.5 }
        cash_flow.steps = 5
        cash_flow.scenarios.run.stress = { wallets = 1.0 }
        """
    )
    study.file("liquidity.csv", HEADER + filing("A", "cash,30,, wallets,100,,"))
    study.run()
    distances = study.pairs("SELECT scenario, distance FROM liquidity_distance WHERE level = 'bank'")
    assert distances == pytest.approx({"standard": 0.6, "run": 0.3})
    assert len(study.rows("FROM cash_flow_stress WHERE level = 'bank'")) == 10
    assert study.row("FROM lcr_lines WHERE level = 'bank' AND line = 'wallets'")["weighted"] == 20
