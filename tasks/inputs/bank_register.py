"""Who the banks are in each period: their groups, and whether they have filed or were expected to."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from schemas.names import name_key
from schemas.periods import month_number, shift
from schemas.settings.history import SettingsHistory
from tasks.inputs.roster import Member, Roster


@dataclass(frozen=True)
class Rosters:
    """The banks that filed in the period, or in the one before and have not ended.

    `with_delisted` adds those that have ever had prices and have not ended.
    """

    current: Roster
    with_delisted: Roster


@dataclass(frozen=True)
class BankRegister:
    """`listed` is the `banks` form in force; `filers` has period, bank, form and status."""

    listed: pd.DataFrame
    filers: pd.DataFrame
    spellings: pd.DataFrame
    settings_history: SettingsHistory

    @cached_property
    def _by_date(self) -> pd.DataFrame:
        """Undated rows first, then by period. Each group keeps its first spelling."""
        rows = self.listed.sort_values(["file_id", "row"])
        key = rows["bank_group"].map(name_key, na_action="ignore").astype("str")
        rows = rows.assign(bank_group=rows["bank_group"].groupby(key, dropna=False).transform("first"))
        return rows.sort_values("period", na_position="first", kind="stable")

    def attributes(self, period: str | None = None) -> pd.DataFrame:
        """Each bank's name, bank_group and until: the latest that any row gives by then."""
        rows = self._by_date
        rows = rows if period is None else rows[~(rows["period"] > period)]
        return rows.groupby("bank")[["name", "bank_group", "until"]].last().astype("str")

    def periods(self) -> list[str]:
        """Those with bank data."""
        return sorted(self._loaded["period"].unique())

    def latest_period(self) -> str | None:
        """Prices run ahead of the filings, so they count only where there is nothing else."""
        monthly = self._loaded[self._loaded["form"] != "prices"]
        return max((monthly if len(monthly) else self._loaded)["period"], default=None)

    @cached_property
    def _loaded(self) -> pd.DataFrame:
        return self.filers[self.filers["status"] == "loaded"]

    @cached_property
    def _months(self) -> list[int]:
        return [month_number(period) for period in self.periods()]

    def periods_between(self, first: int, last: int) -> int:
        return bisect_right(self._months, last) - bisect_left(self._months, first)

    @cached_property
    def _filed(self) -> dict[tuple[str, str], dict[str, list[str]]]:
        """By period and status, each bank's forms."""
        filed: dict[tuple[str, str], dict[str, list[str]]] = {}
        columns = (self.filers[name].tolist() for name in ("period", "status", "bank", "form"))
        for period, status, bank, form in zip(*columns, strict=True):
            filed.setdefault((period, status), {}).setdefault(bank, []).append(form)
        return filed

    @cached_property
    def _listed_since(self) -> dict[str, str]:
        return dict(self._loaded[self._loaded["form"] == "prices"].groupby("bank")["period"].min())

    @cached_property
    def _files(self) -> dict[int, str]:
        return self.listed["period"].fillna("").groupby(self.listed["file_id"]).min().to_dict()

    @cached_property
    def _eras(self) -> tuple[list[str], dict[int, tuple[dict[str, str], dict[str, str]]]]:
        """The periods in which the `banks` form changes, and room for what holds between them."""
        return sorted(self.listed["period"].dropna().unique()), {}

    def _groups_and_ends(self, period: str) -> tuple[dict[str, str], dict[str, str]]:
        starts, known = self._eras
        if (era := bisect_right(starts, period)) not in known:
            attributes = self.attributes(period)
            known[era] = attributes["bank_group"].dropna().to_dict(), attributes["until"].dropna().to_dict()
        return known[era]

    def groups(self, period: str) -> dict[str, str]:
        return self._groups_and_ends(period)[0]

    def overstayed(self, period: str) -> dict[str, str]:
        """The banks that have filed for a period after their last, each with that."""
        ends = self._groups_and_ends(period)[1]
        filed = self._filed.get((period, "loaded"), {})
        return {bank: ends[bank] for bank in filed if ends.get(bank, period) < period}

    def rosters(self, period: str) -> Rosters:
        settings = self.settings_history.at(period).settings
        groups, ends = self._groups_and_ends(period)
        now, rejected = (self._filed.get((period, status), {}) for status in ("loaded", "rejected"))
        before = self._filed.get((shift(period, -1), "loaded"), {})
        outside = {name_key(group) for group in settings.outside_system}
        left_out = {group for group in set(groups.values()) if name_key(group) in outside}
        has_forms = any(forms != ["prices"] for forms in now.values())

        def member(bank: str) -> Member:
            is_expected = bank in before and ends.get(bank, period) >= period
            has_lapsed = has_forms and now.get(bank) == ["prices"] and before.get(bank) != ["prices"]
            group = groups.get(bank)
            refused = tuple(rejected.get(bank, ()))
            is_missing = is_expected and (bank not in now or has_lapsed)
            return Member(group, group not in left_out, bank in now, is_expected, is_missing, refused)

        banks = {*now, *rejected, *(bank for bank in before if ends.get(bank, period) >= period)}
        listed = {
            bank for bank, since in self._listed_since.items() if since <= period <= ends.get(bank, period)
        }
        files = frozenset(file_id for file_id, since in self._files.items() if since <= period)
        current = Roster({bank: member(bank) for bank in sorted(banks)}, files)
        if listed <= banks:
            return Rosters(current, current)
        return Rosters(current, Roster({bank: member(bank) for bank in sorted(banks | listed)}, files))

    def bank_list(self) -> pd.DataFrame:
        """The `banks` mart."""
        banks = pd.Index(sorted({*self.listed["bank"], *self._loaded["bank"]}), name="bank", dtype="str")
        rows = self.attributes().reindex(banks)
        known = {name_key(bank): entry.name for bank, entry in self.settings_history.registry.banks.items()}
        rows["name"] = rows["name"].fillna(banks.to_series().map(name_key).map(known).astype("str"))
        declared = self.listed.assign(spelling=self.listed["aliases"].str.split("|")).explode("spelling")
        others = pd.concat([self.spellings, declared[["bank", "spelling"]].dropna().astype("str")])
        others = others.assign(spelling=others["spelling"].str.strip()).drop_duplicates()
        others = others[(others["spelling"] != others["bank"]) & (others["spelling"] != "")]
        rows["aliases"] = others.groupby("bank")["spelling"].agg("|".join).reindex(banks).astype("str")
        return rows.reset_index()
