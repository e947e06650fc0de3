"""The columns that results share."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa

from schemas.periods import PERIOD_PATTERN
from schemas.tables import column, table_of

ENTITY_KEY = ("period", "level", "entity")


class Result(pa.DataFrameModel):
    """A row of any model. Whatever check a result declares is applied before it is stored."""

    period: str = column("The month, YYYY-MM", str_matches=PERIOD_PATTERN)
    date: pd.Timestamp = column("The month's last day")
    run_id: str = column("The run that computed the row; see runs")
    basis: str = column(
        "estimated if the row rests on an assumption, else filed", isin=("filed", "estimated")
    )

    class Config:
        coerce = True


class EntityResult(Result):
    level: str = column("bank, group or system", isin=("bank", "group", "system"))
    entity: str = column("The bank, the group, or system")
    bank_group: str = column("The group of a bank, in this period", nullable=True)
    banks: int = column("How many banks the row covers", ge=0)
    banks_expected: int = column(
        "Those, and the ones that have filed before, are due again and have not ended", ge=0
    )


class SystemResult(Result):
    """A row that adds up the banks, and has no entity. One bank's explanation leaves it out."""


def identity(statement: str) -> Callable[[Any], Any]:
    """A check across a mart's columns."""
    return pa.dataframe_check(error=statement, ignore_na=False)


def is_sum(total: pd.Series, *parts: pd.Series) -> pd.Series:
    """Whether `total` is the sum of the parts, but for rounding. A row with a NULL among them passes."""
    terms = np.array([total, *parts], float)
    return pd.Series(
        ~(np.abs(terms[0] - terms[1:].sum(axis=0)) > 1e-9 * np.abs(terms).sum(axis=0) + 1e-300), total.index
    )


def own_columns(mart: type[EntityResult]) -> list[str]:
    return table_of(mart).column_names[len(table_of(EntityResult).columns) :]


class ModelStatus(EntityResult):
    """One row a model and entity: whether it has results, and why not."""

    model: str = column("The model")
    status: str = column(
        "ok; skipped for want of fit inputs; failed where they contradict each other or the code broke",
        isin=("ok", "skipped", "failed"),
    )
    reason: str = column("Why there is no result, or what or whom it leaves out; else empty")
    reason_key: str = column(
        "Which reason it is, whatever its wording; NULL if there is none, or it was stored in format 1",
        nullable=True,
    )
    reason_values: str = column("The names and figures that fill it in, as JSON", nullable=True)

    class Config:
        name = "model_status"
        unique = (*ENTITY_KEY, "model")
