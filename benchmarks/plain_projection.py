"""The projection as a plain loop over banks, sharing no code with the product's: its rival, and its check.

A bank is a namespace of floats and lists, and the exposures are a whole matrix.
"""

import math
from copy import copy
from types import SimpleNamespace as Bank
from typing import Any

import numpy as np

from aguante.projection import Banks, Scenario

_CLASSES = (0, 1)
_CHANGES_IN_A_RUN = ("gross", "fair", "held", "held_value")


def over(part: float, whole: float) -> float:
    return part / whole if whole > 0 else 0.0


def clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


def even_exposures(lent: np.ndarray, borrowed: np.ndarray) -> np.ndarray:
    """Lenders by borrowers, with the outside last. Not for totals that make one bank a hub."""
    inside = min(lent.sum(), borrowed.sum())
    rows, columns = np.append(lent, borrowed.sum() - inside), np.append(borrowed, lent.sum() - inside)
    matrix = np.outer(rows, columns)
    np.fill_diagonal(matrix, 0)
    while np.abs(matrix.sum(axis=1) - rows).max() > 1e-12 * rows.sum():
        matrix *= (rows / np.maximum(matrix.sum(axis=1), 1e-300))[:, np.newaxis]
        matrix *= columns / np.maximum(matrix.sum(axis=0), 1e-300)
    return matrix


def raw_rwa(bank: Bank) -> float:
    loans = 0.0
    for weight, gross, npl, provisions in zip(
        bank.weights, bank.gross, bank.npl, bank.provisions, strict=True
    ):
        loans += weight * (gross - provisions) + 0.5 * max(0, npl - provisions)
    others = 0.5 * (bank.fair[1] + bank.held[1]) + 0.2 * bank.lent + bank.other_assets
    return (1 + bank.fx_share * bank.fx) * loans + others


def measure(bank: Bank) -> None:
    bank.rwa = max(bank.scale * raw_rwa(bank), 0.01 * bank.first_rwa)
    bank.capital = bank.equity + bank.offset
    bank.ratio = bank.capital / bank.rwa
    bank.market_ratio = (bank.capital + sum(bank.held_value) - sum(bank.held)) / bank.rwa


def opening(banks: Banks, at: int, lent: float, borrowed: float) -> Bank:
    """Every figure must be given, as an array."""
    given = {
        name: values for name, values in vars(banks).items() if name not in ("interbank", "loan_weights")
    }
    bank = Bank(**{name: values[at].tolist() for name, values in given.items()}, lent=lent, borrowed=borrowed)
    bank.weights = np.asarray(banks.loan_weights).tolist()
    bank.held_value = [held * over(bank.held_value, sum(bank.held)) for held in bank.held]
    bank.uninsured = bank.deposits - bank.insured
    bank.equity = bank.assets - bank.liabilities
    bank.offset = bank.capital - bank.equity
    known = bank.cash + lent + sum(bank.fair) + sum(bank.held) + bank.stake
    bank.other_assets = bank.assets - known - sum(bank.gross) + sum(bank.provisions)
    funding = bank.deposits + bank.wholesale + borrowed
    bank.other_liabilities = bank.liabilities - funding
    performing = sum(bank.gross) - sum(bank.npl)
    bank.writeoff = clip(over(bank.provision_expense, sum(bank.npl)), 0.05, 0.5)
    bank.loan_yield = over(bank.loan_interest, performing)
    bank.security_income = bank.interest_income - bank.loan_interest
    bank.funding_rate = over(bank.interest_expense, funding)
    bank.costs = bank.security_income + bank.fees - bank.writeoff * sum(bank.npl) - bank.pretax
    bank.costs += (bank.loan_interest if performing > 0 else 0) - (
        bank.interest_expense if funding > 0 else 0
    )
    bank.loans_due = over(bank.loans_due, sum(bank.gross))
    bank.deposits_due = over(bank.deposits_due, bank.deposits)
    bank.wholesale_due = over(bank.wholesale_due, bank.wholesale)
    bank.fx_share = over(bank.fx_loans, sum(bank.gross))
    bank.first_shares = [over(npl, gross) for npl, gross in zip(bank.npl, bank.gross, strict=True)]
    bank.first_provisions = list(bank.provisions)
    bank.first_rwa = bank.rwa
    bank.fx = bank.z = bank.loan_margin = bank.funding_margin = bank.fund_loan = 0.0
    bank.unsold = 1.0
    bank.scale = bank.rwa / raw_rwa(bank)
    measure(bank)
    bank.first_ratio = bank.ratio
    return bank


def first_round(bank: Bank, now: Any, rules: Any, pressure: list[float]) -> None:
    bank.last_ratio = bank.ratio
    bank.z = now.persistence * bank.z + now.push + rules.fx_slope * bank.fx_share * (now.fx - bank.fx)
    bank.provision_expense = written_off = 0.0
    for at, gross in enumerate(bank.gross):
        anchor = clip(bank.first_shares[at], 0.001, 0.6)
        share = 1 / (1 + (1 - anchor) / anchor * math.exp(-bank.z)) + bank.first_shares[at] - anchor
        writeoffs = bank.writeoff * bank.npl[at]
        npl = clip(share * gross, bank.npl[at] - writeoffs, gross)
        provisions = max(
            bank.first_provisions[at], bank.provisions[at] + rules.coverage * (npl - bank.npl[at])
        )
        bank.provision_expense += provisions - bank.provisions[at] + writeoffs
        written_off += writeoffs
        bank.npl[at], bank.provisions[at] = npl, provisions
    bank.loan_margin += bank.loans_due * (rules.loan_pass_through * now.rate - bank.loan_margin)
    bank.funding_margin += bank.deposits_due * (rules.funding_pass_through * now.rate - bank.funding_margin)
    gap = min(bank.first_ratio, rules.minimum + rules.buffer) - bank.last_ratio
    premium = rules.funding_spread * max(0, gap) if rules.feedback else 0
    flighty = bank.uninsured + bank.wholesale + bank.fund_loan
    bank.net_interest_income = (
        (bank.loan_yield + bank.loan_margin / 4) * (sum(bank.gross) - sum(bank.npl))
        + bank.security_income * bank.unsold
        - (bank.funding_rate + bank.funding_margin / 4) * (flighty + bank.insured + bank.borrowed)
        - premium / 4 * flighty
    )
    bank.fees_less_costs = bank.fees * max(0, 1 + rules.fee_elasticity * now.gaps / 4) - bank.costs
    bank.fx_result = bank.fx_position * (now.fx - bank.fx)
    bank.other_assets += bank.fx_result
    bank.fx = now.fx
    pretax = bank.net_interest_income + bank.fees_less_costs + bank.fx_result - bank.provision_expense
    bank.tax = rules.tax_rate * max(0, pretax)
    pays = bank.last_ratio >= rules.minimum + rules.buffer
    bank.dividends = rules.dividend_share * max(0, pretax - bank.tax) if pays else 0
    bank.revaluation = 0.0
    for kind in _CLASSES:
        price = math.exp(-bank.duration * now.yield_change + (1 - rules.impact_kept) * pressure[kind])
        bank.revaluation += bank.fair[kind] * (price - 1)
        bank.fair[kind] *= price
        bank.held_value[kind] *= price
    bank.cash += bank.net_interest_income + bank.fees_less_costs - bank.tax - bank.dividends - written_off
    bank.equity += pretax - bank.tax - bank.dividends + bank.revaluation
    measure(bank)


def own_means(bank: Bank, now: Any, rules: Any, prices: list[float], stakes: float) -> None:
    """Up to what it asks of the fund's pool."""
    bank.asks = [0.0, 0.0, 0.0]
    bank.need = 0.0
    if bank.is_open:
        bank.asks = [
            bank.insured * min(1, now.outflow + rules.run_insured * bank.run),
            bank.uninsured * min(1, now.outflow + rules.run_uninsured * bank.run),
            bank.wholesale * bank.wholesale_due * min(1, now.no_rollover + rules.run_wholesale * bank.run),
        ]
        bank.need = sum(bank.asks) + max(0, -bank.cash)
    bank.demanded = sum(bank.asks)
    bank.from_cash = take(bank, bank.cash - rules.cash_floor * (bank.insured + bank.uninsured))
    bank.from_loans = take(bank, rules.loan_runoff * bank.loans_due * (sum(bank.gross) - sum(bank.npl)))
    bank.from_fair = take(bank, fetch(bank.fair, prices))
    room = max(0, min(bank.capital, rules.exposure_limit * stakes) - bank.fund_loan)
    bank.from_fund = take(bank, min(room, rules.own_share * bank.stake - bank.fund_loan))
    bank.of_pool = min(bank.need, room - bank.from_fund) if bank.last_ratio >= rules.minimum else 0


def take(bank: Bank, available: float) -> float:
    taken = clip(available, 0, bank.need)
    bank.need -= taken
    return taken


def fetch(securities: list[float], prices: list[float]) -> float:
    return sum(securities[kind] * (1 + prices[kind]) / 2 for kind in _CLASSES)


def pay(bank: Bank, granted: float, prices: list[float], sold: list[float]) -> None:
    bank.from_fund += take(bank, bank.of_pool * granted)
    bank.from_held = take(bank, fetch(bank.held_value, prices))
    bank.from_cash += take(bank, bank.cash - bank.from_cash)
    bank.unpaid = bank.need
    met = over(max(0, bank.demanded - bank.unpaid), bank.demanded)
    bank.insured -= met * bank.asks[0]
    bank.uninsured -= met * bank.asks[1]
    bank.wholesale -= met * bank.asks[2]
    bank.fund_loan += bank.from_fund
    bank.cash += bank.from_loans + bank.from_fair + bank.from_fund + bank.from_held - met * bank.demanded
    not_renewed = over(bank.from_loans, sum(bank.gross) - sum(bank.npl))
    bank.gross = [
        gross - not_renewed * (gross - npl) for gross, npl in zip(bank.gross, bank.npl, strict=True)
    ]
    of_fair = over(bank.from_fair, fetch(bank.fair, prices))
    of_held = over(bank.from_held, fetch(bank.held_value, prices))
    own = [of_fair * bank.fair[kind] + of_held * bank.held_value[kind] for kind in _CLASSES]
    bank.unsold *= 1 - over(sum(own), sum(bank.fair) + sum(bank.held_value))
    bank.fire_sale_loss = sum(bank.fair) + sum(bank.held) - bank.from_fair - bank.from_held
    for kind in _CLASSES:
        sold[kind] += own[kind]
        bank.fair[kind] *= (1 - of_fair) * prices[kind]
        bank.held_value[kind] *= (1 - of_held) * prices[kind]
        bank.held[kind] *= 1 - of_held
    bank.fire_sale_loss -= sum(bank.fair) + sum(bank.held)


def wind_up(bank: Bank, rules: Any) -> float:
    """The loss rate of its interbank lenders."""
    illiquid = sum(bank.gross) - sum(bank.provisions) + bank.other_assets
    left = bank.cash + bank.lent + sum(bank.fair) + sum(bank.held_value) + bank.stake
    left = max(0, left + (1 - rules.liquidation_haircut) * illiquid)
    owed = {"fund": bank.fund_loan, "insured": bank.insured, "uninsured": bank.uninsured}
    owed["rest"] = bank.wholesale + bank.borrowed + bank.other_liabilities
    ranks = {
        "deposits": [["fund"], ["insured", "uninsured"], ["rest"]],
        "insured": [["fund"], ["insured"], ["uninsured"], ["rest"]],
        "equal": [["fund"], ["insured", "uninsured", "rest"]],
    }
    rates = {}
    for rank in ranks[rules.creditor_order]:
        claim = sum(owed[name] for name in rank)
        rates |= dict.fromkeys(rank, over(max(0, claim - left), claim))
        left = max(0, left - claim)
    bank.payout = bank.insured
    bank.insurer_loss = bank.insured * rates["insured"]
    bank.fund_loss = bank.fund_loan * rates["fund"]
    return rates["rest"]


def second_round(live: dict[int, Bank], now: Any, rules: Any, system: Any) -> dict[int, Bank]:
    lost = {at: 0.0 for at, bank in live.items() if bank.ratio < system.failure_ratio}
    for at, bank in live.items():
        bank.is_open = at not in lost
        bank.run = bank.payout = bank.insurer_loss = bank.fund_loss = bank.illiquid = 0.0
    drops = [0.0, 0.0]
    moved = 1.0
    while moved >= 1e-12:
        used, prices, sold = list(drops), [math.exp(-drop) for drop in drops], [0.0, 0.0]
        trial = {at: copy(bank) for at, bank in live.items()}
        for bank in trial.values():
            for name in _CHANGES_IN_A_RUN:
                setattr(bank, name, list(getattr(bank, name)))
            own_means(bank, now, rules, prices, system.stakes)
        granted = clip(over(system.pool, sum(bank.of_pool for bank in trial.values())), 0, 1)
        moved, rates = 0.0, list(lost.items())
        for at, bank in trial.items():
            pay(bank, granted, prices, sold)
            row = system.exposures[at]
            bank.interbank_loss = sum(row[debtor] * rate for debtor, rate in rates) if rules.feedback else 0
            bank.lent -= bank.interbank_loss
            bank.equity -= bank.fire_sale_loss + bank.interbank_loss
            measure(bank)
            if bank.is_open and rules.feedback:
                run = clip((rules.minimum - bank.market_ratio) / (rules.minimum - system.failure_ratio), 0, 1)
                moved = max(moved, run - bank.run)
                live[at].run = max(bank.run, run)
            if at not in lost and (bank.ratio < system.failure_ratio or bank.unpaid > 1e-9 * bank.assets):
                live[at].illiquid = float(bank.ratio >= system.failure_ratio)
                lost[at], moved = 0.0, 1.0
            if at in lost:
                rate = wind_up(bank, rules)
                moved = max(moved, rate - lost[at])
                lost[at] = max(lost[at], rate)
            bank.failures = float(at in lost)
        for kind in _CLASSES if rules.feedback else ():
            most = max(0, -math.log(rules.price_floor) - system.pressure[kind])
            drops[kind] = max(
                drops[kind], min(rules.price_impact * over(sold[kind], system.depth[kind]), most)
            )
            moved = max(moved, drops[kind] - used[kind])
    system.pressure = [system.pressure[kind] + used[kind] for kind in _CLASSES]
    return trial


def plain_projection(
    banks: Banks, matrix: np.ndarray, scenario: Scenario, rules: Any
) -> list[dict[int, Bank]]:
    """By quarter from 1, the banks that were alive at its start. `matrix` has the outside last."""
    lent, borrowed = matrix.sum(axis=1).tolist(), matrix.sum(axis=0).tolist()
    every = {at: opening(banks, at, lent[at], borrowed[at]) for at in range(len(banks))}
    system = Bank(
        exposures=matrix.tolist(),
        stakes=sum(bank.stake for bank in every.values()),
        depth=[sum(bank.fair[kind] + bank.held[kind] for bank in every.values()) for kind in _CLASSES],
        pressure=[0.0, 0.0],
        failure_ratio=rules.minimum / 2,
    )
    live, quarters, gaps, yields = dict(every), [], 0.0, 0.0
    for quarter in range(scenario.quarters):
        names = ("push", "growth_gap", "rate", "spread", "fx", "outflow", "no_rollover")
        now = Bank(**{name: float(scenario.path(name)[quarter]) for name in names})
        gaps += now.growth_gap
        now.persistence, now.gaps, now.yield_change = (
            scenario.persistence,
            gaps,
            now.rate + now.spread - yields,
        )
        yields = now.rate + now.spread
        for bank in live.values():
            first_round(bank, now, rules, system.pressure)
        system.pressure = [pressure * rules.impact_kept for pressure in system.pressure]
        beyond = sum(max(0, bank.fund_loan - rules.own_share * bank.stake) for bank in every.values())
        system.pool = (1 - rules.own_share) * system.stakes - beyond
        live = second_round(live, now, rules, system)
        every |= live
        quarters.append({at: Bank(**{**vars(bank), "npl": sum(bank.npl)}) for at, bank in live.items()})
        live = {at: bank for at, bank in live.items() if not bank.failures}
    return quarters
