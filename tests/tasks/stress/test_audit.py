"""The audit, beside pandera's own validation of the same declaration."""

import numpy as np
import pandas as pd
import pandera.pandas as pandera
import pyarrow as pa
import pytest
from pandera.config import config_context
from pandera.errors import SchemaError

from schemas.marts import liquidity, solvency
from schemas.marts.market import MarketVar
from schemas.tables import column, table_of
from tasks.stress.audit import AuditError, audited, check_sums
from tests.flows.systems import LAST

SOUND = {
    "period": "2024-05", "date": pd.Timestamp("2024-05-31"), "run_id": "r", "basis": "filed", "level": "bank",
    "entity": ["A", "B"], "bank_group": np.nan, "banks": 1, "banks_expected": 1, "method": "filtered",
    "confidence": 0.99, "horizon_days": 1, "value_at_risk": 1.0, "expected_shortfall": 2.0,
}  # fmt: skip


def test_sound_rows_pass_both():
    rows = pd.DataFrame(SOUND).astype({"bank_group": "str"})
    assert len(MarketVar.validate(rows)) == len(audited(MarketVar, pa.table(rows), {})) == 2


@pytest.mark.parametrize(
    "change",
    [
        {"period": "2024-5"},
        {"entity": ["A", "A"]},
        {"entity": ["A", None]},
        {"method": ["filtered", "other"]},
        {"confidence": [0.5, 1.0]},
        {"confidence": [0.0, 0.5]},
        {"horizon_days": [1, 0]},
        {"value_at_risk": [1, np.nan]},
    ],
    ids=str,
)
def test_what_pandera_refuses_is_refused(change):
    rows = pd.DataFrame(SOUND | change).astype({"bank_group": "str"})
    with pytest.raises(SchemaError):
        MarketVar.validate(rows)
    with pytest.raises(AuditError, match=next(iter(change))):
        audited(MarketVar, pa.table(rows), {})


class AcrossColumns(MarketVar):
    @pandera.dataframe_check
    def tail_is_smaller(cls, rows):
        return rows["expected_shortfall"] < 3 * rows["value_at_risk"]


class AcrossRows(MarketVar):
    @pandera.dataframe_check
    def adds_up_to_two(cls, rows):
        return rows["value_at_risk"].sum() == 2


class OwnColumnCheck(MarketVar):
    @pandera.check("value_at_risk")
    def is_whole(cls, values):
        return values % 1 == 0


class ByLevel(MarketVar):
    @pandera.check("value_at_risk", groupby="level")
    def banks_add_up_to_two(cls, by_level):
        return by_level["bank"].sum() == 2


class AnotherRule(MarketVar):
    value_at_risk: float = column("", in_range={"min_value": 1, "max_value": 2})


class ListedNumbers(MarketVar):
    value_at_risk: float = column("", isin=(0.25, 1.0))


class UniqueColumn(MarketVar):
    expected_shortfall: float = column("", unique=True)


@pytest.mark.parametrize(
    "mart", [AcrossColumns, AcrossRows, OwnColumnCheck, ByLevel, AnotherRule, ListedNumbers, UniqueColumn]
)
def test_any_check_that_a_mart_declares_is_run(mart):
    sound = pd.DataFrame(SOUND).assign(bank_group="g", expected_shortfall=[2.0, 2.5])
    assert len(audited(mart, pa.table(sound), {})) == len(mart.validate(sound)) == 2
    wrong = pd.concat([sound, sound[:1].assign(entity="SECRET", value_at_risk=0.5)], ignore_index=True)
    wrong.loc[0, "value_at_risk"] = 0.25  # so that the fault lies between the extremes
    with pytest.raises(SchemaError):
        mart.validate(wrong)
    with config_context(validation_enabled=False), pytest.raises(AuditError) as refusal:
        audited(mart, pa.table(wrong), {})
    assert "SECRET" not in str(refusal.value)


@pytest.mark.parametrize(
    ("mart", "name"),
    [
        (solvency.Solvency, "ratio"),
        (solvency.Solvency, "stressed_ratio"),
        (liquidity.Lcr, "inflows_counted"),
        (liquidity.Lcr, "lcr"),
        (liquidity.LcrLines, "weighted"),
        (liquidity.Nsfr, "nsfr"),
        (liquidity.CashFlowStress, "position"),
    ],
)
def test_a_row_whose_figures_do_not_add_up_is_refused(simulated, mart, name):
    with simulated.analyst() as results:
        rows = results.sql(f"FROM {table_of(mart).name}").df()
    assert len(audited(mart, pa.table(rows), {})) == len(rows)
    rows.loc[rows.loc[rows["level"] == "system", name].abs().idxmax(), name] *= 1.00001
    with pytest.raises(AuditError, match="fails its check"):
        audited(mart, pa.table(rows), {})


def test_amounts_among_the_indicators_must_add_up_and_ratios_need_not(simulated):
    roster = simulated.in_force().rosters(LAST).current
    with simulated.analyst() as results:
        rows = results.sql("FROM indicators").df()
    check_sums(table_of(solvency.Indicators), pa.table(rows), roster)
    rows.loc[(rows["level"] == "system") & (rows["indicator"] == "gross_loans"), "value"] += 1
    with pytest.raises(AuditError, match="not the sum of its banks"):
        check_sums(table_of(solvency.Indicators), pa.table(rows), roster)


def test_nan_is_refused_where_a_null_would_do():
    rows = pa.table(pd.DataFrame(SOUND).assign(bank_group="g", indicator="npl_ratio"))
    with pytest.raises(AuditError, match="not finite"):
        audited(solvency.Indicators, rows.append_column("value", pa.array([1.0, np.nan])), {})
