"""The first part of `status`: who has filed for a period, and who has not."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from schemas.forms import MONTHLY_FORMS
from schemas.names import counted, listing
from schemas.periods import latest_due
from tasks.inputs.in_force import InForce
from tasks.publish.absences import absent_from, calendar_notices, notices_among
from tasks.text.bank_labels import BankLabels
from tasks.text.console import print_result, print_table

_MOST_NAMES = 100


@dataclass(frozen=True)
class _Absent:
    """The `dropped` are not among the `missing`. `notices` tell of late groups and quarterly filers."""

    missing: set[str]
    dropped: set[str]
    late_groups: set[str | None]
    notices: list[str]


def show_filers(records: Mapping[str, pd.DataFrame], in_force: InForce | None, period: str | None) -> None:
    """Without `in_force`, who is missing is as it was last published."""
    filings = records["filings"]
    filings = filings[filings["form"].isin(MONTHLY_FORMS) & (filings["status"] == "loaded")]
    if filings.empty:
        print_result("No bank has filed a monthly form.")
        return
    period = period or (in_force and in_force.register.latest_period()) or filings["period"].max()
    labels = BankLabels(records["banks"])
    now, earlier = filings[filings["period"] == period], filings[filings["period"] < period]
    filed = sorted(now["bank"].unique())
    names = _some(labels.of(filed))
    print_result(f"Filed for {period}: {counted(len(filed), 'bank')}. {names}".rstrip())
    last = earlier.groupby("bank")["period"].max()
    _show_forms(now, earlier.merge(last[last.index.isin(filed)].reset_index()), labels)

    if in_force is None and period not in set(records["periods"]["period"]):
        print_result(f"{period} is not published, so ask again later for who is missing.")
        return
    absent = _absent(in_force, period, labels) if in_force else _as_published(records, period)
    missing = absent.missing | _never_filed(records["banks"], filings, period, absent.late_groups)

    def with_last(banks: set[str]) -> list[str]:
        return [
            labels(bank) + (f" (last filed {last[bank]})" if bank in last else "") for bank in sorted(banks)
        ]

    if missing:
        print_result(f"Not filed for {period}: {listing(with_last(missing), len(missing))}")
    if absent.dropped:
        print_result(
            f"Not filed for {period}, and taken to have ended, since the bulletin has dropped them: "
            f"{_some(with_last(absent.dropped))}"
        )
    for notice in absent.notices:
        print_result(notice)
    if not (missing or absent.dropped):
        print_result("No other bank is missing." if absent.late_groups else "No bank is missing.")


def _some(names: list[str]) -> str:
    """All of them or, if they are too many to read, the first few."""
    return listing(names, _MOST_NAMES) if len(names) <= _MOST_NAMES else listing(names)


def _show_forms(now: pd.DataFrame, before: pd.DataFrame, labels: BankLabels) -> None:
    """`before` has the previous filings of the banks that have filed now."""
    rows = []
    for form in MONTHLY_FORMS:
        filers, earlier = (set(rows.loc[rows["form"] == form, "bank"]) for rows in (now, before))
        if filers or earlier:
            rows.append([form, f"{len(filers):,}", _some(labels.of(sorted(earlier - filers)))])
    if rows:
        print_table(["form", "banks", "filed it last time, and now only other forms"], rows, right=[1])


def _absent(in_force: InForce, period: str, labels: BankLabels) -> _Absent:
    absent = absent_from(in_force, period)
    notices = [notice.text for notice in calendar_notices(absent, labels)]
    return _Absent(set(absent.missing), set(absent.dropped), set(absent.late.values()), notices)


def _as_published(records: Mapping[str, pd.DataFrame], period: str) -> _Absent:
    signals, findings = (
        rows[rows["period"] == period] for rows in (records["watchlist"], records["findings"])
    )
    missing = signals.loc[signals["signal"] == "missing_filing", "entity"]
    return _Absent(set(missing), set(), set(), list(notices_among(findings)["message"]))


def _never_filed(banks: pd.DataFrame, filings: pd.DataFrame, period: str, late: set[str | None]) -> set[str]:
    """Those that are only listed, and would be due. No total expects them yet."""
    is_due = ~(banks["until"].astype("str") < period) & ~banks["bank_group"].isin(late)
    if latest_due(period, "quarterly") != period:
        is_due &= banks.get("frequency") != "quarterly"
    return set(banks.loc[is_due, "bank"]) - set(filings["bank"].unique())
