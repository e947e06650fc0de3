"""A release leaves stored results alone unless a model's `version` says that they have changed."""

import json
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest

from schemas.tables import table_of
from tasks.models.catalogue import MODELS

RECORDED = json.loads(Path(__file__).with_name("versions.json").read_text(encoding="utf-8"))


def summary(simulated, model):
    """Its rows, and the sum of their figures on a scale that lets no large one hide the rest."""
    rows = total = 0
    with simulated.analyst() as marts:
        for mart in model.writes:
            table = marts.sql(f"FROM {table_of(mart).name}").to_arrow_table()
            rows += len(table)
            for column in table.columns:
                if pa.types.is_floating(column.type):
                    total += np.nansum(np.arcsinh(column.to_numpy()))
    return [model.version, rows, float(f"{total:.9g}")]


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_results_change_only_with_the_version(simulated, model):
    now = summary(simulated, model)
    cure = f"If its results are meant to change, raise its version, and record in versions.json: {now}"
    version, rows, total = RECORDED.get(model.name, now)
    assert now == [version, rows, pytest.approx(total, rel=1e-6)], cure
