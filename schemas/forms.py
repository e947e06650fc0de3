"""The forms that banks and analysts file, as pandera models. A nullable column is optional."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd
import pandera.pandas as pa

from aguante.solvency.duration import COUPON_FREQUENCIES, DAY_COUNTS
from schemas.currencies import FOREIGN, HOME, summed_over_currencies
from schemas.tables import Column, Table, column, table_of

SIGNED_ITEMS = (
    "equity",
    "regulatory_capital",
    "net_income",
    "first_line_liquidity",
    "fx_position",
    "provision_expense",
    "pretax_profit",
    "net_profit",
)
BALANCE_ITEMS = (
    *SIGNED_ITEMS,
    "total_assets",
    "total_liabilities",
    "deposits",
    "risk_weighted_assets",
    "service_income",
    "available_funds",
    "short_term_deposits",
    "sight_deposits",
    "second_line_liquidity",
    "funding_due_1_30",
    "funding_due_31_90",
    "investments_30d",
    "unused_credit_lines",
    "fund_contribution",
    "lcr_outflows",
    "cash",
    "interbank_lent",
    "interbank_borrowed",
    "fair_securities_public",
    "fair_securities_private",
    "held_securities_public",
    "held_securities_private",
    "held_securities_value",
    "customer_deposits",
    "insured_deposits",
    "wholesale_funding",
    "core_funding",
    "loans_due_90",
    "deposits_due_90",
    "wholesale_due_90",
    "unhedged_fx_loans",
    "interest_income",
    "loan_interest",
    "interest_expense",
    "fee_income",
    "operating_costs",
)
SERIES_ROLES = (
    "risk_free_rate",
    "market_index",
    "m1",
    "m2",
    "liquidity_fund_assets",
    "gdp",
    "system_npl_ratio",
    "deposit_insurance_fund",
)

ENDINGS = ("failure", "merger", "exit")  # the events after which a bank files no more
EVENT_KINDS = ("failure", "rescue", "merger", "exit")


def _currency() -> Any:
    return column(
        "What it is denominated in: a code such as USD, foreign or home; blank for the whole figure",
        cell="term",
        nullable=True,
        str_matches=rf"^([A-Z]{{3}}|{FOREIGN}|{HOME})$",
    )


def rule(column_name: str, key: str, **values: object) -> Callable[[Any], Any]:
    """A check across a row's columns. Its failure is the message `key`, about the cell in `column_name`."""
    return pa.dataframe_check(title=column_name, error=key, statistics=values, ignore_na=False)


class _Monthly(pa.DataFrameModel):
    period: str = column("The month, YYYY-MM", cell="period")


class _BankMonthly(_Monthly):
    bank: str = column("The bank's identifier", cell="name")


class Banks(pa.DataFrameModel):
    """One row a bank, or a bank and the period from which the row holds."""

    bank: str = column("The bank's identifier", cell="name")
    period: str = column("The row holds from this month on; blank for always", cell="period", nullable=True)
    name: str = column("The bank's full name", cell="name", nullable=True)
    bank_group: str = column("The group that it is pooled with", cell="name", nullable=True)
    until: str = column("The bank's last period", cell="period", nullable=True)
    aliases: str = column("Its other identifiers, separated by |", cell="name", nullable=True)
    frequency: str = column(
        "monthly or quarterly; the workspace's if blank",
        cell="term",
        nullable=True,
        isin=("monthly", "quarterly"),
    )

    class Config:
        name = "banks"
        unique = ("bank", "period")


class Accounts(_BankMonthly):
    """One row an account of a bank's chart of accounts."""

    account: str = column("The account's code; a parent includes its children", cell="code")
    amount: float = column("The balance; contra accounts are negative")
    currency: str = _currency()

    class Config:
        name = "accounts"
        unique = ("period", "bank", "account", "currency")


class Balance(_BankMonthly):
    """One row a headline item of a bank's balance sheet."""

    item: str = column("Which figure", cell="term", isin=BALANCE_ITEMS)
    amount: float = column("Its amount")
    currency: str = _currency()

    class Config:
        name = "balance"
        unique = ("period", "bank", "item", "currency")

    @rule("amount", "validate.negative_item", signed=SIGNED_ITEMS)
    def sign(cls, rows: pd.DataFrame) -> pd.Series:
        return ~(rows["amount"] < 0) | rows["item"].isin(SIGNED_ITEMS) | ~rows["item"].isin(BALANCE_ITEMS)


class Ratios(_BankMonthly):
    """One row a ratio that a bank or its supervisor publishes."""

    ratio: str = column("Which ratio", cell="term")
    value: float = column("Its value, as a fraction")

    class Config:
        name = "ratios"
        unique = ("period", "bank", "ratio")


class Loans(_BankMonthly):
    """One row a segment of a bank's loan book."""

    segment: str = column("commercial, consumer, housing, microcredit, or one from the settings", cell="term")
    gross: float = column("Loans before provisions", ge=0)
    provisions: float = column("Loan-loss provisions, as a positive amount", ge=0)
    nonperforming: float = column("Past-due and non-accruing loans", nullable=True, ge=0)
    income: float = column("The year's interest and fees so far", nullable=True, ge=0)
    currency: str = _currency()

    class Config:
        name = "loans"
        unique = ("period", "bank", "segment", "currency")

    @rule("provisions", "validate.provisions_over_gross")
    def provisions_within_gross(cls, rows: pd.DataFrame) -> pd.Series:
        """Of the whole segment: loans in one currency may be provided for in another."""
        whole = rows[["gross", "provisions"]]
        if rows["currency"].notna().any():
            segment = [rows[name] for name in ("period", "bank", "segment")]
            whole = whole.groupby(segment, dropna=False).transform("sum", skipna=False)
        is_over = (whole["provisions"] > whole["gross"]) & (whole["gross"] > 0)
        return ~(is_over & (rows["provisions"] > rows["gross"]))

    @rule("nonperforming", "validate.nonperforming_over_gross")
    def nonperforming_within_gross(cls, rows: pd.DataFrame) -> pd.Series:
        return ~((rows["nonperforming"] > rows["gross"]) & (rows["gross"] >= 0))


class Securities(_BankMonthly):
    """One row a security that a bank holds."""

    security: str = column("The security's identifier", cell="name")
    kind: str = column("zero, floating or fixed", cell="term", isin=("zero", "floating", "fixed"))
    market_value: float = column("Its market value", ge=0)
    maturity: pd.Timestamp = column("The day on which it matures", cell="date")
    yield_rate: float = column("Its annual yield, as a fraction", ge=-0.5)
    rate_index: str = column("The rate whose shock it takes, as named in rate_shocks", cell="term")
    risk_weight: float = column("Its risk weight, as a fraction", ge=0, le=12.5)
    coupon: float = column("Its annual coupon, as a fraction; needed if fixed", nullable=True, ge=0)
    frequency: float = column("Payments a year; needed if floating or fixed", nullable=True, ge=0)
    day_count: str = column("30/360 if blank", cell="term", nullable=True, isin=DAY_COUNTS)
    currency: str = _currency()

    class Config:
        name = "securities"
        unique = ("period", "bank", "security", "currency")

    @rule("coupon", "validate.fixed_without_coupon")
    def fixed_has_coupon(cls, rows: pd.DataFrame) -> pd.Series:
        return (rows["kind"] != "fixed") | rows["coupon"].notna()

    @rule("frequency", "validate.fixed_without_frequency")
    def fixed_has_frequency(cls, rows: pd.DataFrame) -> pd.Series:
        return (rows["kind"] != "fixed") | rows["frequency"].isin(COUPON_FREQUENCIES)

    @rule("frequency", "validate.floating_without_frequency")
    def floating_has_frequency(cls, rows: pd.DataFrame) -> pd.Series:
        return (rows["kind"] != "floating") | (rows["frequency"] >= 0.01)


class Liquidity(_BankMonthly):
    """One row an amount on a liquidity line, due evenly over a band of days. Rows add up."""

    line: str = column("The liquidity line", cell="term")
    amount: float = column("The amount, before any factor", ge=0)
    from_day: float = column("The band's first day; 0 if blank", cell="whole", nullable=True, ge=0)
    to_day: float = column("The band's last day; from_day if blank", cell="whole", nullable=True, ge=0)
    collateral_value: float = column("The collateral's value; the amount if blank", nullable=True, ge=0)
    currency: str = _currency()

    class Config:
        name = "liquidity"

    @rule("to_day", "validate.band_backwards")
    def band_runs_forward(cls, rows: pd.DataFrame) -> pd.Series:
        return ~(rows["to_day"] < rows["from_day"])


class Positions(_BankMonthly):
    """One row a position in a bank's trading book."""

    instrument: str = column("The daily series that prices it", cell="name")
    value: float = column("Its market value, negative when short")
    currency: str = _currency()

    class Config:
        name = "positions"
        unique = ("period", "bank", "instrument", "currency")


class Interbank(_Monthly):
    """One row what one bank has lent to another. The lender files it."""

    lender: str = column("The lending bank", cell="name")
    borrower: str = column("The borrowing bank", cell="name")
    amount: float = column("The exposure", ge=0)

    class Config:
        name = "interbank"
        unique = ("period", "lender", "borrower")

    @rule("borrower", "validate.lends_to_itself")
    def two_banks(cls, rows: pd.DataFrame) -> pd.Series:
        return rows["lender"] != rows["borrower"]


class Prices(pa.DataFrameModel):
    """One row a trading day of a listed bank."""

    date: pd.Timestamp = column("The trading day", cell="date")
    bank: str = column("The bank's identifier", cell="name")
    price: float = column("The closing price, adjusted for splits; zero or less ends the series")
    market_cap: float = column("The market value of its equity", nullable=True, ge=0)
    shares: float = column("Shares outstanding", nullable=True, ge=0)
    traded_price: float = column(
        "The close before adjusting for dividends, where price is so adjusted", nullable=True
    )

    class Config:
        name = "prices"
        unique = ("date", "bank")


class Shares(pa.DataFrameModel):
    """One row a listed bank's count of shares, which holds until the next."""

    date: pd.Timestamp = column("The first day on which it holds", cell="date")
    bank: str = column("The bank's identifier", cell="name")
    shares: float = column("Shares outstanding, adjusted for splits as its prices are", ge=0)

    class Config:
        name = "shares"
        unique = ("date", "bank")


class Series(pa.DataFrameModel):
    """One row an observation of a daily, monthly or quarterly series."""

    date: pd.Timestamp = column("The day observed", cell="date")
    series: str = column("The series' name", cell="name")
    value: float = column("The observation")

    class Config:
        name = "series"
        unique = ("date", "series")


class Scenarios(pa.DataFrameModel):
    """One row a variable in a quarter of a scenario for the projection."""

    scenario: str = column("The scenario's name", cell="name")
    quarter: float = column("Quarters from now: 1, 2 and so on", cell="whole", ge=1)
    variable: str = column("What it moves: growth, a rate, an outflow, or a driver", cell="term")
    value: float = column("A fraction; for a driver, in the units of its series")
    period: str = column(
        "It holds only in the quarter that ends then; blank for always", cell="period", nullable=True
    )

    class Config:
        name = "scenarios"
        unique = ("scenario", "period", "quarter", "variable")


class Events(pa.DataFrameModel):
    """One row something that befell a bank."""

    bank: str = column("The bank's identifier; in a merger, that of the bank that is absorbed", cell="name")
    date: pd.Timestamp = column("The day on which it happened", cell="date")
    kind: str = column("failure, rescue, merger or exit", cell="term", isin=EVENT_KINDS)
    cost: float = column("What it cost the deposit insurer or the state", nullable=True)

    class Config:
        name = "events"
        unique = ("bank", "date")


@dataclass(frozen=True)
class Form:
    """A form, and how it is filed.

    A filing is one `subject`'s rows in a file, for one period if the form has periods. A filing that is
    not `replaced_whole` is corrected key by key. A form with a currency names its `amounts`, which add up
    over currencies. A correction that leaves the column `kept_if_blank` empty does not erase it.
    """

    model: type[pa.DataFrameModel]
    replaced_whole: bool
    subject: str = "bank"
    amounts: tuple[str, ...] = ()
    kept_if_blank: str | None = None

    @property
    def table(self) -> Table:
        return table_of(self.model)

    @property
    def name(self) -> str:
        return self.table.name

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.table.columns

    @property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if not column.nullable]

    @property
    def has_periods(self) -> bool:
        return "period" in self.table.column_names

    @property
    def sums(self) -> list[str]:
        """Its columns that are in the workspace's unit."""
        return [
            name
            for name in self.table.column_names
            if name in (*self.amounts, "amount", "market_cap", "cost")
        ]

    @property
    def text_columns(self) -> list[str]:
        return [column.name for column in self.columns if column.sql_type == "VARCHAR"]

    @property
    def bank_columns(self) -> list[str]:
        return [name for name in self.table.column_names if name in ("bank", "lender", "borrower")]

    @property
    def filing_key(self) -> list[str]:
        return ["period", self.subject] if self.has_periods else [self.subject]

    @property
    def row_key(self) -> list[str]:
        """What tells figures apart. Several rows share it if they are by currency, or of liquidity."""
        key = [name for name in self.table.key if name != "currency"]
        return key or ["period", "bank", "line", "from_day", "to_day"]

    @property
    def has_currency(self) -> bool:
        return "currency" in self.table.column_names

    @property
    def part_key(self) -> list[str]:
        """What tells apart the parts of the figures, one for each currency."""
        return [*self.row_key, "currency"] if self.has_currency else self.row_key

    def totals(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Its rows as if filed whole. Those of liquidity add up as they are, and keep their currency."""
        if not (self.has_currency and self.table.key):
            return rows
        alike = [name for name in self.table.column_names if name not in (*self.amounts, "currency")]
        return summed_over_currencies(rows, alike, self.amounts)


FORMS = {
    form.name: form
    for form in (
        Form(Banks, replaced_whole=False),
        Form(Accounts, replaced_whole=True, amounts=("amount",)),
        Form(Balance, replaced_whole=False, amounts=("amount",)),
        Form(Ratios, replaced_whole=False),
        Form(Loans, replaced_whole=True, amounts=("gross", "provisions", "nonperforming", "income")),
        Form(Securities, replaced_whole=True, amounts=("market_value",)),
        Form(Liquidity, replaced_whole=True, amounts=("amount", "collateral_value")),
        Form(Positions, replaced_whole=True, amounts=("value",)),
        Form(Interbank, replaced_whole=True, subject="lender"),
        Form(Prices, replaced_whole=False),
        Form(Shares, replaced_whole=False),
        Form(Series, replaced_whole=False, subject="series"),
        Form(Scenarios, replaced_whole=True, subject="scenario"),
        Form(Events, replaced_whole=False, kept_if_blank="cost"),
    )
}
BANK_FORMS = tuple(name for name, form in FORMS.items() if form.bank_columns)
MONTHLY_FORMS = tuple(name for name, form in FORMS.items() if "period" in form.required)
