"""What only a bank's or a series' whole history in a table shows."""

import numpy as np
import pandas as pd

from aguante.monthly import months_of
from schemas.findings import Finding
from schemas.forms import MONTHLY_FORMS, SERIES_ROLES
from tasks.read.sheet import Parsed
from tasks.text.messages import listed, message


def drop_blank_ends(parsed: Parsed) -> None:
    """Rows with no figure, in the months before a bank's first or after its last, are only a grid's."""
    form, rows = parsed.form, parsed.rows
    figures = [column.name for column in form.columns if column.cell == "number"]
    if not (form.name in MONTHLY_FORMS and figures) or not rows[figures[0]].hasnans:
        return
    if not (is_blank := rows[figures].isna().all(axis=1)).any():
        return
    is_blank &= ~rows.index.isin([fault.index for fault in parsed.faults])
    whose = [rows[name] for name in (form.subject, "ratio") if name in rows]
    months = pd.Series(pd.factorize(rows["period"], sort=True)[0], rows.index).where(rows["period"].notna())
    filed = months.mask(is_blank).groupby(whose)
    is_outside = is_blank & ((months < filed.transform("min")) | (months > filed.transform("max")))
    if is_outside.any():
        banks = listed(rows.loc[is_outside, form.subject].unique())
        note = message("read.blank_ends", n=int(is_outside.sum()), banks=banks)
        parsed.findings.append(
            Finding("info", note, sheet=parsed.sheet, row=int(rows["row"][is_outside].min()))
        )
        parsed.rows = rows[~is_outside]


def move_to_period_ends(parsed: Parsed) -> None:
    """A quarter or a year that is dated on its first day would be known before it had passed."""
    rows = parsed.rows
    if parsed.form.name != "series":
        return
    dated = rows.dropna(subset=["date", "series"])
    begins_quarter = dated["date"].dt.is_quarter_start.groupby(dated["series"]).transform("all")
    moved = []
    for name, days in dated[begins_quarter].groupby("series", sort=False)["date"]:
        gaps = np.diff(np.unique(months_of(days)))
        are_years = len(gaps) > 1 and days.dt.is_year_start.all()
        if are_years or 2 * (gaps == 3).sum() > len(gaps):
            parsed.rows.loc[days.index, "date"] = days + pd.offsets.MonthEnd(12 if are_years else 3)
            moved.append(name)
    if moved:
        note = message("read.moved_to_period_end", names=listed(moved))
        parsed.findings.append(Finding("info", note, sheet=parsed.sheet))


def keep_sheets_apart(parts: list[Parsed]) -> list[Finding]:
    """A series that has other figures for the same days in another sheet takes each sheet's name.

    Sheets that only continue one another stay one series.
    """
    series = [part for part in parts if part.form.name == "series" and len(part.rows)]
    if len({part.sheet for part in series}) < 2:
        return []
    rows = pd.concat([part.rows.assign(part=at) for at, part in enumerate(series)]).dropna(subset="date")
    is_repeat = rows.duplicated(["series", "date", "value"]) & ~rows.duplicated(["series", "date", "part"])
    spans = rows[~is_repeat].groupby(["series", "part"])["date"].agg(["min", "max"]).sort_values("min")
    overlaps = spans["min"] <= spans["max"].groupby("series").transform(lambda ends: ends.cummax().shift())
    apart = list(spans.index[overlaps].unique("series"))
    for at, part in enumerate(series):
        names = part.rows["series"]
        repeats = rows.index[is_repeat & (rows["part"] == at) & ~rows["series"].isin(apart)]
        part.rows = part.rows.assign(series=names.mask(names.isin(apart), names + f" ({part.sheet})")).drop(
            repeats
        )
        part.faults = [fault for fault in part.faults if fault.index not in repeats]
    note = message("read.apart_by_sheet", names=listed(apart))
    return [Finding("warning" if set(apart) & set(SERIES_ROLES) else "info", note)] if apart else []
