"""Days that were filled forward, prices adjusted for dividends, and shares that collapse or stop."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tasks.models.shared.daily_series import days_of, filled_forward
from tests.tasks.models.markets import DAYS, liabilities, prices, series, statuses, walk

SOUND = walk(0)
EVERY_DAY = pd.date_range(DAYS[0], DAYS[-1])
OPEN = DAYS.delete(slice(7, -1, 23))


def filled(price, days, calendar=EVERY_DAY):
    return pd.Series(price, days).reindex(calendar).ffill().to_numpy()


def falling(by, last):
    return np.append(SOUND[:-last], SOUND[-last:] * (1 - by))


@pytest.fixture(scope="module")
def market(new_study):
    traded = walk(1, OPEN)
    listed = {
        "OPEN": prices("OPEN", traded, OPEN),
        "FILLED": prices("FILLED", filled(traded, OPEN), EVERY_DAY),
        "SOUND": prices("SOUND", SOUND),
        "DIVIDENDS": prices("DIVIDENDS", SOUND * 0.8).assign(market_cap=None, shares=5, traded_price=SOUND),
        "COUNTED": prices("COUNTED", SOUND).assign(market_cap=None),
        "HALTED": prices("HALTED", falling(0.62, 16))[:-15],
        "FROZEN": prices("FROZEN", filled(SOUND[:-12], DAYS[:-12], DAYS)),
        "STOPPED": prices("STOPPED", SOUND)[:-40],
        "FALLEN": prices("FALLEN", falling(0.7, 3))[-30:],
        "ZERO": prices("ZERO", falling(1, 2)),
        "SPLIT": prices("SPLIT", SOUND).assign(price=falling(2 / 3, 9)),
        "MONTHLY": prices("MONTHLY", SOUND)[:-15:21],
    }
    study = new_study()
    study.settings('cca.barrier = "liabilities"')
    study.file("prices.csv", pd.concat(listed.values()))
    counts = "2023-12-31,COUNTED,2\n2024-03-31,COUNTED,5\n2024-06-01,COUNTED,9\n2024-03-31,SOUND,5\n"
    study.file("shares.csv", "date,bank,shares\n" + counts)
    study.file("balance.csv", liabilities(listed))
    study.file("series.csv", series(risk_free_rate=0.03))
    study.run("cca", period="2024-05")
    return study


@pytest.mark.parametrize(("bank", "twin"), [("FILLED", "OPEN"), ("DIVIDENDS", "SOUND"), ("COUNTED", "SOUND")])
def test_the_same_share_written_another_way_has_the_same_distance(market, bank, twin):
    sql = "SELECT equity, equity_volatility, distance FROM cca WHERE entity = ?"
    assert market.row(sql, bank) == pytest.approx(market.row(sql, twin), rel=1e-6)


def test_a_share_that_collapses_or_stops_is_on_the_watchlist_without_a_distance(market):
    fired = market.rows("SELECT signal, entity FROM watchlist WHERE signal LIKE 'price%'")
    assert {(row["signal"], row["entity"]) for row in fired} == {
        *(("price_collapse", bank) for bank in ("HALTED", "FALLEN", "ZERO")),
        *(("price_stopped", bank) for bank in ("HALTED", "FROZEN", "STOPPED")),
    }
    assert statuses(market, "cca")["HALTED"][0] == "skipped"
    halted = market.row("FROM share_prices WHERE entity = 'HALTED'")
    quarter = (DAYS >= "2024-02-08") & (DAYS < "2024-05-10")
    assert halted["share_of_peak"] == pytest.approx(0.38 * SOUND[-16] / SOUND[quarter].max())
    assert halted["idle_days"] == 21


def test_a_file_of_prices_that_is_late_puts_nobody_on_the_watchlist(study):
    calm = 20 + np.arange(len(DAYS)) % 2 / 10
    study.file("prices.csv", pd.concat([prices("A", calm)[:-30], prices("B", calm)[:-30]]))
    study.file("balance.csv", liabilities("AB"))
    study.run("cca")
    assert study.pairs("SELECT entity, idle_days FROM share_prices") == {"A": 0, "B": 0}


def test_value_at_risk_passes_over_the_days_that_were_filled(study):
    traded = walk(1, OPEN)
    study.file("series.csv", pd.concat([series(OPEN, a=traded), series(EVERY_DAY, b=filled(traded, OPEN))]))
    study.file("positions.csv", "period,bank,instrument,value\n2024-05,A,a,100\n2024-05,B,b,100\n")
    study.run("market_var")
    sql = "SELECT method, sum(value_at_risk) FROM market_var WHERE entity = ? GROUP BY ALL"
    assert study.pairs(sql, "B") == pytest.approx(study.pairs(sql, "A"))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.sampled_from(["Mon Tue Wed Thu Fri", "Sun Mon Tue Wed Thu"]), st.booleans())
def test_filling_a_calendar_and_dropping_the_repeats_gives_the_trading_days_back(seed, week, fills_weekends):
    weekdays = pd.bdate_range("2023-01-02", "2023-12-31", freq="C", weekmask=week)
    days = weekdays.delete(np.random.default_rng(seed).integers(1, len(weekdays), 12))
    calendar = pd.date_range(days[0], days[-1]) if fills_weekends else weekdays
    is_filled = filled_forward(days_of(calendar), filled(walk(seed, days), days, calendar))
    assert list(calendar[~is_filled]) == list(days)


def test_a_price_that_did_not_move_while_the_market_did_stays():
    price = SOUND.copy()
    price[10] = price[9]
    assert not filled_forward(days_of(DAYS), price).any()
    holidays = list(range(10, len(DAYS), 40))
    price[holidays] = price[[day - 1 for day in holidays]]
    price[20] = (price[19] + price[21]) / 2
    assert not filled_forward(days_of(DAYS), price, days_of(DAYS)).any()
    assert np.flatnonzero(filled_forward(days_of(DAYS), price)).tolist() == holidays
    pegged = SOUND[np.arange(len(DAYS)) // 5]
    assert not filled_forward(days_of(DAYS), pegged).any()
