"""The model `indicators`: a bank's size, and the ratios that supervisors publish."""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aguante.arrays import ratio
from schemas.marts.solvency import CurrencyPosition, Indicators
from schemas.settings.sections import Settings
from schemas.tables import Style
from tasks.inputs.form_index import BALANCE_BY_CURRENCY
from tasks.models.base.declaration import Model, Need
from tasks.models.base.entities import Entities
from tasks.models.base.headlines import Headline, Signal, under
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows, Tables, entities_in, stacked
from tasks.models.indicators.position import currency_position
from tasks.models.shared.last_year import MONTHS_READ, PROFITS, best_profit, years_flows
from tasks.models.shared.money_shares import HELD_MONTHS, SHARES, latest
from tasks.text.messages import message

_ITEMS = (
    "total_assets",
    "available_funds",
    "short_term_deposits",
    "regulatory_capital",
    "risk_weighted_assets",
    "sight_deposits",
    "deposits",
)
_ROUNDING, _TOLERANCE = 0.0005, 0.02  # between a filed ratio and its filed components
_FLOWS = (*PROFITS, "interest_income")
_LOANS = ["gross", "provisions", "nonperforming"]
_AMOUNTS = {"total_assets": "total_assets", "gross_loans": "gross", "deposits": "deposits"}
_NO_PARTS = {"numerator": np.nan, "denominator": np.nan}
_RATIOS = {
    "npl_ratio": ("nonperforming", "gross"),
    "provision_coverage": ("provisions", "nonperforming"),
    "short_term_cover": ("available_funds", "short_term_deposits"),
    "capital_ratio": ("regulatory_capital", "risk_weighted_assets"),
    "return_on_assets": ("years_profit", "total_assets"),
    "deposit_growth": ("deposits_gained", "deposits_year_ago"),
}


def run(inputs: Inputs, log: ModelLog) -> Tables:
    figures, estimated, derived = _components(inputs, log.banks)
    log.trace("components", log.banks, dict(figures.items()))
    ratios = inputs.rows("ratios", log.banks)
    filed = ratios.pivot(index="bank", columns="ratio", values="value")
    filed = filed.reindex(index=log.banks, columns=sorted({*filed.columns, *_AMOUNTS, *_RATIOS, *SHARES}))
    tables = []
    for name, stated in filed.astype(float).items():
        if name in _AMOUNTS:
            tables.append(_summed(inputs, name, figures[_AMOUNTS[name]], estimated[_AMOUNTS[name]]))
        elif name in _RATIOS:
            parts = list(_RATIOS[name])
            is_derived = derived[parts].any(axis=1)
            tables += _ratio(inputs, figures[parts], estimated[parts], is_derived, stated)
            _note_disagreements(log, figures.loc[~is_derived, parts], stated[~is_derived])
        elif name in SHARES:
            item, series = SHARES[name]
            shares = stated.fillna(figures[item] / latest(inputs, series)[0])
            tables.append(
                _summed(inputs, name, shares.where(np.isfinite(shares)), estimated[item] & stated.isna())
            )
        else:
            is_guess = ratios[ratios["ratio"] == name].set_index("bank")["basis"] == "estimated"
            tables.append(_as_filed(inputs, stated.dropna(), is_guess))
    rows = stacked(tables)
    positions = currency_position(inputs, log)
    covered = entities_in(rows)
    for bank in log.banks:
        if ("bank", bank) not in covered:
            log.skip(bank, message("indicators.no_inputs"))
    return {Indicators: rows, CurrencyPosition: positions}


def _summed(inputs: Inputs, name: str, amounts: pd.Series, estimated: pd.Series) -> Rows:
    entities = Entities.of(inputs.roster, amounts.dropna().index.tolist())
    return entities.rows(
        estimated[amounts.notna()], {"indicator": name, "value": entities.sum(amounts.dropna()), **_NO_PARTS}
    )


def _components(inputs: Inputs, banks: list[str]) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Banks by components: their amounts, whether each is estimated, and whether each is derived."""
    loans = inputs.rows("loans", banks)
    loans = loans.assign(
        nonperforming=loans["nonperforming"].mask(loans["nonperforming"].isna() & (loans["gross"] == 0), 0)
    )
    totals = loans.groupby("bank")[_LOANS].sum(skipna=False).reindex(banks)
    is_derived = loans.groupby("bank")["derived"].any().reindex(banks, fill_value=False)
    # Only the split of derived loans by segment rests on assumptions; their totals do not.
    estimated = (inputs.items(banks, _ITEMS, "basis") == "estimated").assign(**dict.fromkeys(_LOANS, False))
    derived = inputs.items(banks, _ITEMS, "derived").eq(True).assign(**dict.fromkeys(_LOANS, is_derived))
    yearly, is_assumed = _over_a_year(inputs, banks)
    return (
        inputs.items(banks, _ITEMS).join([totals, yearly]),
        estimated.join(is_assumed),
        derived.assign(**dict.fromkeys(yearly, True)),
    )


def _over_a_year(inputs: Inputs, banks: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The components that take last year's filings, and whether each is estimated."""
    flows = years_flows(inputs, banks, _FLOWS)
    profit = best_profit(flows)
    now, before = (inputs.items(banks, ["deposits"], months_back=back)["deposits"] for back in (0, 12))
    figures = {"years_profit": flows[profit], "deposits_gained": now - before, "deposits_year_ago": before}
    cited = zip(figures, (profit, "deposits", "deposits"), (0, 0, 12), strict=True)
    bases = {name: inputs.items(banks, [item], "basis", back)[item] for name, item, back in cited}
    return pd.DataFrame(figures), pd.DataFrame(bases) == "estimated"


def _ratio(
    inputs: Inputs, parts: pd.DataFrame, estimated: pd.DataFrame, is_derived: pd.Series, stated: pd.Series
) -> list[Rows]:
    """Filed components beat a filed ratio, which beats derived components.

    A pool divides its banks' summed numerators by their summed denominators. A bank with a ratio but no
    denominator has no weight, and stays out.
    """
    numerator, denominator = parts.iloc[:, 0], parts.iloc[:, 1]
    takes_stated = stated.notna() & (is_derived | parts.isna().any(axis=1))
    numerator = numerator.mask(takes_stated, stated * denominator)
    banks = list(parts.index[numerator.notna() & denominator.notna()])
    entities = Entities.of(inputs.roster, banks)
    sums = {"numerator": entities.sum(numerator[banks]), "denominator": entities.sum(denominator[banks])}
    pooled = ratio(**sums)
    is_computed = np.append(~takes_stated[banks], np.ones(len(entities) - len(banks), bool))
    is_guess = estimated.any(axis=1).mask(takes_stated, estimated.iloc[:, 1])[banks]
    return [
        entities.rows_by(is_guess, is_computed, {"indicator": stated.name, "value": pooled} | sums),
        _as_filed(inputs, stated[takes_stated], pd.Series(False, stated.index), denominator[takes_stated]),
    ]


def _note_disagreements(log: ModelLog, parts: pd.DataFrame, stated: pd.Series) -> None:
    computed = ratio(parts.iloc[:, 0], parts.iloc[:, 1])
    for at in np.flatnonzero(np.abs(computed - stated) > _ROUNDING + _TOLERANCE * np.abs(computed)):
        note = message(
            "indicators.ratio_differs",
            ratio=stated.name,
            filed=stated.iloc[at],
            parts=list(parts.columns),
            computed=computed[at],
        )
        log.note("warning", note, bank=stated.index[at])


def _as_filed(inputs: Inputs, stated: pd.Series, estimated: pd.Series, weight: ArrayLike = np.nan) -> Rows:
    """Banks alone. `stated` is named after its indicator."""
    entities = Entities.of(inputs.roster, stated.index.tolist())
    columns = {"indicator": stated.name, "value": stated, "numerator": stated * weight, "denominator": weight}
    return entities.rows_at(estimated[stated.index], np.arange(len(stated)), columns)


def _headline(name: str, style: Style, worst: Literal["lowest", "highest"] | None = None) -> Headline:
    parts = ("numerator", "denominator") if name in _RATIOS else None
    return Headline(
        name, Indicators, "value", style=style, worst=worst, where=("indicator", name), parts=parts
    )


def _under_the_minimum(rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    return under(rows, settings.solvency.minimum_ratio)


INDICATORS = Model(
    name="indicators",
    reads=(
        Need("balance", items=_ITEMS),
        Need("balance", MONTHS_READ, _FLOWS),
        Need("balance", items=("deposits",), months_back=12),
        Need(BALANCE_BY_CURRENCY),
        Need("loans"),
        Need("ratios"),
        Need("series", HELD_MONTHS + 1, ("m1", "m2")),
    ),
    settings=("home_currency",),
    writes=(Indicators, CurrencyPosition),
    run=run,
    headlines=(
        _headline("total_assets", "amount"),
        _headline("deposits", "amount"),
        _headline("npl_ratio", "percent", "highest"),
        _headline("provision_coverage", "percent", "lowest"),
        _headline("capital_ratio", "percent", "lowest"),
        _headline("return_on_assets", "percent", "lowest"),
        _headline("deposit_growth", "percent", "lowest"),
    ),
    signals=(
        Signal(
            "capital",
            Indicators,
            "value",
            style="percent",
            where=("indicator", "capital_ratio"),
            fires=_under_the_minimum,
            place=0,
        ),
        Signal.above(
            "bad_loans", Indicators, "value", style="percent", where=("indicator", "npl_ratio"), place=2
        ),
        Signal.below(
            "provision_coverage",
            Indicators,
            "value",
            style="percent",
            where=("indicator", "provision_coverage"),
            place=2,
        ),
    ),
    version="0.8.0",
)
