"""The model `projection`: every bank through each scenario, with and without feedback, and as a ladder."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np

from aguante.projection import Projection, Rules, Scenario, project_each
from aguante.projection.satellite import FEWEST_QUARTERS
from schemas.marts.base import Result
from schemas.marts.projection import (
    ProjectionLadder,
    ProjectionPaths,
    ProjectionScenarios,
    ProjectionSensitivity,
    ProjectionSummary,
    ProjectionWaterfall,
    Satellites,
)
from schemas.scenarios import BASELINE
from schemas.settings.sections import Settings
from tasks.models.base.declaration import Model, Need
from tasks.models.base.entities import Entities
from tasks.models.base.headlines import Headline
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows, Tables, columns_of, rows_from, stacked
from tasks.models.projection.earnings import FLOWS
from tasks.models.projection.opening import RATIOS, STOCKS, Opening, opening_of
from tasks.models.projection.results import SYSTEM_FIGURES, Results
from tasks.models.projection.satellites import fit_satellites
from tasks.models.projection.scenarios import Case, cases_of
from tasks.models.projection.sensitivity import sensitivity_rows
from tasks.models.projection.wording import scenarios_in_words
from tasks.models.shared.last_year import MONTHS_READ
from tasks.text.messages import listed, message

_OTHER_RUNGS = (0.5, 0.75, 1.25, 1.5)
_MOST_NAMED = 20  # banks that fail in the baseline, each in a finding of its own


def run(inputs: Inputs, log: ModelLog) -> Tables:
    if not (opening := opening_of(inputs, log)):
        return {}
    satellites = inputs.step(fit_satellites, inputs, log)
    cases = cases_of(inputs, log, satellites, opening.banks)
    rules = rules_of(inputs.settings)
    results = Results(inputs, opening, Entities.of(inputs.roster, log.banks))
    _trace_terms(log, opening, rules)

    parts: dict[type[Result], list[Rows]] = defaultdict(list)
    lowest = {}
    projections = project_each(opening.banks, [run for case in cases for run in _runs(case, rules)])
    for case in cases:
        published = next(projections)
        for feedback, projection in ((True, published), (False, next(projections))):
            for mart, rows in results.tables(case, feedback, projection).items():
                parts[mart].append(rows)
        parts[ProjectionLadder].append(_ladder(results, log, case, published, projections))
        parts[ProjectionScenarios].append(case.rows())
        lowest[case.name] = results.of_system(published)[0], published.lowest_ratio
        if case.name == BASELINE:
            _note_failures(log, published)
    if cases[1:] and inputs.settings.projection.sensitivity:
        worst = min(cases[1:], key=lambda case: lowest[case.name][0])
        parts[ProjectionSensitivity].append(
            sensitivity_rows(results, log, worst, rules, satellites, lowest[worst.name])
        )
    return {Satellites: satellites.rows} | {mart: stacked(rows) for mart, rows in parts.items()}


def rules_of(settings: Settings) -> Rules:
    own = settings.projection
    alike = own.model_dump(include={field.name for field in fields(Rules)}, exclude_none=True)
    return Rules(
        **alike,
        **{f"run_{creditor}": share for creditor, share in own.run},
        minimum=settings.solvency.minimum_ratio,
        own_share=settings.fund.own_share,
        exposure_limit=settings.fund.exposure_limit,
    )


def _runs(case: Case, rules: Rules) -> Iterator[tuple[Scenario, Rules]]:
    """With feedback, without it, and then the ladder's other rungs."""
    yield case.scenario, rules
    yield case.scenario, replace(rules, feedback=False)
    for multiple in _OTHER_RUNGS if case.name != BASELINE else ():
        yield case.scenario.times(multiple), rules


def _ladder(
    results: Results, log: ModelLog, case: Case, published: Projection, projections: Iterator[Projection]
) -> Rows:
    multiples = sorted([1.0, *_OTHER_RUNGS])
    records, lowest, failed = [], [], []
    for multiple in multiples:
        rung = published if multiple == 1 or case.name == BASELINE else next(projections)
        records.append(results.of_system(rung))
        lowest.append(rung.lowest_ratio)
        failed.append(rung.failed_quarter)
    if case.name != BASELINE:
        own = {"lowest_ratio": np.transpose(lowest), "failed_quarter": np.transpose(failed)}
        log.trace("own_ladder", log.banks, own, scenario=case.name, multiple=multiples)
    figures = columns_of(SYSTEM_FIGURES, records)
    return rows_from({**figures, "scenario": case.name, "multiple": multiples, "basis": results.basis(case)})


def _trace_terms(log: ModelLog, opening: Opening, rules: Rules) -> None:
    today = opening.banks.today(rules)
    of_terms = ["capital_offset", "rwa_scale", "writeoff", "loan_yield", "security_income", "funding_rate"]
    of_terms += ["fees", "costs", "duration", "loans_due", "funding_due", "wholesale_due", "fx_loans"]
    figures = {name: getattr(today, name) for name in ("other_assets", "insured", "uninsured", "lent")}
    figures |= {name: getattr(today.terms, name) for name in ("other_liabilities", *of_terms)}
    log.trace("projection_terms", log.banks, {name: np.ravel(values) for name, values in figures.items()})


def _note_failures(log: ModelLog, baseline: Projection) -> None:
    failing = np.array(log.banks)[baseline.flows.failures.sum(axis=1) > 0].tolist()
    if len(failing) > _MOST_NAMED:
        log.note("warning", message("projection.many_fail_unshocked", n=len(failing), banks=listed(failing)))
        return
    for bank in failing:
        log.note("warning", message("projection.fails_unshocked"), bank=bank)


def _reads(settings: Settings) -> tuple[Need, ...]:
    own = settings.projection
    return (
        Need("balance", items=STOCKS),
        Need("balance", MONTHS_READ, FLOWS),
        Need("loans"),
        Need("securities"),
        Need("ratios", items=RATIOS),
        Need("interbank"),
        Need("scenarios", 0),
        Need("scenarios", 3),
        Need("series", None, ("system_npl_ratio", "deposit_insurance_fund", own.rate_series)),
        Need("series", None, ("gdp", own.growth_series, *own.drivers)),
        Need("loans", None, for_banks_with="series", departed=True, quarter_ends=FEWEST_QUARTERS),
        Need(
            "ratios",
            None,
            ("npl_ratio",),
            for_banks_with="series",
            departed=True,
            quarter_ends=FEWEST_QUARTERS,
        ),
    )


PROJECTION = Model(
    name="projection",
    reads=_reads,
    settings=(
        "equity_holds_result",
        "projection",
        "solvency.minimum_ratio",
        "fund.own_share",
        "fund.exposure_limit",
        "fund.separate",
    ),
    writes=(
        ProjectionScenarios,
        Satellites,
        ProjectionPaths,
        ProjectionWaterfall,
        ProjectionSummary,
        ProjectionLadder,
        ProjectionSensitivity,
    ),
    run=run,
    steps={"satellite": fit_satellites},
    headlines=(
        Headline(
            "lowest_ratio",
            ProjectionSummary,
            "lowest_ratio",
            style="percent",
            worst="lowest",
            starts_from="first_ratio",
            by=("scenario",),
            where=("feedback", True),
        ),
        Headline(
            "failures",
            ProjectionSummary,
            "failures",
            style="days",
            by=("scenario",),
            where=("feedback", True),
        ),
    ),
    is_system_wide=True,
    in_words=scenarios_in_words,
    version="0.5.0",
)
