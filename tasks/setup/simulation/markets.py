"""The simulated economy and its markets: series, the banks' share prices, and their trading books."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import expit, logit

from aguante.arrays import Amounts

_DAYS_A_MONTH = 21


@dataclass(frozen=True)
class Economy:
    """Two daily shocks of about unit variance, which grow in the downturn. A positive one is good news."""

    days: pd.DatetimeIndex
    month: np.ndarray
    downturn: Amounts
    home: Amounts
    abroad: Amounts

    @classmethod
    def of(cls, system: pd.DataFrame, random: np.random.Generator) -> "Economy":
        downturn = system.groupby("period")["downturn"].first()
        days = pd.bdate_range(downturn.index[0], pd.Period(downturn.index[-1]).end_time)
        month = downturn.index.get_indexer(days.strftime("%Y-%m"))
        home, abroad = (
            _clustered(random, len(days)) * (1 + 0.4 * downturn.to_numpy()[month]) for _ in range(2)
        )
        return cls(days, month, downturn.to_numpy(), home - 0.04 * downturn.to_numpy()[month], abroad)

    def monthly(self, daily: Amounts) -> Amounts:
        return np.bincount(self.month, daily) / np.sqrt(_DAYS_A_MONTH)


def _clustered(random: np.random.Generator, days: int) -> Amounts:
    """Calm and turbulent spells, as real returns have."""
    return random.normal(size=days) * np.exp(lfilter([0.06], [1, -0.97], random.normal(size=days)) - 0.06)


def series(economy: Economy, system: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    def index(start: float, drift: float, *moves: Amounts) -> Amounts:
        return start * np.exp(np.cumsum(drift + sum(moves)))

    def noise(deviation: float, like: Amounts) -> Amounts:
        return random.normal(0, deviation, len(like))

    home, abroad, downturn = economy.home, economy.abroad, economy.downturn
    daily = {
        "market_index": index(1000, 0.0003, 0.007 * home, 0.005 * abroad, noise(0.002, home)),
        "exchange_rate": index(20, 0.0001, -0.004 * home, noise(0.002, home)),
        "bond_index": index(100, 0.0001, 0.0015 * home, noise(0.002, home)),
        "risk_free_rate": 0.04 + 0.015 * downturn[economy.month],
    }
    home, abroad = economy.monthly(home), economy.monthly(abroad)
    money = system.groupby("period")[["sight", "deposits"]].sum()
    monthly = {
        "activity": index(100, 0.002, 0.005 * home, -0.003 * downturn, noise(0.003, home)),
        "unemployment_rate": 0.05 + 0.02 * downturn + lfilter([-0.001], [1, -0.9], home + noise(0.7, home)),
        "lending_rate": 0.09 + 0.02 * downturn + lfilter([0.001], [1, -0.8], noise(1, home)),
        "oil_price": index(70, 0, 0.05 * abroad, noise(0.04, home)),
        "vix": 18 * np.exp(lfilter([-0.12], [1, -0.85], abroad + noise(0.5, home))),
        "m1": 1.6 * money["sight"].to_numpy() * np.exp(noise(0.006, home)),
        "m2": 1.4 * money["deposits"].to_numpy() * np.exp(noise(0.004, home)),
    }
    ends = pd.PeriodIndex(money.index, freq="M").end_time.normalize()
    wide = [pd.DataFrame({"date": economy.days, **daily}), pd.DataFrame({"date": ends, **monthly})]
    wide += [
        _long_history(system),
        pd.DataFrame({"date": ends, "deposit_insurance_fund": 0.015 * money["deposits"].to_numpy()}),
    ]
    return pd.concat(table.melt("date", var_name="series") for table in wide)


def _long_history(system: pd.DataFrame) -> pd.DataFrame:
    """Twenty years of quarters, in which bad loans follow growth. They end where the banks' own do."""
    random = np.random.default_rng(1)  # its own, so that the other series do not depend on it
    last = system[system["period"] == system["period"].max()]
    ends = pd.date_range(end=pd.Period(last["period"].iloc[0]).end_time.normalize(), periods=84, freq="QE")
    gdp = 100 * np.exp(np.cumsum(0.007 + lfilter([0.006], [1, -0.6], random.normal(size=len(ends)))))
    gap = np.r_[np.zeros(4), gdp[4:] / gdp[:-4] - 1.028]
    strain = lfilter([1], [1, -0.85], -2.8 * gap + random.normal(0, 0.02, len(ends)))
    today = np.average(last["npl"], weights=last["gross"])
    return pd.DataFrame(
        {"date": ends, "gdp": gdp, "system_npl_ratio": expit(logit(today) + strain - strain[-1])}
    )


def prices(economy: Economy, system: pd.DataFrame, listed: int, random: np.random.Generator) -> pd.DataFrame:
    """Shares trade around a multiple of book value. Those of banks with bad loans are cheaper and wilder."""
    tables = []
    for bank, of_bank in list(system.groupby("bank", sort=False))[:listed]:
        npl, book = (of_bank[name].to_numpy()[economy.month] for name in ("npl", "equity"))
        abroad = 0.002 + 0.02 * of_bank["wholesale"].iloc[0] / of_bank["assets"].iloc[0]
        news = (0.005 + 0.2 * npl) * (economy.home + _clustered(random, len(npl))) + abroad * economy.abroad
        fair = np.log(book * np.clip(1.6 - 10 * npl, 0.3, None))
        value = np.exp(fair[0] + lfilter([1], [1, -0.995], news + 0.005 * (fair - fair[0])))
        tables.append(
            pd.DataFrame(
                {"date": economy.days, "bank": bank, "price": 25 * value / value[0], "market_cap": value}
            )
        )
    return pd.concat(tables)


def fx_position(system: pd.DataFrame) -> pd.Series:
    """Banks that borrow wholesale are short of foreign currency."""
    return 0.02 * system["assets"] - 0.2 * system["wholesale"]


def positions(system: pd.DataFrame) -> pd.DataFrame:
    values = {
        "bond_index": 0.5 * system["other_securities"],
        "exchange_rate": fx_position(system),
        "market_index": 0.004 * system["assets"],
    }
    return system[["period", "bank"]].assign(**values).melt(["period", "bank"], var_name="instrument")
