"""The forms that the simulated banks file. They agree with each other, as one balance sheet's would."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from tasks.setup.simulation import markets
from tasks.setup.simulation.system import FAILING, MONTHS, PROFILES, SEGMENTS, Profile, profiles, simulate

# By segment: non-performing loans relative to the bank's, the lending rate, and the risk weight.
_RISK = dict(zip(SEGMENTS, (0.7, 1.3, 0.8, 1.6), strict=True))
_RATE = dict(zip(SEGMENTS, (0.09, 0.16, 0.10, 0.22), strict=True))
_WEIGHT = dict(zip(SEGMENTS, (1.0, 1.0, 0.5, 1.0), strict=True))
# Shares of an amount that fall due in each band of days.
_BANDS = ((1, 30), (31, 90), (91, 180), (181, 360), (361, 1800))
_LOAN_TERMS = (0.04, 0.07, 0.10, 0.16, 0.63)
_MORTGAGE_TERMS = (0.01, 0.01, 0.02, 0.04, 0.92)
_DEPOSIT_TERMS = (0.18, 0.24, 0.24, 0.22, 0.12)
_WHOLESALE_TERMS = (0.25, 0.20, 0.15, 0.10, 0.30)
_LIQUID = {"cash": 0.12, "central_bank_reserves": 0.38, "level1_securities": 0.35, "level2a_securities": 0.15}


def simulated_forms(
    seed: int = 0, banks: int = len(PROFILES), listed: int = len(PROFILES), months: int = MONTHS
) -> dict[str, pd.DataFrame]:
    return _simulated(np.random.default_rng(seed), banks, listed, months)[0]


def with_failures() -> dict[str, pd.DataFrame]:
    """The twelve banks, and three more that fail. Those have no loans to or from other banks."""
    random = np.random.default_rng(0)
    forms, economy = _simulated(random, len(PROFILES), len(PROFILES), MONTHS)
    failing = simulate(random, FAILING, MONTHS).assign(lent=0.0, borrowed=0.0)
    ends = {profile.bank: profile.fails for profile in FAILING}
    for name, rows in _of_banks(failing, FAILING, economy, len(FAILING), random).items():
        if name != "banks":
            when = rows["date"].dt.strftime("%Y-%m") if name == "prices" else rows["period"]
            rows = rows[when < rows["bank"].map(ends).str[:7]]
        forms[name] = pd.concat([forms[name], rows])
    events = [(profile.bank, profile.fails, "failure", 0.06 * profile.assets) for profile in FAILING]
    return forms | {"events": pd.DataFrame(events, columns=["bank", "date", "kind", "cost"])}


def _simulated(
    random: np.random.Generator, banks: int, listed: int, months: int
) -> tuple[dict[str, pd.DataFrame], markets.Economy]:
    system = simulate(random, profiles(banks), months)
    economy = markets.Economy.of(system, random)
    interbank = _interbank(system, banks)
    for name, side in (("lent", "lender"), ("borrowed", "borrower")):
        totals = interbank.groupby(["period", side])["amount"].sum()
        system[name] = totals.reindex(
            pd.MultiIndex.from_frame(system[["period", "bank"]]), fill_value=0
        ).to_numpy()
    series = markets.series(economy, system, random)
    forms = _of_banks(system, profiles(banks), economy, listed, random)
    return forms | {"series": series, "interbank": interbank}, economy


def _of_banks(
    system: pd.DataFrame,
    banks: Sequence[Profile],
    economy: markets.Economy,
    listed: int,
    random: np.random.Generator,
) -> dict[str, pd.DataFrame]:
    named = [(profile.bank, f"{profile.bank.title()} (simulated)", profile.group) for profile in banks]
    return {
        "banks": pd.DataFrame(named, columns=["bank", "name", "bank_group"]),
        "balance": _balance(system),
        "loans": _loans(system),
        "securities": _securities(system),
        "liquidity": _liquidity(system),
        "prices": markets.prices(economy, system, listed, random),
        "positions": markets.positions(system),
        "ratios": _ratios(system, random),
    }


def _ratios(system: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    bad_loans = system["gross"] * system["npl"]
    noise = random.normal(size=(2, len(system)))
    ratios = {
        "unproductive_assets": (0.4 * system["liquid"] + system["other_assets"] + bad_loans)
        / system["assets"],
        "equity_vulnerability": (bad_loans - system["provisions"]) / system["equity"],
        "absorption": 0.6 + 4 * system["npl"] + 0.03 * noise[0],
        "spread": 2.6
        - 2 * system["wholesale"] / system["assets"]
        - 0.3 * system["downturn"]
        + 0.1 * noise[1],
    }
    return _stacked(system, ({"ratio": name, "value": value} for name, value in ratios.items()))


def _interbank(system: pd.DataFrame, banks: int) -> pd.DataFrame:
    """Each bank owes part of its wholesale funding to three others. One lender is far too exposed."""
    names = np.array([profile.bank for profile in profiles(banks)])
    tables = []
    position = pd.Index(names).get_indexer(system["bank"])
    equity = system["equity"].to_numpy().reshape(banks, -1)
    for gap in sorted({gap % banks for gap in (1, 3, 7)} - {0}):
        lender = (position + gap) % banks
        month = np.arange(len(system)) % equity.shape[1]
        amount = np.minimum(0.2 * system["wholesale"], 0.08 * equity[lender, month])
        amount += system["placed"].to_numpy().reshape(banks, -1)[lender, month] * (gap == 3)
        tables.append(system[["period"]].assign(lender=names[lender], borrower=system["bank"], amount=amount))
    return pd.concat(tables)


def _stacked(system: pd.DataFrame, rows: Iterable[Mapping[str, object]]) -> pd.DataFrame:
    stacked = pd.concat([system[["period", "bank"]].assign(**row) for row in rows])
    return stacked.sort_values(["period", "bank"], kind="stable")


def _balance(system: pd.DataFrame) -> pd.DataFrame:
    term = system["deposits"] - system["sight"]
    due = [
        term * deposit_share + system["wholesale"] * other
        for deposit_share, other in zip(_DEPOSIT_TERMS, _WHOLESALE_TERMS, strict=True)
    ]
    weighted_loans = sum(system["gross"] * system[segment] * weight for segment, weight in _WEIGHT.items())
    items = {
        "total_assets": system["assets"],
        "total_liabilities": system["liabilities"],
        "equity": system["equity"],
        "net_income": system["net_income"],
        "deposits": system["deposits"],
        "regulatory_capital": system["equity"],
        "risk_weighted_assets": weighted_loans
        + system["other_securities"]
        + 2 * system["other_assets"]
        + 0.2 * system["placed"],
        "service_income": 0.012 * system["assets"] * system["year_so_far"],
        "available_funds": system["liquid"] * (_LIQUID["cash"] + _LIQUID["central_bank_reserves"]),
        "short_term_deposits": system["sight"] + term * sum(_DEPOSIT_TERMS[:2]),
        "sight_deposits": system["sight"],
        "first_line_liquidity": 0.85 * system["liquid"],
        "second_line_liquidity": 0.15 * system["liquid"] + system["other_securities"],
        "funding_due_1_30": due[0],
        "funding_due_31_90": due[1],
        "investments_30d": 0.02 * system["liquid"],
        "unused_credit_lines": 0.002 * system["assets"],
        "fund_contribution": 0.02 * system["deposits"],
    }
    items |= _for_the_projection(system, items["available_funds"]) | _income(system, items["service_income"])
    return _stacked(system, ({"item": item, "amount": amount} for item, amount in items.items()))


def _for_the_projection(system: pd.DataFrame, cash: pd.Series) -> dict[str, pd.Series]:
    """Its small loans to other banks come out of its private securities."""
    public = system["liquid"] * _LIQUID["level1_securities"]
    private = system["liquid"] * _LIQUID["level2a_securities"] + system["other_securities"]
    private = private - (system["lent"] - system["placed"])
    wholesale = system["wholesale"] - system["borrowed"]
    performing = system["gross"] * (1 - system["npl"])
    loans_due = system["housing"] * sum(_MORTGAGE_TERMS[:2]) + (1 - system["housing"]) * sum(_LOAN_TERMS[:2])
    return {
        "cash": cash,
        "interbank_lent": system["lent"],
        "interbank_borrowed": system["borrowed"],
        "fair_securities_public": 0.4 * public,
        "held_securities_public": 0.6 * public,
        "fair_securities_private": 0.5 * private,
        "held_securities_private": 0.5 * private,
        "held_securities_value": (0.6 * public + 0.5 * private) * (1 - 0.04 * system["downturn"]),
        "customer_deposits": system["deposits"],
        "insured_deposits": system["deposits"] * (0.65 - 0.4 * system["commercial"]),
        "wholesale_funding": wholesale,
        "core_funding": 0.8 * system["deposits"],
        "loans_due_90": performing * loans_due,
        "deposits_due_90": system["sight"] + (system["deposits"] - system["sight"]) * sum(_DEPOSIT_TERMS[:2]),
        "wholesale_due_90": wholesale * sum(_WHOLESALE_TERMS[:2]),
        "unhedged_fx_loans": 0.2 * system["gross"] * system["commercial"],
        "fx_position": markets.fx_position(system),
    }


def _income(system: pd.DataFrame, fees: pd.Series) -> dict[str, pd.Series]:
    """The year so far. Costs are what the profit leaves."""
    so_far = system["year_so_far"]
    on_loans = system["gross"] * sum(system[segment] * rate for segment, rate in _RATE.items()) * so_far
    interest = on_loans + 0.05 * (0.5 * system["liquid"] + system["other_securities"]) * so_far
    expense = (0.025 * system["deposits"] + 0.06 * system["wholesale"]) * so_far
    provisions = 0.5 * system["gross"] * system["npl"] * so_far
    pretax = system["net_income"] + system["net_income"].clip(lower=0) * 0.3 / 0.7
    return {
        "interest_income": interest,
        "loan_interest": on_loans,
        "interest_expense": expense,
        "fee_income": fees,
        "operating_costs": (interest + fees - expense - provisions - pretax).clip(lower=0),
        "provision_expense": provisions,
        "pretax_profit": pretax,
        "net_profit": system["net_income"],
    }


def _loans(system: pd.DataFrame) -> pd.DataFrame:
    mean_risk = sum(system[segment] * risk for segment, risk in _RISK.items())

    def row(segment: str) -> dict[str, object]:
        gross = system["gross"] * system[segment]
        share = system[segment] * _RISK[segment] / mean_risk
        return {
            "segment": segment,
            "gross": gross,
            "provisions": system["provisions"] * share,
            "nonperforming": system["gross"] * system["npl"] * share,
            "income": gross * _RATE[segment] * system["year_so_far"],
        }

    loans = _stacked(system, map(row, SEGMENTS))
    return loans[loans["gross"] > 0]


def _securities(system: pd.DataFrame) -> pd.DataFrame:
    government = system["liquid"] * _LIQUID["level1_securities"]
    holdings = (
        ("treasury bill", "zero", 0.4 * government, 6, 0.045, "other", 0.0, None, None),
        ("treasury bond", "fixed", 0.6 * government, 54, 0.06, "other", 0.0, 0.055, 2),
        (
            "agency note",
            "floating",
            system["liquid"] * _LIQUID["level2a_securities"],
            30,
            0.06,
            "prime",
            0.2,
            None,
            4,
        ),
        ("corporate bond", "fixed", system["other_securities"], 36, 0.08, "prime", 1.0, 0.075, 2),
    )
    names = "security kind market_value maturity yield_rate rate_index risk_weight coupon frequency"
    rows = _stacked(system, (dict(zip(names.split(), holding, strict=True)) for holding in holdings))
    maturity = pd.PeriodIndex(rows["period"], freq="M") + rows["maturity"].to_numpy()
    return rows.assign(maturity=maturity.strftime("%Y-%m-15"))


def _liquidity(system: pd.DataFrame) -> pd.DataFrame:
    sight = system["sight"]
    term = system["deposits"] - system["sight"]
    impaired = (system["gross"] * system["npl"] - system["provisions"]).clip(lower=0)
    performing = system["gross"] - system["provisions"] - impaired
    undated = {
        **{line: system["liquid"] * share for line, share in _LIQUID.items()},
        "retail_stable": 0.35 * sight,
        "retail_less_stable": 0.30 * sight,
        "operational": 0.15 * sight,
        "nonfinancial": 0.20 * sight,
        "credit_facility_retail": 0.05 * system["assets"],
        "credit_facility_nonfinancial": 0.04 * system["assets"],
        "nonperforming_loans": impaired,
        "other_assets": system["other_assets"] + system["placed"],
        "other_liabilities": system["other_liabilities"] + system["net_income"].clip(lower=0),
        "capital": system["equity"] + system["net_income"].clip(upper=0),
    }
    dated = (
        ("retail_less_stable", 0.6 * term, _DEPOSIT_TERMS),
        ("nonfinancial", 0.4 * term, _DEPOSIT_TERMS),
        ("financial", system["wholesale"], _WHOLESALE_TERMS),
        ("loans_nonfinancial", performing * system["commercial"], _LOAN_TERMS),
        ("loans_retail", performing * (system["consumer"] + system["microcredit"]), _LOAN_TERMS),
        ("mortgages", performing * system["housing"], _MORTGAGE_TERMS),
        ("other_securities", system["other_securities"], (0, 0, 0, 0, 1)),
    )
    rows = [{"line": line, "amount": amount, "from_day": 0, "to_day": 0} for line, amount in undated.items()]
    for line, amount, shares in dated:
        for (first, last), share in zip(_BANDS, shares, strict=True):
            rows.append({"line": line, "amount": amount * share, "from_day": first, "to_day": last})
    liquidity = _stacked(system, rows)
    return liquidity[(liquidity["amount"] > 0) | (liquidity["line"] == "nonperforming_loans")]
