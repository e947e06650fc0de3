"""The projection against a plain loop, and as the banks grow tenfold. The banks are simulated."""

import tracemalloc
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from aguante.projection import Banks, Rules, Scenario, maximum_entropy, project
from benchmarks.measure import Ratio, seconds
from benchmarks.plain_projection import even_exposures, plain_projection

GAPS = np.array([-4, -8, -11, -12, -12, -10, -7, -4]) / 100
STEPS = np.array([0.25, 0.5, 0.75, 1])
SEVERE = Scenario(
    push=-2.5 * GAPS,
    growth_gap=GAPS,
    rate=0.02 * STEPS,
    spread=0.08 * STEPS,
    fx=0.2 * STEPS,
    outflow=[0.05] * 4,
    no_rollover=[0.5] * 4,
)


def simulated_banks(count: int, seed: int = 0) -> Banks:
    """Of all sizes and strengths. About one in ten lacks each kind of asset or funding."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float, *across: int) -> np.ndarray:
        return random.uniform(low, high, (count, *across))

    def part(most: float, *across: int) -> np.ndarray:
        has = (random.random(count) > 0.1) * assets
        return (between(0, most, *across).T * has).T

    assets = np.exp(random.normal(7, 1, count))
    equity = assets * between(0.04, 0.2)
    gross, fair, held = part(0.18, 3), part(0.08, 2), part(0.05, 2)
    npl = gross * between(0, 0.08, 3)
    lent, borrowed, wholesale = part(0.04), part(0.05), part(0.1)
    deposits = 0.98 * assets - equity - borrowed - wholesale
    loans = gross.sum(axis=1)
    return Banks(
        assets,
        assets - equity,
        equity * between(0.9, 1.1),
        assets * between(0.6, 0.9),
        part(0.12),
        deposits,
        gross,
        npl,
        npl * between(0.3, 1.5, 3),
        interest_income=0.025 * loans + 0.005 * assets,
        interest_expense=0.007 * deposits,
        fees=part(0.006),
        provision_expense=part(0.003),
        pretax=assets * between(-0.002, 0.005),
        loan_weights=[1, 1, 0.5],
        fair=fair,
        held=held,
        wholesale=wholesale,
        fx_position=assets * between(-0.02, 0.02),
        fx_loans=loans * between(0, 0.4),
        held_value=held.sum(axis=1) * between(0.9, 1.02),
        duration=between(0.5, 4),
        stake=0.02 * deposits,
        insured=deposits * between(0.2, 0.8),
        loan_interest=0.025 * loans,
        loans_due=loans * between(0.05, 0.4),
        deposits_due=deposits * between(0.3, 0.8),
        wholesale_due=wholesale * between(0.2, 0.8),
        interbank=maximum_entropy(lent, borrowed),
    )


def projection(data: Path | None) -> Iterator[Ratio]:
    """Both sides start from each bank's interbank totals."""

    def ours(banks: Banks) -> object:
        totals = maximum_entropy(banks.interbank.lent, banks.interbank.borrowed)
        return project(replace(banks, interbank=totals), SEVERE)

    def plain(banks: Banks) -> object:
        matrix = even_exposures(banks.interbank.lent, banks.interbank.borrowed)
        return plain_projection(banks, matrix, SEVERE, Rules())

    def megabytes(banks: Banks) -> float:
        tracemalloc.start()
        ours(banks)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        return peak

    few, some, many = map(simulated_banks, (600, 1000, 6000))
    work = "The projection of 1,000 banks, beside a plain loop"
    yield Ratio.speedup(work, seconds(lambda: ours(some), 7), seconds(lambda: plain(some), 3), 50)
    yield Ratio.cost(
        "Its time for 6,000 banks, beside 600",
        seconds(lambda: ours(many), 7),
        seconds(lambda: ours(few), 7),
        10,
    )
    yield Ratio.cost("Its memory, likewise", megabytes(many), megabytes(few), 10, "MB")
