from statistics import NormalDist

import pytest

N = NormalDist()
BALANCE = """\
period,bank,item,amount
2007-12,FULL,regulatory_capital,120
2007-12,FULL,risk_weighted_assets,1000
2007-12,FULL,net_income,8
2007-12,FULL,service_income,10
2007-12,BARE,regulatory_capital,41
2007-12,BARE,risk_weighted_assets,500
2007-12,NO_RWA,regulatory_capital,50
2007-12,ODD,regulatory_capital,50
2007-12,ODD,risk_weighted_assets,400
"""
LOANS = """\
period,bank,segment,gross,provisions,nonperforming,income
2007-12,FULL,commercial,600,12,60,50
2007-12,FULL,consumer,300,15,9,45
2007-12,FULL,housing,0,0,,
2007-12,BARE,microcredit,400,20,,
2007-12,BARE,housing,10,6,,
2007-12,NO_RWA,consumer,100,2,,
2007-12,ODD,shipping,100,2,,
"""
SECURITIES = """\
period,bank,security,kind,market_value,maturity,yield,rate_index,risk_weight,coupon,frequency,day_count
2007-12,FULL,bill,zero,100,2008-12-25,0.05,prime,0,,,
2007-12,FULL,note,floating,40,2012-01-01,0.06,libor,1,,4,
2007-12,FULL,bond,fixed,60,2015-12-31,0.09,other,0.5,0.08,2,act/act
2007-12,FULL,local,zero,50,2009-12-31,0.05,deposit,0,,,
2007-12,FULL,old,floating,10,2007-06-30,0.05,prime,0,,1,
"""


def added_loss(gross, provisions, crisis_pd, stressed_lgd, lowest_pd=0):
    pd = max(provisions / gross / 0.45, lowest_pd)
    weight = (0.004 + 0.015) / (0.004 + 0.08)
    stressed = N.cdf(N.inv_cdf(pd) + weight * (N.inv_cdf(crisis_pd) - N.inv_cdf(pd)))
    return stressed * stressed_lgd - provisions / gross


def filled(study):
    for name, text in {"balance": BALANCE, "loans": LOANS, "securities": SECURITIES}.items():
        study.file(f"{name}.csv", text)
    return study


@pytest.fixture(scope="module")
def ran(new_study):
    study = filled(new_study())
    study.run(fails=True)
    return study


def stressed(study, entity):
    return study.row("FROM solvency WHERE scenario = 'stressed' AND entity = ?", entity)


def test_a_bank_with_every_input_matches_the_formulas_worked_by_hand(ran):
    commercial, consumer = added_loss(600, 12, 0.35, 0.5), added_loss(300, 15, 0.28, 0.5)
    credit = 600 * commercial + 300 * consumer
    income = 50 * commercial + 45 * consumer + 10 * credit / 900
    market = 0.01 * (100 * 1 / 1.05 + 40 / 4 + 60 * 5.7357)
    capital = 120 - credit - market + 8 - income
    rwa = 1000 - credit - market * (40 + 30) / 260 + 0.5 * (8 - income)
    row = stressed(ran, "FULL")
    expected = {
        "ratio": 0.12,
        "credit_loss": credit,
        "income_loss": income,
        "market_loss": market,
        "stressed_capital": capital,
        "stressed_rwa": rwa,
        "stressed_ratio": capital / rwa,
        "shortfall": 0,
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-5)
    assert (row["omitted"], row["basis"]) == ("", "filed")


def test_missing_optional_inputs_are_null_and_named(ran):
    row = stressed(ran, "BARE")
    assert (row["market_loss"], row["income_loss"]) == (None, None)
    assert row["omitted"] == "securities,income,service_income,net_income"
    assert row["shortfall"] == pytest.approx(0.08 * row["stressed_rwa"] - row["stressed_capital"])
    assert row["shortfall"] > 0


def test_the_system_adds_up_the_banks_that_have_results(ran):
    system, full, bare = (stressed(ran, entity) for entity in ("system", "FULL", "BARE"))
    assert (system["banks"], system["capital"]) == (2, 161)
    assert system["shortfall"] == bare["shortfall"]
    assert system["market_loss"] == full["market_loss"]
    assert system["omitted"] == bare["omitted"]


def test_each_bank_without_a_result_has_its_reason(ran):
    rows = {row["entity"]: row for row in ran.rows("FROM model_status WHERE model = 'solvency'")}
    assert (rows["NO_RWA"]["status"], rows["NO_RWA"]["reason"]) == (
        "skipped",
        "Missing: risk_weighted_assets.",
    )
    assert rows["ODD"]["status"] == "failed"
    assert '"shipping"' in rows["ODD"]["reason"]
    assert (rows["system"]["status"], rows["system"]["reason"]) == ("ok", "Leaves out NO_RWA, ODD.")


def test_segments_without_loans_are_left_out(ran):
    sql = "SELECT segment, exposure FROM solvency_segments WHERE entity = 'FULL' AND scenario = 'stressed'"
    assert ran.pairs(sql) == {"commercial": 600, "consumer": 300}


def test_findings_name_the_defaults_the_matured_security_and_the_full_provisions(ran):
    findings = ran.rows("FROM findings WHERE model = 'solvency' AND severity = 'warning'")
    assert [(one["bank"], one["file"], one["row"]) for one in findings] == [
        (None, None, None),
        ("FULL", "securities.csv", 6),
        (None, None, None),
        ("BARE", "loans.csv", 6),
    ]
    assert "Ecuador's figures for 2016" in findings[0]["message"]
    assert "crisis_pd of housing" in findings[2]["message"]


def test_a_scenario_at_the_breaking_growth_ends_on_the_minimum(ran, study):
    sql = "SELECT entity, breaking_growth FROM solvency_limits WHERE scenario = 'stressed'"
    limits = ran.pairs(sql)
    assert limits["BARE"] == 0.004
    filled(study).settings(f"solvency.scenarios.stressed.growth = {limits['FULL']!r}")
    study.run(fails=True)
    assert stressed(study, "FULL")["stressed_ratio"] == pytest.approx(0.08, abs=1e-9)


def test_the_npl_floor_and_the_users_own_calibration(study):
    filled(study).settings("""
        [solvency]
        pd_floor = "npl"
        current_growth = 0.004
        crisis_growth = -0.08
        crisis_pd = { shipping = 0.4 }
        scenarios.stressed.lgd_increase.shipping = 0.1
        scenarios.hypothetical.lgd_increase.shipping = 0.1
    """)
    study.run()
    expected = 600 * added_loss(600, 12, 0.35, 0.5, lowest_pd=0.1) + 300 * added_loss(300, 15, 0.28, 0.5)
    assert stressed(study, "FULL")["credit_loss"] == pytest.approx(expected)
    assert stressed(study, "ODD")["omitted"].endswith("nonperforming")
    assert not study.rows("FROM findings WHERE message LIKE '%Ecuador%'")


def test_a_bank_with_no_loans_at_all_loses_nothing(study):
    study.file("balance.csv", BALANCE)
    study.file("loans.csv", "period,bank,segment,gross,provisions\n2007-12,BARE,consumer,0,0\n")
    study.run()
    assert (stressed(study, "BARE")["credit_loss"], stressed(study, "BARE")["stressed_capital"]) == (0, 41)


def test_a_rejected_securities_filing_is_named_beside_the_result(study):
    study.file("balance.csv", BALANCE)
    study.file("loans.csv", LOANS.replace("shipping", "consumer"))
    study.file("securities.csv", SECURITIES.replace("zero", "perpetual"))
    study.run("solvency")
    reasons = study.pairs("SELECT entity, reason FROM model_status WHERE status = 'ok'")
    assert "securities filing was rejected" in reasons["FULL"]
    assert reasons["BARE"] == ""


def test_each_shock_alone_and_the_changes_in_capital_and_weighted_assets(study):
    filled(study).run("solvency", fails=True)
    whole = study.row("FROM solvency WHERE entity = 'FULL' AND scenario = 'stressed'")
    assert whole["capital_change"] == pytest.approx(whole["stressed_capital"] / 120 - 1)
    assert whole["rwa_change"] == pytest.approx(whole["stressed_rwa"] / 1000 - 1)
    sql = "SELECT shock, loss FROM solvency_sensitivity WHERE entity = ? AND scenario = 'stressed'"
    assert study.pairs(sql, "FULL")["rates"] == pytest.approx(whole["market_loss"])
    assert study.pairs(sql, "BARE") == pytest.approx(
        {"growth": 400 * added_loss(400, 20, 0.5, 0.45), "lgd": 20 * 0.1 / 0.45}
    )
    row = study.row(
        "FROM solvency_sensitivity WHERE entity = 'FULL' AND scenario = 'stressed' AND shock = 'lgd'"
    )
    assert row["unshocked_ratio"] == pytest.approx(128 / 1004)
    assert row["ratio_change"] == pytest.approx(row["stressed_ratio"] - 128 / 1004)


@pytest.mark.parametrize(
    ("settings", "severity", "words"),
    [
        ("scenarios.stressed.rate_shocks.lending = 0.05", "info", "moves lending, on which no bank holds"),
        (
            "scenarios.stressed.rate_shocks = { prime = 0.0, libor = 0.0, other = 0.0, lending = 0.05 }",
            "warning",
            "The indexes that they hold are: deposit, libor, other, prime",
        ),
        (
            "crisis_pd.consumer = 0.05",
            "warning",
            "crisis_pd of consumer, 5.0%, is not above today's PD at FULL",
        ),
        ("scenarios.stressed.growth = 0.01", "info", "so it raises no PD"),
        ("lgd = 0.45", "info", "the year's profit so far, here 0.5 points"),
    ],
)
def test_a_shock_that_does_nothing_is_told_and_so_is_the_years_profit(study, settings, severity, words):
    filled(study).settings(f"[solvency]\n{settings}")
    study.run("solvency", fails=True)
    assert [row["severity"] for row in study.rows("FROM findings") if words in row["message"]] == [severity]
