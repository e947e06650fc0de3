"""The headline figures that differ between two sets of results."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from schemas.marts.base import ENTITY_KEY
from schemas.tables import table_of
from tasks.models.catalogue import MODELS
from warehouse.connection import Connection
from warehouse.results import read_results

_KEY = [*ENTITY_KEY, "mart", "measure", "detail", "model"]


def headline_figures(connection: Connection, periods: list[str], models: Collection[str]) -> pd.DataFrame:
    """Those in force, one a row."""
    empty = pd.DataFrame(columns=[*_KEY, "figure"]).astype({**dict.fromkeys(_KEY, "str"), "figure": float})
    return pd.concat([empty, *_figures(connection, periods, models)], ignore_index=True)


def _figures(connection: Connection, periods: list[str], models: Collection[str]) -> Iterator[pd.DataFrame]:
    for model in (model for model in MODELS if model.name in models):
        for table in map(table_of, model.writes):
            if table.headlines and len(rows := read_results(connection, table, model.name, periods)):
                parts = [_worded(rows[name]) for name in table.key if name not in ENTITY_KEY]
                detail = list(map(", ".join, zip(*parts, strict=True))) if parts else ""
                labels = rows[list(ENTITY_KEY)].assign(mart=table.name, detail=detail, model=model.name)
                for name in table.headlines:
                    yield labels.assign(measure=name, figure=rows[name].astype(float))


def _worded(key: pd.Series) -> list[str]:
    if key.dtype == bool:
        return [f"{'with' if has else 'without'} {key.name}" for has in key.tolist()]
    return list(map(str, key.tolist()))


def differences(old: pd.DataFrame, new: pd.DataFrame, with_new_rows: bool) -> pd.DataFrame:
    """With `old_value` and `new_value`. The rounding of a sum is no difference."""
    both = old.rename(columns={"figure": "old_value"}).merge(
        new.rename(columns={"figure": "new_value"}), on=_KEY, how="outer" if with_new_rows else "left"
    )
    return both[~np.isclose(both["old_value"], both["new_value"], rtol=1e-9, atol=1e-12, equal_nan=True)]


def largest_first(rows: pd.DataFrame) -> pd.DataFrame:
    """By relative change, taking the measures in turn so that none crowds out the rest."""
    size = (rows["what_if"] - rows["official"]).abs() / rows[["official", "what_if"]].abs().max(axis=1)
    rows = rows.assign(size=size.fillna(0)).sort_values("size", ascending=False, kind="stable")
    return rows.iloc[np.argsort(rows.groupby(["mart", "measure"]).cumcount().to_numpy(), kind="stable")]
