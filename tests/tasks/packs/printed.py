"""A regulator's real files in a `Study`, and the figures that they print, from `expected.csv`."""

import pandas as pd

from schemas.identity import BankNames
from schemas.settings.history import settings_history_of
from tests.tasks.read.stored import sql as stored


class Printed:
    """The files are loaded once, under names that say nothing."""

    def __init__(self, study, folder, patterns):
        paths = [path for pattern in patterns for path in sorted(folder.glob(pattern))]
        for number, path in enumerate(paths):
            study.file(f"{number}{path.suffix}", path.read_bytes())
        in_force = study.in_force()
        study.in_force = lambda: in_force
        self.study = study
        self.forms = {name: index.plain_rows() for name, index in in_force.indexes.items()}
        self.groups = in_force.register.attributes()["bank_group"]
        self.names = BankNames(settings_history_of({"jurisdiction": study.jurisdiction}).registry)
        self.expected = list(pd.read_csv(folder / "expected.csv").itertuples())

    def rows(self, form, period, bank=None):
        rows = self.forms[form]
        rows = rows[rows["period"] == period]
        return rows[rows["bank"] == self.names.resolve(bank)] if bank else rows

    def items(self, period, bank=None):
        """One bank's, or the sums of all."""
        return self.rows("balance", period, bank).groupby("item")["amount"].sum()

    def loans(self, period, bank=None):
        return self.rows("loans", period, bank)[["gross", "nonperforming", "provisions"]].sum()

    def ratio(self, period, bank, name):
        return self.rows("ratios", period, bank).set_index("ratio")["value"][name]

    def warnings(self):
        """From loading the files and deriving the forms."""
        sql = "select message from findings where severity <> 'info'"
        return [
            *stored(self.study, sql),
            *(n for n in self.study.in_force().findings if n.severity != "info"),
        ]

    def models_with_results(self, period):
        """Any other must say why it has none."""
        self.study.run(period=period)
        assert not self.study.rows("from model_status where status <> 'ok' and coalesce(reason, '') = ''")
        return {row["model"] for row in self.study.rows("select model from model_status where status = 'ok'")}
