from dataclasses import fields

import numpy as np
import pandas as pd
import pytest

from aguante.projection import Rules
from schemas.settings.history import settings_history_of
from tests.aguante.projection.example import EXPECTED
from tests.tasks.projection_forms import FLOWS, balance, example, items, loans

CASE = "scenario = 'example' AND feedback"
SYSTEM = f"level = 'system' AND {CASE}"


def ratios(study, where=CASE):
    return study.pairs(f"SELECT entity, lowest_ratio FROM projection_summary WHERE {where}")


def omitted(study):
    return study.pairs(f"SELECT entity, omitted FROM projection_summary WHERE {CASE}")


@pytest.fixture(scope="module")
def worked(new_study):
    study = example(new_study())
    study.run("projection")
    return study


def test_the_worked_example_from_its_forms(worked):
    rows = worked.rows(
        f"FROM projection WHERE level = 'bank' AND {CASE} AND quarter > 0 ORDER BY quarter, entity"
    )
    for name, expected in EXPECTED.items():
        assert [row[name.replace("failures", "failed")] for row in rows] == pytest.approx(expected, abs=6e-5)
    assert set(omitted(worked).values()) == {""}


def test_the_summary_adds_up_the_banks(worked):
    system = worked.row(f"FROM projection_summary WHERE {SYSTEM}")
    assert system["lowest_ratio"] == pytest.approx(0.077684, abs=1e-6)
    assert system["shortfall"] == pytest.approx(5.6747 + 11.2444, abs=1e-3)
    assert system["fund_drawn"] == pytest.approx(5.4779 + 24 + 5.0289, abs=1e-3)
    assert [system[name] for name in ("failures", "failed_quarter", "fund_resources", "asset_share")] == [
        1,
        None,
        80,
        1,
    ]
    failed = worked.row(f"FROM projection_summary WHERE entity = 'C' AND {CASE}")
    assert (failed["failed_quarter"], failed["failure_cause"]) == (2, "capital")
    assert ratios(worked, "scenario = 'example' AND NOT feedback")["C"] == pytest.approx(0.062264, abs=1e-6)


def test_today_has_no_flows_and_a_pool_no_run(worked):
    today = worked.row(f"FROM projection WHERE entity = 'A' AND {CASE} AND quarter = 0")
    assert (today["tax"], today["run"], today["payout"], today["failed"]) == (None, None, None, False)
    pooled = worked.row(f"FROM projection WHERE {SYSTEM} AND quarter = 2")
    assert (pooled["run"], pooled["failed"]) == (None, None)


def test_the_ladder_is_the_scenario_at_other_sizes(worked, study):
    ladder = worked.pairs("SELECT multiple, lowest_ratio FROM projection_ladder WHERE scenario = 'example'")
    half = "[projection.scenarios.half]\ngrowth_gap = [-0.025, -0.04]\n"
    half += "rate = [0.005, 0.01]\nspread = [0.005, 0.015]\n"
    example(
        study, settings=half + "fx = [0.05, 0.1]\noutflow = [0.02, 0.02]\nno_rollover = [0.125, 0.125]"
    ).run("projection")
    assert list(ladder) == [0.5, 0.75, 1, 1.25, 1.5]
    assert ladder[1] == pytest.approx(ratios(worked)["system"])
    assert ladder[0.5] == pytest.approx(ratios(study, "scenario = 'half' AND feedback")["system"])


@pytest.mark.parametrize("setting", ["price_impact", "failure_ratio", "growth_slope", "creditor_order"])
def test_a_sensitivity_is_what_that_setting_would_give(worked, study, setting):
    row = worked.row("FROM projection_sensitivity WHERE setting = ? ORDER BY tried LIMIT 1", setting)
    value = f'"{row["tried"]}"' if setting == "creditor_order" else row["tried"]
    example(study, settings=f"{setting} = {value}").run("projection")
    assert ratios(study, f"scenario = '{row['scenario']}' AND feedback")["system"] == pytest.approx(
        row["lowest_ratio"]
    )
    assert row["ratio_change"] != 0


def test_a_failed_bank_has_no_later_row_and_stays_in_the_system(study):
    example(study, settings='[[from]]\nperiod = "2024-01"\nprojection.quarters = 3').run("projection")
    last = study.pairs(f"SELECT entity, capital FROM projection WHERE {CASE} AND quarter = 3")
    assert last.pop("system") == pytest.approx(sum(last.values()) + 0.8429, abs=1e-4)
    assert list(last) == ["A", "B"]


@pytest.mark.parametrize(
    "item", ["fee_income", "cash", "customer_deposits", "total_liabilities", "regulatory_capital"]
)
def test_a_bank_that_lacks_an_input_is_left_out_by_name(study, item):
    table = items()
    table.loc["C", item] = np.nan
    assert f"Missing: {item}." in example(study, table).run("projection")
    system = study.row(f"FROM projection_summary WHERE {SYSTEM}")
    assert system["banks"] == 2
    assert system["asset_share"] == pytest.approx(1500 / 1700)
    assert study.row(f"SELECT sum(interbank_loss) AS lost FROM projection WHERE {CASE}")["lost"] == 0


@pytest.mark.parametrize(
    ("item", "instead", "settings"),
    [
        ("cash", "available_funds", ""),
        ("customer_deposits", "deposits", ""),
        ("insured_deposits", None, "insured_share = 0.5"),
        ("loans_due_90", None, "loans_due = 0.25"),
    ],
)
def test_a_fallback_stands_in_and_is_named(worked, study, item, instead, settings):
    table = items()
    if instead:
        table[instead] = table[item]
    table.loc["A", item] = np.nan
    example(study, table, settings=settings).run("projection")
    assert ratios(study) == pytest.approx(ratios(worked))
    assert omitted(study) == {"A": item, "B": "", "C": "", "system": item}


def test_an_absurd_figure_fails_its_bank_alone(study):
    table = items()
    table.loc["B", "fair_securities_public"] = 1e15
    assert "fair_securities_public: over 1,000 times" in example(study, table).run("projection", fails=True)
    assert list(ratios(study)) == ["A", "C", "system"]


def test_an_absurd_interbank_loan_fails_its_lender_and_spares_the_borrower(study):
    example(study).file("slip.csv", "period,lender,borrower,amount\n2024-12,B,C,1.5e17\n")
    assert "interbank: over 1,000 times" in study.run("projection", fails=True)
    assert list(ratios(study)) == ["A", "C", "system"]
    assert 0 < ratios(study)["C"] < 0.12


def test_the_years_result_joins_capital_once(study):
    example(study, items().assign(net_income=[6.8, 0, 0])).run("projection")
    rows = study.rows(f"SELECT capital - equity AS gap FROM projection WHERE entity = 'A' AND {CASE}")
    assert [row["gap"] for row in rows] == pytest.approx([6.8] * 3)


def test_a_total_of_bad_loans_or_provisions_is_spread_by_gross_loans(worked, study):
    example(study, without=["loans"])
    halves = loans(gross=[310, 180, 60], provisions=0, nonperforming=np.nan)
    general = loans(segment="other", gross=0, nonperforming=np.nan)
    study.file("loans.csv", pd.concat([halves, halves.assign(segment="consumer"), general]))
    assert "Missing: nonperforming" in study.run("projection")
    stated = loans().assign(ratio="npl_ratio", value=lambda rows: rows["nonperforming"] / rows["gross"])
    study.file("npl.csv", stated[["period", "bank", "ratio", "value"]])
    study.run("projection")
    assert ratios(study) == pytest.approx(ratios(worked))


def test_part_of_a_year_is_annualised_with_a_warning_until_the_last_year_is_there(worked, study):
    said = example(study, items(quarters_so_far=1), period="2025-03").run("projection")
    assert "from only 3 months" in said
    assert ratios(study) == pytest.approx(ratios(worked))
    assert omitted(study)["A"] == "last_12_months"
    study.file("now.csv", balance(items(2), "2025-03"))
    study.file("before.csv", pd.concat([balance(items(5), "2024-12"), balance(items(3), "2024-03")]))
    assert "from only" not in study.run("projection")
    assert ratios(study) == pytest.approx(ratios(worked))
    assert omitted(study)["A"] == ""


def test_the_securities_form_beats_the_ratio_of_duration(study):
    example(study).file(
        "securities.csv",
        """
        period,bank,security,kind,market_value,maturity,yield,rate_index,risk_weight
        2024-12,A,long,zero,25,2028-12-31,0,other,0
        2024-12,A,matured,zero,75,2024-12-01,0,other,0
        """,
    )
    study.run("projection")
    first = study.row(f"FROM projection WHERE entity = 'A' AND {CASE} AND quarter = 1")
    assert first["revaluation"] == pytest.approx(150 * np.expm1(-1 * 0.02), rel=0.02)


def test_interbank_totals_stand_in_for_the_form(worked, study):
    table = items().assign(interbank_lent=[10, 15, 0], interbank_borrowed=[0, 0, 25])
    said = example(study, table, without=["interbank"]).run("projection", "contagion")
    assert "understates contagion" in said
    assert ratios(study) == pytest.approx(ratios(worked))
    hit = study.rows("SELECT entity, loss, basis FROM contagion WHERE trigger = 'C' AND loss > 0 ORDER BY 1")
    assert [tuple(row.values()) for row in hit] == [("A", 4.5, "estimated"), ("B", 6.75, "estimated")]


def test_loans_by_currency_give_the_unhedged_share(worked, study):
    example(study, items().drop(columns="unhedged_fx_loans"), without=["loans"])
    study.settings('home_currency = "PEN"\n[solvency]\nminimum_ratio = 0.09\n[projection]\nquarters = 2')
    dollars = loans(gross=[0, 36, 36], provisions=0, nonperforming=0, currency="USD")
    study.file("loans.csv", pd.concat([loans(gross=[620, 324, 84], currency="PEN"), dollars]))
    study.run("projection")
    assert ratios(study) == pytest.approx(ratios(worked))


def test_a_shock_with_no_channel_says_so(study):
    said = example(study, items().drop(columns=["fx_position", "unhedged_fx_loans"])).run("projection")
    assert "In the scenario example, fx moves nothing, since no bank has fx_position or" in said


def test_a_failure_with_no_shock_gets_a_warning(study):
    assert "C: it fails in the projection's baseline" in example(
        study, items().assign(pretax_profit=[17, 3, -40])
    ).run("projection")


def test_banks_with_no_loans_or_no_deposits_spoil_no_total(study):
    table = items()
    table.loc["D"] = table.loc["B"] * 0
    table.loc["D", ["total_assets", "regulatory_capital", "risk_weighted_assets", "cash"]] = 10
    table.loc["D", list(FLOWS)] = 0.1
    example(study, table).file("none.csv", "period,bank,segment,gross,provisions\n2024-12,D,commercial,0,0\n")
    study.run("projection")
    assert ratios(study)["C"] == pytest.approx(0.006276, abs=1e-6)
    assert study.row(f"FROM projection_summary WHERE entity = 'D' AND {CASE}")["target_ratio"] is None


def test_the_demo_supplies_every_input(simulated):
    rows = simulated.rows("SELECT DISTINCT omitted, basis FROM projection_summary")
    assert rows == [{"omitted": "", "basis": "filed"}]
    assert not simulated.rows("FROM findings WHERE model = 'projection' AND severity <> 'info'")


def test_the_librarys_defaults_are_the_packs():
    settings = settings_history_of({}).base.projection.model_dump(exclude_none=True)
    settings |= {f"run_{name}": share for name, share in settings["run"].items()}
    shared = [field for field in fields(Rules) if field.name in settings]
    assert len(shared) == 24
    assert all(field.default == settings[field.name] for field in shared)
