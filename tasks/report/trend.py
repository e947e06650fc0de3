"""The whole's ratios over time: its median bank's, which takes no weights, and its own where it has one."""

from collections.abc import Iterator

import pandas as pd

from schemas.periods import last_day, month_number, shift
from tasks.models.indicators.model import INDICATORS
from tasks.report import drawing
from tasks.report.changes import with_kinds
from tasks.report.drawing import Chart, finished
from tasks.report.published import Published, star

_RATIOS = ("capital_ratio", "npl_ratio")
_FEWEST_PERIODS = 3
_LEAST_SHARE = 0.5  # of the banks, for a period to have a point


def trend_charts(report: Published) -> Iterator[Chart]:
    say = report.say
    for name in _RATIOS:
        banks, pooled = _history(report, name)
        if banks["period"].nunique() < _FEWEST_PERIODS:
            continue
        low, median, high = (
            _dated(report, banks.groupby("period")["value"].quantile(share)) for share in (0.25, 0.5, 0.75)
        )
        named = [(say("chart_word.middle_bank") + star(banks["basis"].iloc[0]), median)]
        if len(pooled):
            label = report.name(*report.whole) + star(pooled["basis"].iloc[0])
            named.append((label, _dated(report, pooled.set_index("period")["value"])))
        axes = drawing.plane(say, "percent", "")
        axes.fill_between(median.index, low, high, color=drawing.GREY, alpha=0.35, linewidth=0)
        drawing.curves(axes, named)
        drawing.over_time(axes)
        yield finished(f"trend_{name}", axes.figure)


def _history(report: Published, name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The banks' rows and the whole's, each of one basis. A filed ratio counts, run or not."""
    rows = report.history["indicators"]
    rows = with_kinds(INDICATORS, rows[rows["indicator"] == name].dropna(subset="value"), rows)
    stated = report.history["form_ratios"].reindex(columns=["period", "bank", "ratio", "value", "basis"])
    stated = stated[stated["ratio"] == name].rename(columns={"bank": "entity"})
    groups = report.marts["banks"].set_index("bank")["bank_group"]
    stated = stated.assign(level="bank", kind=stated["basis"], bank_group=stated["entity"].map(groups))
    banks = pd.concat([report.in_whole(rows), report.in_whole(stated)]).drop_duplicates(
        ["period", "entity", "basis"]
    )
    counts = banks.groupby(["period", "basis"])["entity"].transform("size")
    fewest = _LEAST_SHARE * counts.max()
    pooled = report.of_whole(rows)
    return _of_one_basis(banks[counts >= fewest]), _of_one_basis(pooled[pooled["banks"] >= fewest])


def _of_one_basis(rows: pd.DataFrame) -> pd.DataFrame:
    """That of the most periods; on a tie, the latest."""
    periods = rows.sort_values("period", ascending=False).groupby("kind", sort=False)["period"].nunique()
    return rows[rows["kind"] == periods.idxmax()] if len(rows) else rows


def _dated(report: Published, values: pd.Series) -> pd.Series:
    """With a gap wherever a period is missing."""
    months = [month_number(period) - month_number(values.index.min()) for period in values.index]
    steps = range(0, max(months) + 1, report.step(*report.whole))
    periods = [shift(values.index.min(), month) for month in sorted({*steps, *months})]
    return values.reindex(periods).set_axis(pd.DatetimeIndex(map(last_day, periods)))
