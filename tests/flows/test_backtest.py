"""The backtest, from the inbox to the records, the terminal and the report."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu

from schemas.periods import shift
from tests.tasks.ranking_forms import file_banks, items

PERIODS = [shift("2022-12", 3 * quarter) for quarter in range(5)]
FAILING = [f"B{bank}" for bank in (10, 22, 30, 31, 33, 34, 36, 37, 38, 39)]
EVENTS = [(bank, "2023-08-15", "failure", 7) for bank in FAILING] + [
    ("B35", "2023-12-31", "rescue", None),
    ("B32", "2023-08-01", "merger", None),
    ("ZERO", "2023-05-05", "failure", 1),
]
RANKS = "SELECT * EXCLUDE run_id FROM {} WHERE period <= ? ORDER BY ALL"


def file_quarter(space, period):
    """Capital says nothing of who fails. B00 turns for the worse in 2023."""
    table = items(40).assign(regulatory_capital=150 + np.arange(40) * 7 % 40)
    table = table.assign(
        interest_income=60, fee_income=5, provision_expense=4, pretax_profit=table["net_profit"]
    )
    if period >= "2023-03":
        table.loc["B00", ["cash", "interest_expense", "core_funding"]] = 10, 50, 100
    flows = [
        "interest_income",
        "interest_expense",
        "fee_income",
        "provision_expense",
        "pretax_profit",
        "net_profit",
    ]
    table[flows] *= int(period[5:]) / 12
    file_banks(space, table.drop([*FAILING, "B32"]) if period > "2023-08" else table, period)


def backtest(space, first, last, horizon):
    outcome = space.command("backtest", "--from", first, "--to", last, "--horizon", horizon)
    assert outcome.status == 0, outcome.err
    return outcome


@pytest.fixture(scope="module")
def judged(new_space):
    """Its first two quarters are ranked before anything later has arrived."""
    space = new_space()
    space.settings('frequency = "quarterly"\nprojection.sensitivity = 0')
    gdp = pd.DataFrame(
        {"date": pd.date_range("2021-12-31", periods=9, freq="QE"), "gdp": 100 * 0.99 ** np.arange(9)}
    )
    space.file("gdp.csv", gdp[:6])
    for period in PERIODS[:2]:
        file_quarter(space, period)
    space.backfill(*PERIODS[:2], "--only", "ranking")
    early = {mart: space.rows(RANKS.format(mart), PERIODS[1]) for mart in ("ranking", "ranking_measures")}
    for period in PERIODS[2:]:
        file_quarter(space, period)
    space.file("later-gdp.csv", gdp[6:])
    space.file("events.csv", pd.DataFrame(EVENTS, columns=["bank", "date", "kind", "cost"]))
    return space, early, backtest(space, *PERIODS[:2], 12)


def test_the_track_record_counts_failures_and_rescues_and_leaves_out_an_unfinished_horizon(judged):
    space, _, outcome = judged
    scores = pd.Series(space.pairs("SELECT entity, score FROM ranking WHERE period = '2022-12'"))
    failed = scores.index.isin([*FAILING, "B35"])
    record = space.row("FROM track_record WHERE signal = 'score' AND horizon_months = 12")
    area = mannwhitneyu(scores[failed], scores[~failed]).statistic / 11 / 29
    assert (record["period"], record["banks"], record["events"]) == ("2022-12", 40, 11)
    assert record["auc_low"] < record["auc"] == pytest.approx(area)
    caught = failed[np.argsort(-scores.to_numpy())[:4]].sum()
    assert (record["caught"], record["false_alarms"]) == (caught / 11, 4 - caught)
    verdicts = space.pairs("SELECT signal, verdict FROM track_record WHERE horizon_months = 12")
    assert [verdicts[name] for name in ("score", "npl_ratio", "capital")] == ["better", "better", None]
    assert {"tier", "watchlist", "run_exposure", "stressed_ratio:stressed"} <= verdicts.keys()
    assert "2023-03: Left out of track_record: a horizon of 12 months runs past 2023-12" in outcome.err
    assert f"{area:.3f}" in outcome.out
    assert "as now corrected" in outcome.out
    assert len(space.rows("FROM findings WHERE message LIKE '%1 event, of ZERO%'")) == 1
    assert len(space.rows("FROM runs SEMI JOIN track_record USING (run_id) WHERE status = 'done'")) > 0


def test_the_projection_record_has_the_later_figures_though_they_were_never_run(judged):
    space = judged[0]
    assert list(space.pairs("SELECT period, stale FROM periods")) == PERIODS[:2]
    sql = "SELECT measure, list(actual ORDER BY quarter) FROM projection_record WHERE period = ? GROUP BY 1"
    actual = space.pairs(sql, "2022-12")
    assert (actual["failures"], actual["insurer_loss"]) == ([0, 0, 10, 10], [0, 0, 70, 70])
    filed = "SELECT period, sum(nonperforming) / sum(gross) FROM form_loans GROUP BY 1 ORDER BY 1"
    start, *later = space.pairs(filed).values()
    assert actual["npl_ratio"] == pytest.approx(later)
    last = space.row("FROM projection_record WHERE measure = 'npl_ratio' AND quarter = 4")
    assert last["start"] == pytest.approx(start)
    # Growth stayed on its trend, so the path taken is the baseline.
    baseline = """
        SELECT npl / gross_loans AS bad FROM projection
        WHERE period = '2022-12' AND level = 'system' AND scenario = 'baseline' AND feedback AND quarter = 4
    """
    assert last["projected"] == pytest.approx(space.row(baseline)["bad"])


def test_the_report_leads_with_the_ranking_and_has_the_record_in_both_languages(judged):
    space = judged[0]
    assert space.command("report", "--lang", "es").status == 0
    english, spanish = (
        (space.root / "reports" / f"2023-03-{code}.html").read_text("utf-8") for code in ("en", "es")
    )
    assert english.index("Banks that need attention") < english.index("<details>")
    for page in (english, spanish):
        assert [key for key in ("roc", "ranks_before", "score") if f'id="chart-{key}"' not in page] == []
    assert "el puntaje fue mejor en 1" in spanish
    assert "(median " not in spanish


def test_another_horizon_stands_beside_the_first_and_few_events_get_no_verdict(judged):
    space = judged[0]
    outcome = backtest(space, PERIODS[0], PERIODS[0], 6)
    assert "Too few events for an interval or a verdict: 0 within 6 months" in outcome.err
    assert space.pairs("SELECT horizon_months, events FROM track_record WHERE signal = 'score'") == {
        6: 0,
        12: 11,
    }
    assert space.row(
        "SELECT DISTINCT auc, auc_low, verdict FROM track_record WHERE horizon_months = 6"
    ) == dict.fromkeys(["auc", "auc_low", "verdict"])
    assert space.rows("FROM periods WHERE stale") == []


def test_later_filings_and_events_change_no_earlier_rank(judged):
    space, early, _ = judged
    space.backfill(*PERIODS[:2], "--only", "ranking", "--force")
    assert {mart: space.rows(RANKS.format(mart), PERIODS[1]) for mart in early} == early
    turned = space.rows("FROM ranking WHERE entity = 'B00' ORDER BY period")
    assert [(row["previous_rank"], row["previous_period"]) for row in turned] == [
        (None, None),
        (turned[0]["rank"], "2022-12"),
    ]
    assert turned[1]["rank"] < turned[0]["rank"]


def test_a_previous_rank_follows_a_period_that_is_run_later_unless_it_is_closed(space):
    for period in ("2024-10", "2024-11", "2024-12"):
        file_banks(space, items(4), period)
    previous = "SELECT period, max(previous_period) FROM ranking GROUP BY 1"
    assert "B03: watch, rank 1\n" in space.run("--only", "ranking").out
    space.run("--only", "ranking", "--period", "2024-10")
    assert space.pairs(previous) == {"2024-10": None, "2024-12": "2024-10"}
    assert space.command("close", "2024-12").status == 0
    assert "B03: watch, rank 1, was 1" in space.run("--only", "ranking", "--period", "2024-11").out
    assert space.pairs(previous) == {"2024-10": None, "2024-11": "2024-10", "2024-12": "2024-10"}
    outcome = backtest(space, "2024-10", "2024-10", 1)
    assert "No event is loaded" in outcome.err
    assert space.rows("FROM track_record") == []
