"""The GARCH fit and the Merton solver, beside the usual tools."""

import math
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from arch import arch_model
from scipy.optimize import fsolve
from scipy.special import ndtr

from aguante.market import fit_garch, implied_claims
from benchmarks.measure import Ratio, seconds
from tasks.setup.simulation.forms import simulated_forms

_ROWS, _SAMPLE = 100_000, 10_000


def garch(data: Path | None) -> Iterator[Ratio]:
    """Every firm's last 1,000 returns at each year's end: real ones if they are at hand."""
    prices = pd.read_csv(data / "us" / "forms" / "prices.csv") if data else simulated_forms()["prices"]
    windows = []
    for _, own in prices.groupby("bank"):
        returns = 100 * np.diff(np.log(own["price"].to_numpy()))
        windows += [returns[end - 1000 : end] for end in range(len(returns), 999, -260)]
    fit_garch(windows[0])  # compiles, or loads what was compiled
    ours, theirs = [], []
    with warnings.catch_warnings(action="ignore"):
        own_time = seconds(lambda: ours.extend(map(fit_garch, windows)))
        arch_time = seconds(
            lambda: theirs.extend(arch_model(one, o=1).fit(disp="off", show_warning=False) for one in windows)
        )
    kind = f"{len(windows)} {'real' if data else 'simulated'} windows"
    yield Ratio.speedup(f"GJR-GARCH fit beside arch, {kind}", own_time, arch_time, 10)
    gaps = np.array(
        [other.loglikelihood - own.log_likelihood for own, other in zip(ours, theirs, strict=True)]
    )
    is_valid = np.array([_is_valid(*other.params.iloc[2:]) for other in theirs])
    detail = f"by over 0.001 in {(gaps > 0.001).sum()} windows"
    yield Ratio("The most by which its log-likelihood is lower", gaps.max(), detail)
    work = "The same, where arch keeps to its own constraints"
    yield Ratio(work, gaps[is_valid].max(), f"{is_valid.sum()} windows", at_most=0.001)


def _is_valid(alpha: float, gamma: float, beta: float) -> bool:
    return alpha + gamma > -1e-7 and alpha + gamma / 2 + beta < 1 + 1e-7


def merton(data: Path | None) -> Iterator[Ratio]:
    random = np.random.default_rng(0)
    equity = np.exp(random.uniform(np.log(0.01), np.log(2), _ROWS))
    volatility = random.uniform(0.1, 1.5, _ROWS)
    ours = seconds(lambda: implied_claims(equity, volatility, 1, 0.03), repeats=5)
    sample = list(zip(equity[:_SAMPLE], volatility[:_SAMPLE], strict=True))
    theirs = seconds(lambda: [solve_row(*row, 1, 0.03) for row in sample]) * _ROWS / _SAMPLE
    yield Ratio.speedup("Merton, 100,000 rows, beside fsolve (timed on a tenth)", ours, theirs, 100)

    from merton.calibration.jmr_iterative import jmr_iterative

    def package() -> None:
        for own, sigma in sample:
            jmr_iterative(equity=own, equity_vol=sigma, debt=1.0, rf=0.03, T=1.0)

    jmr_iterative(equity=1.0, equity_vol=0.3, debt=1.0, rf=0.03, T=1.0)  # compiles
    yield Ratio.speedup("The same, beside the package merton", ours, seconds(package) * _ROWS / _SAMPLE, 100)


def solve_row(equity: float, volatility: float, barrier: float, rate: float) -> tuple[float, float]:
    debt = barrier * math.exp(-rate)

    def residuals(logs: np.ndarray) -> tuple[float, float]:
        assets, sigma = np.exp(logs)
        d1 = np.log(assets / debt) / sigma + sigma / 2
        call = assets * ndtr(d1) - debt * ndtr(d1 - sigma)
        return call / equity - 1, assets * sigma * ndtr(d1) / (equity * volatility) - 1

    start = np.log([equity + debt, volatility * equity / (equity + debt)])
    assets, sigma = np.exp(fsolve(residuals, start, full_output=True)[0])
    return assets, sigma
