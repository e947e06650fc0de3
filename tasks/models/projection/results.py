"""A projection as the rows of its marts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from aguante.arrays import Amounts, ratio
from aguante.projection import Projection
from aguante.projection.outcome import Stocks
from aguante.projection.state import Flows
from schemas.marts.base import own_columns
from schemas.marts.projection import ProjectionPaths, ProjectionSummary, ProjectionWaterfall
from tasks.models.base.entities import Entities
from tasks.models.base.inputs import Inputs
from tasks.models.base.rows import Tables
from tasks.models.projection.opening import Opening
from tasks.models.projection.scenarios import Case
from tasks.models.shared.money_shares import latest

SYSTEM_FIGURES = ("lowest_ratio", "shortfall", "failures", "insurer_loss")


@dataclass(frozen=True)
class Results:
    """What the rows of every scenario share."""

    inputs: Inputs
    opening: Opening
    entities: Entities

    @cached_property
    def _members(self) -> csr_array:
        return csr_array((np.ones(len(self.entities.bank)), (self.entities.entity, self.entities.bank)))

    @cached_property
    def _system(self) -> Amounts:
        """With no bank in the system, as when only cooperatives have filed, it is all of them."""
        is_in = np.array([[self.inputs.roster[bank].in_system for bank in self.entities.banks]], float)
        return is_in if is_in.any() else np.ones_like(is_in)

    def of_system(self, projection: Projection) -> tuple[float, float, int, float]:
        """Its `SYSTEM_FIGURES`."""
        whole = projection.pooled(self._system)
        failures = round(whole.flows.failures.sum())
        return whole.lowest_ratio[0], whole.peak_shortfall[0], failures, whole.flows.insurer_loss.sum()

    def basis(self, case: Case) -> str:
        return "estimated" if case.is_estimated or self.opening.estimated.any() else "filed"

    def tables(self, case: Case, feedback: bool, of_banks: Projection) -> Tables:
        projection = of_banks.pooled(self._members)
        is_bank = np.arange(len(self.entities)) < len(self.entities.banks)
        failed_quarter = np.where(is_bank, projection.failed_quarter, np.nan)
        estimated = self.opening.estimated | case.is_estimated
        labels: dict[str, ArrayLike] = {"scenario": case.name, "feedback": feedback}
        ends = {"first_ratio": projection.ratio[:, 0], "lowest_ratio": projection.lowest_ratio}
        quarter = np.arange(case.scenario.quarters + 1)
        has_row = ~(quarter > failed_quarter[:, np.newaxis])
        paths = labels | {"quarter": quarter} | _paths(projection, is_bank[:, np.newaxis])
        summary = labels | ends | _summary(projection, failed_quarter) | self._context
        return {
            ProjectionPaths: self.entities.rows_by(estimated, has_row, paths),
            ProjectionSummary: self.entities.rows(estimated, summary),
            ProjectionWaterfall: self.entities.rows(estimated, labels | ends | projection.waterfall()),
        }

    @cached_property
    def _context(self) -> dict[str, ArrayLike]:
        roster = self.inputs.roster
        on_file = self.inputs.items(list(roster.members), ["total_assets"])["total_assets"]
        pools = [
            on_file[roster.aggregates[name]].sum() for name in self.entities.names[len(self.entities.banks) :]
        ]
        assets = np.asarray(self.opening.banks.assets)
        is_system = np.array([level == "system" for level, _ in self.entities.names])
        missing: pd.DataFrame = self.opening.missing
        names = missing.columns.to_numpy(object)
        return {
            "fund_resources": self.entities.sum_known(self.opening.banks.stake),
            "insurer_resources": np.where(is_system, latest(self.inputs, "deposit_insurance_fund"), np.nan),
            "asset_share": np.minimum(self.entities.sum(assets) / np.r_[assets, pools], 1),
            "omitted": [",".join(names[flags]) for flags in self.entities.any(missing)],
        }


def _paths(projection: Projection, is_bank: np.ndarray) -> dict[str, ArrayLike]:
    published = own_columns(ProjectionPaths)
    flows = projection.flows
    is_today = np.arange(flows.run.shape[1]) == 0
    columns: dict[str, ArrayLike] = {
        name: getattr(projection.stocks, name) for name in Stocks._fields if name in published
    }
    columns |= {
        name: np.where(is_today, np.nan, getattr(flows, name)) for name in Flows._fields if name in published
    }
    return columns | {
        "ratio": projection.ratio,
        "market_ratio": projection.market_ratio,
        "run": np.where(is_bank, columns["run"], np.nan),
        "failed": np.where(is_bank, flows.failures, np.nan),
    }


def _summary(projection: Projection, failed_quarter: Amounts) -> dict[str, ArrayLike]:
    totals = Flows(*(flow.sum(axis=1) for flow in projection.flows))
    causes = np.array(["capital", "liquidity", None], object)
    return {
        "worst_quarter": projection.worst_quarter,
        "shortfall": projection.peak_shortfall,
        "failures": totals.failures,
        "failed_quarter": failed_quarter,
        "failure_cause": causes[np.where(np.isnan(failed_quarter), 2, totals.illiquid > 0)],
        "fund_drawn": totals.from_fund,
        "fund_loss": totals.fund_loss,
        "payout": totals.payout,
        "insurer_loss": totals.insurer_loss,
        "target_ratio": ratio(totals.insurer_loss, projection.stocks.insured[:, 0]),
    }
