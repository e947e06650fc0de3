"""The ranking's measures, tiers and reasons, worked by hand."""

import math

import numpy as np
import pandas as pd
import pytest

from tasks.models.ranking.reasons import reasons_of
from tasks.text.language import Language
from tests.tasks import projection_forms
from tests.tasks.projection_forms import balance
from tests.tasks.ranking_forms import file_banks, items

MEASURES = "SELECT measure, value FROM ranking_measures WHERE entity = ?"
TIERS = "SELECT entity, tier FROM ranking WHERE tier <> 'clear'"


def test_each_measure_the_score_and_the_reasons(study):
    study.settings('ranking.risky_segments = ["consumo"]')
    study.file("banks.csv", "bank,group\nB07,small\nB08,small\nB09,small\n")
    file_banks(study, items(10)).run("ranking")
    assert study.pairs(MEASURES, "B05") == pytest.approx(
        {
            "bad_loans": 15 / (160 + 10),
            "capital": -160 / 800,
            "earnings": -15 / 1000,
            "liquidity": -(125 + 100) / 1000,
            "funding": 1 - 600 / 840,
            "funding_cost": 26 / 840,
            "run_exposure": (750 - 450 - 125) / 1000,
            "concentration": 100 / 160,
        }
    )
    assert study.pairs("SELECT entity, rank FROM ranking") == {f"B0{at}": 10 - at for at in range(10)}
    assert study.pairs(TIERS) == dict.fromkeys(["B07", "B08", "B09"], "watch")
    worst = study.row("FROM ranking WHERE rank = 1")
    assert (worst["score"], worst["basis"]) == (pytest.approx(-math.log(0.05)), "filed")
    assert worst["reasons"] == (
        "Bad loans are 17% of equity and provisions (group median 14%). Capital ratio of 16.0% (group median "
        "17.0%). Earnings: a return on assets of 1.10% (group median 1.20%)."
    )
    assert "Solvencia de 16,0\xa0% (mediana del grupo: 17,0\xa0%)" in reasons_of(worst, Language("es"))
    assert study.row("FROM ranking WHERE rank = 10")["reasons"].count("(median ") == 2

    study.settings('[ranking]\npeers = "group"\nmeasures = ["capital", "earnings", "funding"]')
    study.run("ranking")
    found = study.pairs("SELECT measure, percentile FROM ranking_measures WHERE entity = 'B07'")
    assert found == pytest.approx(dict.fromkeys(["capital", "earnings", "funding"], 1 / 6))


def test_each_alarm_is_enough_even_with_no_other_data(study):
    table = items(14)
    table.loc["B00", "regulatory_capital"] = 63
    table.loc["B01", ["equity", "total_liabilities"]] = -20, 1020
    table.loc["B06", "regulatory_capital"] = 64  # at the minimum
    table.loc["B07", "net_profit"] = -5
    bad = np.where(table.index == "B02", 300, 5.0)
    file_banks(study, table, bad=bad)
    study.file("old.csv", "period,bank,item,amount\n2024-11,LATE,equity,5\n2024-11,GONE,equity,5\n")
    study.file("events.csv", "bank,date,kind\nGONE,2024-12-31,merger\nLATE,2025-01-02,failure\n")
    study.file(
        "ratios.csv",
        "period,bank,ratio,value\n2024-12,THIN,capital_ratio,0.02\n2024-12,B03,nsfr,0.9\n2024-12,B04,own,0.1\n"
        "2024-12,MUTE,npl_ratio,0.01\n",
    )
    study.file("lcr.csv", "period,bank,line,amount\n2024-12,DRY,cash,5\n2024-12,DRY,financial,100\n")
    days = pd.bdate_range("2024-06-03", "2024-12-31")
    price = 20 + np.sin(np.arange(len(days)))
    quotes = pd.DataFrame({"date": days, "B05": np.where(days.month == 12, price / 4, price)})
    quotes["HALTED"] = np.where(days.month < 10, price, np.nan)
    study.file("prices.csv", quotes.melt("date", var_name="bank", value_name="price").dropna())
    study.settings("ranking.minimums.own = 0.2")
    said = study.run("ranking")

    acting = study.pairs("SELECT entity, reasons_key FROM ranking WHERE tier = 'act'")
    assert {bank: key.removeprefix("ranking.") for bank, key in acting.items()} == {
        "B00": "under_minimum",
        "B01": "negative_capital",
        "B02": "over_cushion",
        "B03": "illiquid",
        "B04": "illiquid",
        "B05": "price_collapse",
        "THIN": "under_minimum",
        "DRY": "illiquid",
        "HALTED": "price_stopped",
    }
    unranked = study.pairs("SELECT entity, tier FROM ranking WHERE rank IS NULL AND score IS NULL")
    assert unranked == {"THIN": "act", "DRY": "act", "HALTED": "act", "LATE": "watch"}
    assert study.row("FROM model_status WHERE model = 'ranking' AND entity = 'MUTE'")["status"] == "skipped"
    assert "It has no rank, which takes 3 measures. It lacks the inputs of: bad_loans, capital" in said
    hollow = study.row("FROM ranking_measures WHERE entity = 'B01' AND measure = 'bad_loans'")
    assert (hollow["value"], hollow["percentile"]) == (None, pytest.approx(13.5 / 14))
    signals = "SELECT signal, list(entity ORDER BY entity) FROM watchlist WHERE signal IN ? GROUP BY 1"
    assert study.pairs(signals, ["capital", "bad_loans", "losses"]) == {
        "capital": ["B00", "THIN"],
        "bad_loans": ["B02"],
        "losses": ["B07"],
    }


def test_the_worst_tenth_and_the_worst_hundredth_on_one_measure_are_watched(study):
    table = items(60)
    table.loc["B00", "interest_expense"] = 90
    file_banks(study, table).run("ranking")
    assert study.pairs(TIERS) == dict.fromkeys(["B00", *table.index[-6:]], "watch")
    assert study.row("FROM ranking WHERE entity = 'B00'")["reasons"].startswith("Funding cost of 11.25%")


def test_a_missing_input_is_no_zero_and_an_absurd_one_stops_nobody(study):
    table = items(8).drop(columns=["regulatory_capital", "interbank_lent"])
    table.loc["B00", ["fair_securities_public", "insured_deposits", "net_profit"]] = np.nan
    table.loc["B01", "total_assets"] = 0
    table.loc["B07", "total_assets"] = 500
    table.loc["B02", ["total_assets", "cash"]] = 1e-300, 1e14
    file_banks(study, table, bad=[np.nan, *[5] * 7]).run("ranking")
    assert study.pairs(MEASURES, "B00") == pytest.approx(
        {"capital": -0.2, "funding": 0.25, "funding_cost": 0.02}
    )
    assert study.pairs(MEASURES, "B01").keys() == {"bad_loans", "funding", "funding_cost"}
    assert "Capital: equity is 14.0% of assets" in study.row("FROM ranking WHERE entity = 'B06'")["reasons"]
    guessed = study.rows("SELECT DISTINCT measure FROM ranking_measures WHERE basis = 'estimated'")
    assert (guessed, len(study.rows("FROM ranking WHERE rank > 0"))) == ([{"measure": "liquidity"}], 8)


def test_flows_are_of_the_last_12_months_or_else_the_year_so_far(study):
    table = items(3).assign(net_profit=3.0)
    for period, profit in {"2023-03": 1.0, "2023-12": 20.0}.items():
        study.file(f"{period}.csv", balance(table[:1].assign(net_profit=profit), period))
    file_banks(study, table, "2024-03").run("ranking")
    earnings = study.pairs("SELECT entity, -1000 * value FROM ranking_measures WHERE measure = 'earnings'")
    assert earnings == pytest.approx({"B00": 3 + 20 - 1, "B01": 12, "B02": 12})


def test_the_projection_counts_without_feedback_and_its_failures_set_the_tier(study):
    table = projection_forms.items()
    table.loc["B", "pretax_profit"] = -0.2 * table.at["B", "total_assets"]
    projection_forms.example(study, table).run("ranking")
    summary = (
        "SELECT entity, {} FROM projection_summary WHERE level = 'bank' AND scenario = ? AND NOT feedback"
    )
    measured = study.pairs("SELECT entity, -value FROM ranking_measures WHERE measure = 'projection'")
    assert measured == study.pairs(summary.format("lowest_ratio"), "adverse")
    quarter = study.pairs(summary.format("failed_quarter"), "baseline")["B"]
    doomed = study.row("FROM ranking WHERE entity = 'B'")
    assert doomed["tier"] == "act"
    assert f"Fails in quarter {quarter} of the projection, with no shock" in doomed["reasons"]


def test_the_market_measure_and_its_signal_are_the_three_month_distance(simulated):
    distances = simulated.pairs("SELECT entity, distance_3m FROM cca WHERE level = 'bank'")
    assert (
        simulated.pairs("SELECT entity, -value FROM ranking_measures WHERE measure = 'market'") == distances
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [('measures = ["capital", "capital", "funding"]', "at least 3 different"), ('peers = "size"', "group")],
)
def test_unfit_settings_are_refused(space, text, words):
    space.settings(f"[ranking]\n{text}")
    outcome = space.command("status")
    assert (outcome.status, words in outcome.err) == (2, True)
