"""Which banks the projection can cover, their forms as its arrays, and what stands in for what they lack."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aguante.arrays import share
from aguante.projection import Banks, Exposures, Rules, bilateral
from schemas.settings.sections.fund import fund_of
from tasks.models.base.inputs import Inputs, among
from tasks.models.base.model_log import ModelLog
from tasks.models.projection.earnings import REQUIRED_FLOWS, quarterly_flows
from tasks.models.shared.durations import durations
from tasks.models.shared.exposures import INTERBANK_TOTALS, estimated_exposures
from tasks.models.shared.last_year import months_so_far
from tasks.models.shared.years_result import holds_its_result
from tasks.text.messages import listed, message

_REQUIRED = ("total_assets", "total_liabilities", "regulatory_capital", "risk_weighted_assets")
_FAIR = ["fair_securities_public", "fair_securities_private"]
_HELD = ["held_securities_public", "held_securities_private"]
_INSTEAD = {"cash": "available_funds", "customer_deposits": "deposits"}
_OPTIONAL = {
    "wholesale": "wholesale_funding",
    "fx_position": "fx_position",
    "fx_loans": "unhedged_fx_loans",
    "held_value": "held_securities_value",
    "stake": "fund_contribution",
    "insured": "insured_deposits",
    "loans_due": "loans_due_90",
    "deposits_due": "deposits_due_90",
    "wholesale_due": "wholesale_due_90",
}
# Where one of these is missing there is no such channel. The library has a fallback for each of the others.
_NO_CHANNEL = ("wholesale", "fx_position", "fx_loans")
STOCKS = (
    *_REQUIRED,
    "net_income",
    *_FAIR,
    *_HELD,
    *_INSTEAD,
    *_INSTEAD.values(),
    *_OPTIONAL.values(),
    *INTERBANK_TOTALS,
)
RATIOS = ("securities_duration", "npl_ratio")
_HOUSING_WEIGHT = 0.5
_LONGEST_DURATION = 50
_MOST_OF_ASSETS = 1000  # no real figure is so many times a bank's assets
_ROUNDING = 0.01  # of its assets, by which a bank's parts may exceed their total
_FEWEST_MONTHS = 6


@dataclass(frozen=True)
class Opening:
    """`missing` is the covered banks by the inputs that a fallback stands for."""

    banks: Banks
    missing: pd.DataFrame
    estimated: pd.Series


def opening_of(inputs: Inputs, log: ModelLog) -> Opening | None:
    """None if no bank is left."""
    filed = inputs.items(log.banks, (*STOCKS, *REQUIRED_FLOWS))
    # It has one liquidity fund, on which the members of another cannot draw.
    is_apart = [bool(fund_of(inputs.settings.fund.separate, inputs.roster[bank].group)) for bank in log.banks]
    filed.loc[is_apart, "fund_contribution"] = np.nan
    items = filed.fillna({name: filed[other] for name, other in _INSTEAD.items()})
    log.require(items[[*_REQUIRED, *_INSTEAD, *REQUIRED_FLOWS]].notna(), loans=inputs.has("loans", log.banks))
    if not log.banks:
        return None
    flows, is_annualised = quarterly_flows(inputs, log.banks)
    items = items.loc[log.banks, list(STOCKS)].join(flows)
    ratios = inputs.rows("ratios", log.banks).pivot(index="bank", columns="ratio", values="value")
    ratios = ratios.reindex(index=log.banks, columns=list(RATIOS))
    loans = _loans(inputs, log.banks, ratios["npl_ratio"])
    duration = _duration(inputs, log.banks).fillna(ratios["securities_duration"])
    lent = inputs.forms["interbank"].groupby("lender")["amount"].sum()
    _screen(log, items.assign(interbank=lent), loans, duration)
    if not (names := log.banks):
        return None
    items = items.loc[names]
    holds_result = holds_its_result(inputs, log, items["net_income"])
    interbank, lacks_loans = _interbank(inputs, log, items)
    banks = Banks(
        assets=items["total_assets"],
        liabilities=items["total_liabilities"],
        capital=items["regulatory_capital"] + items["net_income"].mask(holds_result).fillna(0),
        rwa=items["risk_weighted_assets"],
        cash=items["cash"],
        deposits=items["customer_deposits"],
        gross=loans.gross.loc[names],
        npl=loans.npl.loc[names],
        provisions=loans.provisions.loc[names],
        interest_income=items["interest_income"],
        interest_expense=items["interest_expense"],
        fees=items["fee_income"],
        provision_expense=items["provision_expense"],
        pretax=items["pretax_profit"],
        loan_interest=items["loan_interest"],
        loan_weights=np.where(loans.gross.columns == "housing", _HOUSING_WEIGHT, 1),
        fair=items[_FAIR].fillna(0),
        held=items[_HELD].fillna(0),
        duration=duration[names],
        interbank=interbank,
        **{
            field: items[item].fillna(0 if field in _NO_CHANNEL else np.nan)
            for field, item in _OPTIONAL.items()
        },
    )
    missing = _missing(filed.loc[names], items, np.sum(np.asarray(banks.gross), axis=1) > 0).assign(
        securities_duration=duration[names].isna() & (items[_FAIR + _HELD].sum(axis=1) > 0),
        net_income=items["net_income"].isna() & ~holds_result & ~inputs.settings.equity_holds_result,
        interbank=lacks_loans,
        nonperforming=loans.is_spread,
        last_12_months=is_annualised,
    )
    _note_doubts(inputs, log, banks, is_annualised[names])
    estimated = inputs.estimated(names, "balance", "loans", "securities", history=False)
    return Opening(banks, missing, missing.any(axis=1) | estimated)


@dataclass(frozen=True)
class _Loans:
    """Banks by segments, with NaN for bad loans and provisions that are unknown."""

    gross: pd.DataFrame
    npl: pd.DataFrame
    provisions: pd.DataFrame
    is_spread: pd.Series


def _loans(inputs: Inputs, banks: list[str], npl_ratio: pd.Series) -> _Loans:
    """Provisions on no loans, and what a bank's ratio leaves of its bad loans, are spread by gross loans."""
    rows = inputs.rows("loans", banks)
    gross, npl, provisions = (
        rows.pivot(index="bank", columns="segment", values=name).reindex(banks).astype(float)
        for name in ("gross", "nonperforming", "provisions")
    )
    gross = gross.fillna(0)
    has_loans = gross > 0

    def spread(total: pd.Series, weights: pd.DataFrame) -> pd.DataFrame:
        return weights.mul(share(total.to_numpy(), weights.sum(axis=1).to_numpy()), axis=0)

    is_loose = (~has_loans).mul(has_loans.any(axis=1), axis=0)
    loose = provisions.where(is_loose).sum(axis=1)
    provisions = provisions.mask(is_loose | (~has_loans & provisions.isna()), 0) + spread(loose, gross)
    is_unknown = npl.isna() & has_loans
    rest = (npl_ratio.where(npl_ratio.between(0, 1)) * gross.sum(axis=1) - npl.sum(axis=1)).clip(lower=0)
    npl = npl.fillna(0).mask(is_unknown, spread(rest, gross * is_unknown)).clip(upper=gross)
    return _Loans(gross, npl, provisions, is_unknown.any(axis=1))


def _duration(inputs: Inputs, banks: list[str]) -> pd.Series:
    """By bank, weighted by market value; NaN with no securities on the form."""
    rows = inputs.rows("securities", banks)
    weighted = (durations(rows, inputs.closing) * rows["market_value"]).groupby(rows["bank"]).sum()
    return (weighted / rows.groupby("bank")["market_value"].sum()).reindex(banks).astype(float)


def _screen(log: ModelLog, items: pd.DataFrame, loans: _Loans, duration: pd.Series) -> None:
    """All the banks share prices and a fund, so one with an impossible figure must be out beforehand."""
    known = {"nonperforming": loans.npl, "provisions": loans.provisions}
    log.require(pd.DataFrame({name: table.notna().all(axis=1) for name, table in known.items()}))
    for name in ("total_assets", "risk_weighted_assets"):
        for bank in items.index[items[name] <= 0]:
            log.skip(bank, message("projection.nothing_to_weigh", item=name))
    sizes = items.assign(gross=loans.gross.sum(axis=1), provisions=loans.provisions.sum(axis=1)).abs()
    is_absurd = sizes.gt(_MOST_OF_ASSETS * items["total_assets"], axis=0)
    for bank, flags in is_absurd[is_absurd.any(axis=1)].iterrows():
        log.fail(
            bank, message("projection.out_of_scale", items=list(flags.index[flags]), times=_MOST_OF_ASSETS)
        )
    for bank, years in duration[(duration < 0) | (duration > _LONGEST_DURATION)].items():
        log.fail(bank, message("projection.odd_duration", years=years))


def _interbank(inputs: Inputs, log: ModelLog, items: pd.DataFrame) -> tuple[Exposures, pd.Series]:
    """With, by bank, whether its own loans are not on the form."""
    rows = inputs.forms["interbank"]
    if rows.empty:
        has_none = (items[list(INTERBANK_TOTALS)] == 0).all(axis=1)
        return estimated_exposures(items, log), ~has_none
    was_rejected = np.array(["interbank" in inputs.roster[bank].rejected for bank in items.index])
    is_lacking = ((items["interbank_lent"] > 0) | was_rejected) & ~items.index.isin(rows["lender"].unique())
    if is_lacking.any():
        log.note("warning", message("projection.no_interbank_form", banks=listed(items.index[is_lacking])))
    failed = [bank for bank, (status, _) in log.set_aside.items() if status == "failed"]
    rows = rows[~among(rows["lender"], failed)]  # their figures cannot be believed
    lender, borrower = (items.index.get_indexer(rows[side]) for side in ("lender", "borrower"))
    return bilateral(lender, borrower, rows["amount"], len(items)), is_lacking


def _missing(filed: pd.DataFrame, items: pd.DataFrame, has_loans: np.ndarray) -> pd.DataFrame:
    """A figure about a stock that the bank does not have is not missed."""
    missing = filed[[*_INSTEAD, *_OPTIONAL.values()]].isna()
    missing["loan_interest"] = items["loan_interest"].isna()
    missing["fair_securities"] = filed[_FAIR].isna().all(axis=1)
    missing["held_securities"] = filed[_HELD].isna().all(axis=1)
    has_deposits = items["customer_deposits"] > 0
    stocks = {
        "held_securities_value": items[_HELD].sum(axis=1) > 0,
        "wholesale_due_90": items["wholesale_funding"] > 0,
        **dict.fromkeys(["insured_deposits", "deposits_due_90"], has_deposits),
        **dict.fromkeys(["loans_due_90", "unhedged_fx_loans", "loan_interest"], has_loans),
    }
    return missing.assign(**{name: missing[name] & has for name, has in stocks.items()})


def _note_doubts(inputs: Inputs, log: ModelLog, banks: Banks, is_annualised: pd.Series) -> None:
    names = is_annualised.index
    if (months := months_so_far(inputs)) < _FEWEST_MONTHS and is_annualised.any():
        log.note("warning", message("projection.few_months", n=months, banks=listed(names[is_annualised])))
    today = banks.today(Rules())
    left = {"total_assets": today.other_assets, "total_liabilities": today.terms.other_liabilities}
    for total, rest in left.items():
        if (is_over := rest.ravel() < -_ROUNDING * today.terms.first_assets).any():
            log.note("warning", message("projection.parts_exceed", total=total, banks=listed(names[is_over])))
