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


def test_the_lines_behind_a_deficit_and_the_contractual_gaps(study):
    study.settings("cash_flow.gap_days = [90, 1, 30]")
    rows = f"{WHOLE} level1_securities,10,, loans_financial,300,31,90 credit_facility_retail,50,,"
    study.file("liquidity.csv", HEADER + filing("A", rows))
    study.run("cash_flow")
    assert study.pairs("SELECT line, (available, needs) FROM cash_flow_lines WHERE level = 'bank'") == {
        "cash": (30, 0),
        "level1_securities": (9, 0),
        "retail_less_stable": (0, 20),
        "financial": (0, 80),
        "credit_facility_retail": (0, 20),
        "loans_financial": (0, 0),
    }
    columns = "from_day, to_day, inflows, outflows, gap, cumulated_gap, cover"
    gaps = study.rows(f"SELECT {columns} FROM maturity_gaps WHERE level = 'bank' ORDER BY to_day")
    assert [list(row.values()) for row in gaps] == [
        pytest.approx([1, 1, 0, 101, -101, -101, 40 / 101]),
        pytest.approx([2, 30, 0, 29, -29, -130, 40 / 130]),
        pytest.approx([31, 90, 300, 50, 250, 120, None]),
    ]


def test_the_count_and_the_assets_of_the_banks_that_withstand_the_scenario(study):
    study.file("banks.csv", "bank,group\nSHORT,g\nLONG,g\nIDLE,g\nUNSIZED,h\n")
    cash = {"SHORT": 10, "LONG": 30, "UNSIZED": 30}
    filings = [filing(bank, f"cash,{held},, retail_less_stable,100,,") for bank, held in cash.items()]
    study.file("liquidity.csv", HEADER + "".join(filings) + filing("IDLE", "cash,1,,"))
    sizes = [
        filing(bank, f"total_assets,{size}") for bank, size in {"SHORT": 120, "LONG": 150, "IDLE": 30}.items()
    ]
    study.file("balance.csv", "period,bank,item,amount\n" + "".join(sizes))
    study.run("cash_flow")
    sql = "SELECT entity, (banks_above_one, assets_above_one) FROM liquidity_distance WHERE level <> 'bank'"
    assert study.pairs(sql) == {"g": (2, 0.6), "h": (1, None), "system": (3, None)}


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ("capital,9,, encumbered_assets,100,1,30", "100 of encumbered_assets does not say what is pledged"),
        ("capital,9,, secured_funding_other,100,1,30", "no pledged asset"),
        ("capital,9,, secured_lending_other,100,,", "100 of its reverse repos is undated"),
        ("capital,9,, derivative_inflow,5,1,30", "File net_derivative_assets"),
        ("capital,9,1,30", "all its capital, 9, is dated within a year"),
        ("capital,9,, capital,2,1,30 encumbered_assets,100,, encumbered_assets,5,361,400", ""),
        ("capital,9,, secured_funding_other,100,1,30 pledged_other,0,,", ""),
        ("capital,9,, derivative_inflow,5,1,30 net_derivative_assets,3,,", ""),
    ],
)
def test_a_form_that_cannot_say_enough_keeps_its_nsfr_and_gets_a_warning(study, rows, doubt):
    study.file("liquidity.csv", HEADER + filing("A", f"other_assets,10,, {rows}"))
    study.run("nsfr")
    warnings = study.rows("FROM findings WHERE model = 'nsfr' AND severity = 'warning' AND bank = 'A'")
    assert [doubt in row["message"] for row in warnings] == ([True] if doubt else [])
    assert len(study.rows("FROM nsfr")) == 2


def test_one_banks_collateral_does_not_come_out_of_anothers_securities(study):
    study.settings("nsfr.year_days = 365")
    lender = filing("A", "capital,9,, secured_lending_level1,100,182,182")
    study.file("liquidity.csv", HEADER + lender + filing("B", "capital,9,, level1_securities,100,,"))
    study.run("nsfr")
    assert study.pairs("SELECT entity, required FROM nsfr") == {"A": 10, "B": 5, "system": 15}
