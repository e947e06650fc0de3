"""Simulated banks through the years: steady growth, then a downturn that hurts the weak ones most."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from schemas.periods import month_number, shift

LAST_PERIOD = "2024-12"
MONTHS = 48
SEGMENTS = ("commercial", "consumer", "housing", "microcredit")


@dataclass(frozen=True)
class Profile:
    """A bank at the start. `mix` is by segment, and `placed` is lent to one other bank.

    That, `equity`, `liquid` and `wholesale` are shares of assets. A bank that `fails` on some day sees its
    bad loans grow `rot` times more than the others' in the two years before.
    """

    bank: str
    group: str
    assets: float
    equity: float
    liquid: float
    wholesale: float
    npl: float
    mix: tuple[float, float, float, float]
    placed: float = 0.0
    fails: str = ""
    rot: float = 0.0


PROFILES = (
    Profile("ARRAYAN", "large", 14_000, 0.110, 0.26, 0.08, 0.022, (0.45, 0.30, 0.20, 0.05)),
    Profile("CEIBO", "large", 9_500, 0.105, 0.24, 0.10, 0.025, (0.55, 0.30, 0.15, 0.00)),
    Profile("GUAYACAN", "large", 7_200, 0.120, 0.28, 0.06, 0.018, (0.50, 0.20, 0.30, 0.00)),
    Profile("CANELO", "medium", 3_100, 0.115, 0.22, 0.10, 0.028, (0.35, 0.45, 0.15, 0.05)),
    Profile("JACARANDA", "medium", 2_600, 0.078, 0.19, 0.12, 0.048, (0.25, 0.55, 0.10, 0.10)),
    Profile("LAPACHO", "medium", 2_200, 0.125, 0.12, 0.30, 0.020, (0.80, 0.10, 0.10, 0.00)),
    Profile("MOLLE", "medium", 1_500, 0.110, 0.25, 0.07, 0.026, (0.20, 0.25, 0.55, 0.00)),
    Profile("NOGAL", "small", 620, 0.150, 0.24, 0.10, 0.040, (0.05, 0.20, 0.00, 0.75)),
    Profile("OMBU", "small", 480, 0.082, 0.11, 0.22, 0.065, (0.30, 0.40, 0.00, 0.30), placed=0.18),
    Profile("PUMAMAQUI", "small", 350, 0.170, 0.34, 0.03, 0.021, (0.60, 0.25, 0.15, 0.00)),
    Profile("QUEBRACHO", "small", 260, 0.130, 0.23, 0.09, 0.035, (0.30, 0.50, 0.10, 0.10)),
    Profile("SAMAN", "small", 140, 0.140, 0.20, 0.14, 0.045, (0.00, 0.15, 0.00, 0.85)),
)
# Two are ruined by their loans. Nothing in the third's figures foretells its end, as with a fraud.
FAILING = (
    Profile(
        "TIPA", "small", 420, 0.090, 0.15, 0.16, 0.040, (0.60, 0.30, 0.10, 0.00), fails="2024-07-19", rot=2.6
    ),
    Profile("ULMO", "small", 310, 0.130, 0.22, 0.10, 0.030, (0.40, 0.40, 0.20, 0.00), fails="2024-08-09"),
    Profile(
        "YAGRUMO",
        "small",
        190,
        0.110,
        0.18,
        0.14,
        0.035,
        (0.10, 0.40, 0.00, 0.50),
        fails="2024-09-27",
        rot=3.0,
    ),
)


def profiles(banks: int) -> list[Profile]:
    """Beyond the twelve come numbered copies of them."""
    copies = (divmod(number, len(PROFILES)) for number in range(banks))
    return [replace(PROFILES[at], bank=f"{PROFILES[at].bank}{copy or ''}") for copy, at in copies]


def simulate(random: np.random.Generator, banks: Sequence[Profile], months: int) -> pd.DataFrame:
    """One row a bank and month, with its balance sheet's main amounts in millions."""
    month = np.arange(months)
    # From 0 to nearly 1 over the last year and a half.
    downturn = 1 / (1 + np.exp(-(month - months + 10) / 3))
    common = np.cumsum(0.006 - 0.007 * downturn + random.normal(0, 0.003, months))
    periods = [shift(LAST_PERIOD, int(back)) for back in month - (months - 1)]
    return pd.concat(
        [_bank(profile, periods, common, downturn, random) for profile in banks], ignore_index=True
    )


def _bank(
    profile: Profile,
    periods: list[str],
    common: np.ndarray,
    downturn: np.ndarray,
    random: np.random.Generator,
) -> pd.DataFrame:
    def wander(deviation: float) -> np.ndarray:
        return np.exp(np.cumsum(random.normal(0, deviation, len(periods))))

    assets = profile.assets * np.exp(common) * wander(0.004)
    npl = profile.npl * (1 + 0.6 * downturn) * wander(0.015)
    if profile.rot:
        months_left = month_number(profile.fails[:7]) - np.array([month_number(period) for period in periods])
        npl *= 1 + profile.rot * np.clip(1 - months_left / 24, 0, 1) ** 3
    year_so_far = np.array([int(period[5:]) for period in periods]) / 12
    equity = assets * profile.equity * (1 - 2 * (npl - profile.npl)) * wander(0.003)
    net_income = assets * np.maximum(0.02 - 0.25 * npl, 0.0005) * year_so_far
    liquid = assets * profile.liquid * (1 - 0.12 * downturn) * wander(0.008)
    other_securities = 0.06 * assets
    other_assets = 0.04 * assets
    net_loans = assets * (1 - profile.placed) - liquid - other_securities - other_assets
    coverage = np.clip(1.7 - 10 * npl, 0.6, None)
    gross = net_loans / (1 - coverage * npl)
    liabilities = assets - equity - net_income
    wholesale = profile.wholesale * assets
    other_liabilities = 0.03 * assets
    deposits = liabilities - wholesale - other_liabilities
    amounts = {
        "assets": assets,
        "liabilities": liabilities,
        "equity": equity,
        "net_income": net_income,
        "liquid": liquid,
        "other_securities": other_securities,
        "other_assets": other_assets,
        "placed": profile.placed * assets,
        "gross": gross,
        "npl": npl,
        "provisions": gross - net_loans,
        "wholesale": wholesale,
        "other_liabilities": other_liabilities,
        "deposits": deposits,
        "sight": deposits * 0.55 * np.exp(random.normal(0, 0.012, len(periods))),
        "year_so_far": year_so_far,
        "downturn": downturn,
    }
    mix = dict(zip(SEGMENTS, profile.mix, strict=True))
    return pd.DataFrame({"period": periods, "bank": profile.bank, **amounts, **mix})
