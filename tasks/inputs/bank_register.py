"""Who the banks are in each period: their groups, and whether they have filed or were expected to."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from aguante.arrays import Flags
from schemas.forms import ENDINGS
from schemas.names import name_key
from schemas.periods import latest_due, month_number, period_of, shift
from schemas.settings.history import SettingsHistory
from tasks.inputs.attendance import NEVER, Attendance, Standing
from tasks.inputs.roster import Member, Roster
from tasks.text.bank_labels import is_code


@dataclass(frozen=True)
class Rosters:
    """The banks that filed in the period, and those that are missing from it.

    `with_delisted` adds those that have ever had prices and have not ended.
    """

    current: Roster
    with_delisted: Roster


@dataclass(frozen=True)
class _Era:
    """What the `banks` form says between two of its changes, by bank."""

    groups: dict[str, str]
    ends: dict[str, str]
    frequencies: dict[str, str]
    once_quarterly: set[str]


@dataclass(frozen=True)
class BankRegister:
    """`listed` and `events` are forms in force. `filers` and `bulletins` are as `Attendance` takes them."""

    listed: pd.DataFrame
    filers: pd.DataFrame
    bulletins: pd.DataFrame
    events: pd.DataFrame
    spellings: pd.DataFrame
    settings_history: SettingsHistory

    @cached_property
    def _attendance(self) -> Attendance:
        return Attendance(self.filers, self.bulletins)

    @cached_property
    def _banks(self) -> pd.Index:
        """Those that have filed or are listed."""
        return self._attendance.banks.union(self.listed["bank"].unique()).sort_values().rename("bank")

    @cached_property
    def _by_date(self) -> pd.DataFrame:
        """The pack's rows, the undated, and then the rest by period. Each group keeps its first spelling."""
        known = {name_key(bank): entry for bank, entry in self.settings_history.registry.banks.items()}
        entries = ((bank, known.get(name_key(bank))) for bank in (self._banks if known else ()))
        of_pack = pd.DataFrame(
            [(bank, entry.name, entry.group) for bank, entry in entries if entry],
            columns=["bank", "name", "bank_group"],
            dtype="str",
        )
        listed = self.listed.sort_values(["file_id", "row"])
        rows = pd.concat([listed.assign(layer=1), of_pack.assign(layer=0)], ignore_index=True)
        groups = rows["bank_group"]
        key = groups.map({group: name_key(group) for group in groups.dropna().unique()}).astype("str")
        rows = rows.assign(bank_group=groups.groupby(key, dropna=False).transform("first"))
        return rows.sort_values(["layer", "period"], na_position="first", kind="stable")

    def _rows_by(self, period: str | None) -> pd.DataFrame:
        return self._by_date if period is None else self._by_date[~(self._by_date["period"] > period)]

    def attributes(self, period: str | None = None) -> pd.DataFrame:
        """Each bank's name, bank_group, until and frequency: the latest that any row gives by then."""
        columns = ["name", "bank_group", "until", "frequency"]
        return self._rows_by(period).groupby("bank")[columns].last().astype("str")

    def periods(self) -> list[str]:
        """Those with bank data."""
        return list(map(period_of, self._months))

    def statement_periods(self) -> list[str]:
        """Those with more than prices or a bulletin's ratios."""
        return [period_of(month) for month in self._attendance.statement_months.tolist()]

    def latest_period(self) -> str | None:
        """Prices and a bulletin's ratios may run ahead, so they count only where there is nothing fuller."""
        attendance = self._attendance
        for months in (attendance.statement_months, attendance.ratio_months):
            if len(months):
                return period_of(int(months[-1]))
        return max(self.periods(), default=None)

    def is_between_quarters(self, period: str) -> bool:
        """Whether the workspace is quarterly, and this a month in between that has nothing but prices."""
        attendance = self._attendance
        return latest_due(
            period, self.settings_history.at(period).settings.frequency
        ) != period and month_number(period) not in (*attendance.statement_months, *attendance.ratio_months)

    @cached_property
    def _loaded(self) -> pd.DataFrame:
        return self.filers[self.filers["status"] == "loaded"]

    @cached_property
    def _months(self) -> list[int]:
        return sorted(map(month_number, self._loaded["period"].unique()))

    def periods_between(self, first: int, last: int) -> int:
        return bisect_right(self._months, last) - bisect_left(self._months, first)

    def quarter_ends_until(self, last: int) -> int:
        return sum(month % 3 == 2 for month in self._months if month <= last)

    @cached_property
    def _by_period(self) -> dict[str, np.ndarray]:
        return self.filers.groupby("period").indices

    def _filed(self, period: str, status: str) -> dict[str, list[str]]:
        """Each bank's forms."""
        rows = self.filers.take(self._by_period.get(period, []))
        filed: dict[str, list[str]] = {}
        for own, bank, form in zip(
            *(rows[name].tolist() for name in ("status", "bank", "form")), strict=True
        ):
            if own == status:
                filed.setdefault(bank, []).append(form)
        return filed

    @cached_property
    def _changes(self) -> pd.Series:
        """By the period from which it holds, a sum of hashes of what the rosters take beyond the filings."""
        said = self._by_date[["period", "bank", "bank_group", "until", "frequency", "layer"]]
        unknown = self.bulletins[self._attendance.banks.get_indexer(self.bulletins["bank"]) < 0]
        sums = [
            pd.util.hash_pandas_object(rows, index=False).groupby(rows["period"].fillna("").to_numpy()).sum()
            for rows in (said, unknown)
        ]
        return pd.concat(sums).sort_index()

    def stamp(self, period: str) -> str:
        return str(self._changes.to_numpy()[: self._changes.index.searchsorted(period, "right")].sum())

    @cached_property
    def _listed_since(self) -> dict[str, str]:
        return dict(self._loaded[self._loaded["form"] == "prices"].groupby("bank")["period"].min())

    @cached_property
    def _files(self) -> dict[int, str]:
        return self.listed["period"].fillna("").groupby(self.listed["file_id"]).min().to_dict()

    @cached_property
    def _eras(self) -> tuple[list[str], dict[int, _Era]]:
        """The periods in which the `banks` form changes, and room for what holds between them."""
        return sorted(self.listed["period"].dropna().unique()), {}

    def _era(self, period: str) -> _Era:
        starts, known = self._eras
        if (era := bisect_right(starts, period)) not in known:
            attributes = self.attributes(period)
            rows = self._rows_by(period)
            known[era] = _Era(
                attributes["bank_group"].dropna().to_dict(),
                attributes["until"].dropna().to_dict(),
                attributes["frequency"].dropna().to_dict(),
                set(rows.loc[rows["frequency"] == "quarterly", "bank"].unique()),
            )
        return known[era]

    def groups(self, period: str) -> dict[str, str]:
        return self._era(period).groups

    def overstayed(self, period: str) -> dict[str, str]:
        """The banks that have filed for a period after their last, each with that."""
        ends = self._era(period).ends
        filed = self._filed(period, "loaded")
        return {bank: ends[bank] for bank in filed if ends.get(bank, period) < period}

    @cached_property
    def _filers(self) -> list[str]:
        return self._attendance.banks.tolist()

    def _standing(self, period: str) -> Standing:
        usual = self.settings_history.at(period).settings.frequency
        frequencies = self._era(period).frequencies
        is_quarterly = np.array([frequencies.get(bank, usual) == "quarterly" for bank in self._filers], bool)
        return self._attendance.standing(month_number(period), is_quarterly)

    def _those(self, flags: np.ndarray) -> set[str]:
        return {self._filers[at] for at in np.flatnonzero(flags).tolist()}

    def _quarterly(self, period: str, banks: set[str]) -> frozenset[str]:
        """Those that file quarterly, or once did."""
        era = self._era(period)
        so_far = (dated.settings for dated in self.settings_history.dated if dated.start <= period)
        was_usual = any(settings.frequency == "quarterly" for settings in so_far)
        return frozenset(
            (banks & era.once_quarterly) | (banks - era.frequencies.keys() if was_usual else set())
        )

    def _late(self, period: str, missing: set[str], filed: set[str]) -> set[str]:
        """The missing banks of each group that publishes later and has not `filed` at all."""
        later = {name_key(group) for group in self.settings_history.at(period).settings.publishes_later}
        groups = self.groups(period)
        silent = {group for group in set(groups.values()) if name_key(group) in later}
        silent -= {groups.get(bank) for bank in filed} if silent else set()
        return {bank for bank in missing if groups.get(bank) in silent}

    @cached_property
    def _endings(self) -> pd.DataFrame:
        return self.events[self.events["kind"].isin(ENDINGS)]

    def _ended_by_event(self, month: int, standing: Standing) -> Flags:
        """By filer, whether it has failed, merged or left by this month, and has not filed since."""
        ended = self._endings[self._endings["month"] <= month].groupby("bank")["month"].max()
        return ended.reindex(self._attendance.banks).to_numpy(float) >= standing.last

    def rosters(self, period: str) -> Rosters:
        settings = self.settings_history.at(period).settings
        month = month_number(period)
        groups = self.groups(period)
        standing = self._standing(period)
        now, rejected = (self._filed(period, status) for status in ("loaded", "rejected"))
        outside = {name_key(group) for group in settings.outside_system}
        left_out = {group for group in set(groups.values()) if name_key(group) in outside}
        ended = {bank for bank, until in self._era(period).ends.items() if until < period}
        ended |= self._those(self._ended_by_event(month, standing))
        ended |= self._those((standing.dropped < month) & ~standing.has_statements)
        expected = self._those(standing.is_expected) - ended
        missing = self._those(standing.is_missing) - ended
        late = self._late(period, missing, self._those(standing.has_statements) | rejected.keys())
        missing -= late
        between = (
            self._those((standing.due > month) & (standing.due < NEVER) & ~standing.has_statements) - ended
        )

        def member(bank: str) -> Member:
            group = groups.get(bank)
            refused = tuple(rejected.get(bank, ()))
            return Member(
                group, group not in left_out, bank in now, bank in expected, bank in missing, refused
            )

        def members(banks: set[str]) -> dict[str, Member]:
            return {bank: member(bank) for bank in sorted(banks)}

        banks = {*now, *rejected, *missing}
        absent = sorted(missing | late | between)
        last = standing.last[self._attendance.banks.get_indexer(absent)].tolist()
        previous = max((earlier for earlier in self._months if earlier < month), default=0)
        current = Roster(
            members(banks),
            frozenset(file_id for file_id, since in self._files.items() if since <= period),
            late=members(late),
            between=members(
                {bank for bank in between - rejected.keys() if now.get(bank, ["prices"]) == ["prices"]}
            ),
            last_filed=dict(zip(absent, map(period_of, last), strict=True)),
            dropped=frozenset(missing & self._those(standing.dropped == month) - rejected.keys()),
            missing_before=frozenset(missing & self._those(standing.due <= previous)),
            quarterly=self._quarterly(period, self._those(standing.is_known)),
            frequency=settings.frequency,
        )
        listed = {bank for bank, since in self._listed_since.items() if since <= period} - ended
        return Rosters(
            current, current if listed <= banks else replace(current, members=members(banks | listed))
        )

    def _gone_for_good(self) -> pd.Series:
        """The last period of each bank that an event or a bulletin has ended, and that has not come back."""
        standing = self._standing(shift(max(self.periods(), default="2000-01"), 1))
        is_gone = (standing.dropped < NEVER) | self._ended_by_event(NEVER, standing)
        ends = self._endings.groupby("bank")["month"].max() - 1  # for a bank that is only listed
        last = pd.Series(standing.last[is_gone], self._attendance.banks[is_gone])
        last = pd.concat([last, ends[self._attendance.banks.get_indexer(ends.index) < 0]])
        return pd.Series(map(period_of, last.tolist()), last.index, "str")

    def bank_list(self) -> pd.DataFrame:
        """The `banks` mart. A bank that a bulletin shows by its name has that name."""
        banks = self._banks
        rows = self.attributes().reindex(banks)
        named = [bank for bank in self._attendance.in_bulletins if not is_code(bank)]
        rows["name"] = rows["name"].fillna(pd.Series(named, named, "str"))
        rows["until"] = rows["until"].fillna(self._gone_for_good())
        rows["frequency"] = rows["frequency"].fillna(self.settings_history.latest.frequency)
        declared = self.listed.assign(spelling=self.listed["aliases"].str.split("|")).explode("spelling")
        others = pd.concat([self.spellings, declared[["bank", "spelling"]].dropna().astype("str")])
        others = others.assign(spelling=others["spelling"].str.strip()).drop_duplicates()
        others = others[(others["spelling"] != others["bank"]) & (others["spelling"] != "")]
        rows["aliases"] = others.groupby("bank")["spelling"].agg("|".join).reindex(banks).astype("str")
        return rows.reset_index()
