"""The two satellites, fitted on the workspace's history up to the period."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Flags, Positions, ratio
from aguante.monthly import held, month_ends, transformed
from aguante.projection import Satellite, fit_drivers, fit_satellite
from aguante.projection.satellite import FEWEST_QUARTERS
from schemas.periods import latest_due, month_number
from schemas.settings.sections.projection import Driver
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows, columns_of, rows_from
from tasks.text.messages import message

_MOST_QUARTERS = 400
_TREND_GROWTH = 0.03  # with no history of it
_SIGNS = {"up": 1, "down": -1, None: 0}
_COLUMNS = ("route", "term", "estimate", "standard_error", "used", "observations", "sample")


@dataclass(frozen=True)
class Satellites:
    """`persistence` and `growth_slope` are the growth route's: the settings', unless it `has_growth_fit`."""

    persistence: float
    growth_slope: float
    has_growth_fit: bool
    trend_growth: float
    drivers: Satellite | None
    rows: Rows


def driven(levels: Amounts, driver: Driver) -> Amounts:
    """One quarter shorter than `levels`."""
    return driver.scale * transformed(levels, driver.transform)


def yearly_growth(annualised: Amounts) -> Amounts:
    """Year on year, from each quarter's annualised growth. It is three quarters shorter."""
    return np.expm1(np.convolve(np.log1p(annualised), np.full(4, 0.25), "valid"))


def by_quarter(inputs: Inputs, series: str) -> Amounts:
    """Its last value in each quarter that has ended by the period."""
    return held(month_ends(inputs.series(series), _quarter_ends(inputs)[-1], 3 * _MOST_QUARTERS), 2)[2::3]


def _quarter_ends(inputs: Inputs) -> Positions:
    """The months of those up to the period."""
    return month_number(latest_due(inputs.period, "quarterly")) - 3 * np.arange(_MOST_QUARTERS)[::-1]


def fit_satellites(inputs: Inputs, log: ModelLog) -> Satellites:
    """Regresses bad loans on growth, and on the drivers, each with its own persistence."""
    settings = inputs.settings.projection
    samples = {"system": by_quarter(inputs, "system_npl_ratio"), "banks": _panel(inputs)}
    excluded = _excluded(inputs)

    def longest(economy: dict[str, Amounts]) -> tuple[str, Satellite | None]:
        fits = {name: fit_satellite(sample, economy, excluded) for name, sample in samples.items()}
        return max(fits.items(), key=lambda fit: fit[1].quarters if fit[1] else 0)

    growth = _growth(inputs)
    sample, fit = longest({"growth_slope": growth})
    persistence = fit.persistence if fit else settings.persistence
    slope = min(fit.slopes["growth_slope"], settings.growth_slope) if fit else settings.growth_slope
    records = _terms("growth", fit, sample, {"persistence": persistence, "growth_slope": slope})
    if not fit:
        log.note("info", message("projection.no_growth_history", fewest=FEWEST_QUARTERS))
    elif slope != (estimate := fit.slopes["growth_slope"]):
        log.note("info", message("projection.slope_floor", estimate=estimate, used=slope))

    every = {
        name: np.r_[np.nan, driven(by_quarter(inputs, name), driver)]
        for name, driver in settings.drivers.items()
    }
    economy = {name: values for name, values in every.items() if longest({name: values})[1]}
    sample, _ = longest(economy)
    signs = {name: _SIGNS[settings.drivers[name].adverse] for name in economy}
    drivers, dropped = fit_drivers(samples[sample], economy, signs, excluded)
    if drivers:
        records += _terms("drivers", drivers, sample, {"persistence": drivers.persistence, **drivers.slopes})
    for name, wrong in dropped.items():
        records += _terms("drivers", wrong, sample, {name: 0.0})
        log.note("warning", message("projection.wrong_sign", driver=name, slope=wrong.slopes[name]))
    for name in sorted(every.keys() - dropped.keys() - set(drivers.drivers if drivers else ())):
        log.note("info", message("projection.driver_not_fitted", driver=name, fewest=FEWEST_QUARTERS))

    trend = settings.trend_growth
    if trend is None:
        trend = float(np.nanmean(growth)) if np.isfinite(growth).any() else _TREND_GROWTH
    columns = columns_of(_COLUMNS, records)
    basis = np.where(np.equal(columns["observations"], 0), "estimated", "filed")
    return Satellites(persistence, slope, bool(fit), trend, drivers, rows_from({**columns, "basis": basis}))


def _terms(
    route: str, fit: Satellite | None, sample: str, used: dict[str, float]
) -> list[tuple[object, ...]]:
    if not fit:
        return [(route, term, np.nan, np.nan, value, 0, "none") for term, value in used.items()]
    terms = zip(["persistence", *fit.drivers], fit.estimates, fit.errors, strict=True)
    return [
        (route, term, estimate, error, used[term], fit.observations, sample)
        for term, estimate, error in terms
        if term in used
    ]


def _growth(inputs: Inputs) -> Amounts:
    """Year on year, by quarter."""
    gdp = by_quarter(inputs, "gdp")
    if np.isnan(gdp).all() and (series := inputs.settings.projection.growth_series):
        return np.r_[[np.nan] * 3, yearly_growth(by_quarter(inputs, series))]
    return np.r_[[np.nan] * 4, ratio(gdp[4:], gdp[:-4]) - 1]


def _excluded(inputs: Inputs) -> Flags:
    months = _quarter_ends(inputs)
    excluded = np.zeros(_MOST_QUARTERS, bool)
    for first, last in inputs.settings.projection.exclude:
        excluded |= (months >= month_number(first)) & (months <= month_number(last))
    return excluded


def _panel(inputs: Inputs) -> Amounts:
    """Banks by quarters: the share of bad loans on the `loans` form, or else the ratio `npl_ratio`."""
    loans, ratios = inputs.forms["loans"], inputs.forms["ratios"]
    if loans["month"].nunique() + ratios["month"].nunique() < FEWEST_QUARTERS:
        return np.full((1, _MOST_QUARTERS), np.nan)
    key = ["bank", "month"]
    sums = loans[loans["gross"] > 0].groupby(key)[["nonperforming", "gross"]].sum(skipna=False)
    stated = ratios[ratios["ratio"] == "npl_ratio"].set_index(key)["value"]
    shares: pd.Series = (sums["nonperforming"] / sums["gross"]).combine_first(stated)
    return shares.unstack("month").reindex(columns=_quarter_ends(inputs)).to_numpy(float)
