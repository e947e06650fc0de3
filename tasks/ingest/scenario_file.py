"""The file that `project` is given: a table of scenarios, or settings that have some."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from schemas.errors import AguanteError, UsageError
from schemas.identity import BankNames
from schemas.names import listing
from schemas.periods import shift
from schemas.scenarios import MOST_QUARTERS
from schemas.settings.base import enabled
from schemas.settings.history import Overlay, SettingsHistory, laid_over, name_of, read_what_if, with_what_if
from schemas.settings.sections import Settings
from tasks.ingest.arrivals import Arrival, find_arrivals
from tasks.ingest.contents import content_of
from tasks.ingest.load import new_file
from tasks.read.sheet import Options
from tasks.text.console import print_notice
from tasks.text.grouping import grouped
from tasks.validate.files import FileReading, read_file
from warehouse.connection import Connection
from warehouse.loading import Attempt, Load, next_file_id, store_loads
from warehouse.scratch import forget_scenarios
from warehouse.temporary import temporary_folder

_OPTIONS = Options(form="scenarios")
_UNNAMED = "scenario"


@dataclass(frozen=True)
class ScenarioFile:
    """`lengths` has each `scenario`, its `quarters`, and the `period` from which it starts, if it has one."""

    name: str
    lengths: pd.DataFrame
    settings: Overlay | None = None
    table: tuple[Arrival, str, FileReading] | None = None

    @classmethod
    def read(
        cls, given: Overlay | pd.DataFrame, settings_history: SettingsHistory, period: str | None
    ) -> "ScenarioFile":
        """It is refused whole for any error. A notebook may give the table, or the settings, themselves."""
        if isinstance(given, pd.DataFrame):
            with temporary_folder(None) as folder:
                given.to_csv(
                    path := folder / f"{_UNNAMED}.csv", index=any(given.index.names), float_format="%.12f"
                )
                return cls.read(path, settings_history, period)
        if isinstance(given, dict):
            is_settings = any(str(key).partition(".")[0] in (*Settings.model_fields, "from") for key in given)
            given = given if is_settings else {"projection": {"scenarios": {_UNNAMED: given}}}
        elif not given.is_file():
            raise UsageError(f"{given} is not a file. Check the path.")
        if isinstance(given, dict) or given.suffix.lower() == ".toml":
            return cls._of_settings(given, settings_history, period or "9999-12")
        path = given
        [file] = find_arrivals([path], None).files
        content = content_of(file)
        reading = read_file(
            path.name, content.data, _OPTIONS, BankNames(settings_history.registry), settings_history
        )
        if errors := [finding for finding in grouped(reading.findings) if finding.severity == "error"]:
            raise AguanteError("\n".join(finding.located for finding in errors))
        rows = next((filed.rows for filed in reading.filed or () if filed.form.name == "scenarios"), None)
        if rows is None:
            raise AguanteError(
                f"{path} holds no scenario. Give it a column quarter and one for each variable, as in the "
                "workspace's templates/example-scenario.csv."
            )
        lengths = rows.groupby(["scenario", "period"], dropna=False, as_index=False).agg(
            quarters=("quarter", "max")
        )
        return cls(path.name, lengths, table=(file, content.checksum, reading))

    @classmethod
    def _of_settings(cls, given: Overlay, settings_history: SettingsHistory, period: str) -> "ScenarioFile":
        settings = with_what_if(settings_history, given, period).at(period).settings.projection
        named = read_what_if(given).get("projection", {}).get("scenarios", {})
        lengths = [
            (name, None, max(map(len, scenario.paths.values())))
            for name, scenario in enabled(settings.scenarios).items()
            if name in named and scenario.paths
        ]
        if not lengths:
            raise UsageError(
                f"{name_of(given)} holds no scenario. Add [projection.scenarios.NAME], with its variables."
            )
        return cls(name_of(given), pd.DataFrame(lengths, columns=["scenario", "period", "quarters"]), given)

    def _holding(self, period: str) -> pd.DataFrame:
        ends = self.lengths["period"]
        return self.lengths[ends.isna() | ends.isin([shift(period, months) for months in range(3)])]

    def period_among(self, periods: list[str]) -> str:
        """The last of these for which any of its scenarios holds."""
        for period in reversed(periods):
            if len(self._holding(period)):
                return period
        ends = listing(sorted(self.lengths["period"].dropna().unique()))
        raise AguanteError(
            f"{self.name} has calendar quarters, so it starts from the quarter that ends in {ends}, "
            f"and not from {periods[-1]}. Run that period, or number the file's quarters 1, 2 and so on."
        )

    def laid_on(
        self, settings_history: SettingsHistory, period: str, quarters: int | None
    ) -> SettingsHistory:
        """With no other scenario. Unless its user has set the horizon, that is long enough for the file."""
        if self.settings is not None:
            settings_history = with_what_if(settings_history, self.settings, period)
        dated = settings_history.at(period)
        holding = self._holding(period)
        own = set(holding["scenario"])
        switched = {name: {"enabled": name in own} for name in dated.settings.projection.scenarios}
        changes: dict[str, Any] = {"scenarios": switched}
        if quarters or "projection.quarters" not in dated.set_by_user:
            longest = min(int(holding["quarters"].max()), MOST_QUARTERS)
            changes["quarters"] = quarters or max(longest, dated.settings.projection.quarters)
        return laid_over(settings_history, {"projection": changes}, period)

    def store(self, copy: Connection, settings_history: SettingsHistory) -> None:
        """In place of the scenarios of a copy of the warehouse."""
        forget_scenarios(copy)
        if not self.table:
            return
        file, checksum, reading = self.table
        for finding in grouped(reading.findings):
            print_notice(f"{finding.severity}: {finding.located}")
        attempt = Attempt(settings_history.checksum, settings_history.pack.layouts_checksum())
        forms = [filed.form.name for filed in reading.filed or ()]
        load = Load(new_file(next_file_id(copy), file, checksum, _OPTIONS), attempt, forms, reading.findings)
        store_loads(copy, [load], reading.filed or ())
