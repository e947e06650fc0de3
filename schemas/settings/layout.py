"""A layout: how to know a regulator's file by its content, and what its rows and columns mean."""

import re
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from schemas.names import suggestion
from schemas.patterns import checked_pattern
from schemas.settings.base import Count, Positive, Section, Share, flattened
from schemas.settings.chart_of_accounts import Accounts, Citation

BANK = "bank"  # the kind of institution in a file of no group
TOTAL = "total"  # the currency of a column that adds up the others
_SHORT_PLACES = {"across": {"row": 0}, "down": {"column": "down"}, "title": {"title": "*"}}
_NOT_INHERITED = ("title", "has", "optional", "instead_of", "scale")
_OF_FIGURES = ("scale", "percent", "blank", "missing", "add_up")  # easily typed at the end of the file
_ONE_OF = ({"header", "columns", "exact"}, {"account", "ratio", "series"})


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


Pattern = Annotated[str, Field(min_length=1, max_length=1000), AfterValidator(checked_pattern)]
Patterns = Annotated[list[Pattern], BeforeValidator(_as_list)]
Scale = Annotated[Positive, Field(le=1e15)]
Offset = Annotated[int, Field(ge=-20, le=20)]


class Place(Section):
    """Where a table says whose a figure is, or of when, or of what. Several rows or columns are joined."""

    column: Patterns = Field(default_factory=list)
    row: Annotated[list[Offset], BeforeValidator(_as_list)] = Field(default_factory=list)
    title: Pattern | None = None
    sheet: Pattern | None = None
    value: str | None = None
    below: Offset = 0
    right: Offset = 0
    fill: bool = False
    like: Pattern | None = None
    names: dict[Pattern, str] = Field(default_factory=dict)
    prefix: str = ""
    digits: Annotated[Count, Field(le=30)] | None = None
    latest: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_word(cls, place: Any) -> Any:
        if not isinstance(place, str | dict | cls):
            raise ValueError('write a column\'s header in quotes, "across", "down", "title" or { row = ... }')
        return _SHORT_PLACES.get(place, {"column": place}) if isinstance(place, str) else place

    @model_validator(mode="after")
    def _is_one_place(self) -> Self:
        is_joined = self.title and (self.column or self.row)  # as a title's year is to a header's months
        if sum(map(bool, (self.column, self.row, self.title, self.sheet, self.value))) != 1 + bool(is_joined):
            raise ValueError("give one of column, row, title, sheet and value")
        if (self.below or self.right) and not self.title:
            raise ValueError("below and right count from a cell of the title, so give title too")
        return self


# The first of them that the table has.
Places = Annotated[list[Place], BeforeValidator(_as_list), Field(default_factory=list)]


class Table(Section):
    # How it is known.
    header: Patterns = Field(default_factory=list)
    exact: bool = False
    columns: dict[str, Pattern] = Field(default_factory=dict)
    sheet: Pattern | None = None
    title: Patterns = Field(default_factory=list)
    unless: Patterns = Field(default_factory=list)
    has: Patterns = Field(default_factory=list)
    one_sheet: bool = False
    pivot: bool = False
    # How it stands to the layout's other tables.
    continues: str | None = None
    instead_of: str | None = None
    optional: bool = False
    groups: list[str] = Field(default_factory=list)
    # What its figures are.
    bank: Places
    name: Places
    group: Places
    period: Places
    account: Places
    ratio: Places
    series: Places
    scenario: Places
    event: Places
    currency: Places
    amount: Pattern | None = None
    only: dict[Pattern, Pattern] = Field(default_factory=dict)
    skip: dict[Pattern, Pattern] = Field(default_factory=dict)
    headings: Pattern | None = None
    add_up: bool = False
    # How they are written.
    scale: Scale = 1.0
    units: dict[Pattern, Scale] = Field(default_factory=dict)
    percent: bool = False
    blank: Literal["missing", "zero"] = "missing"
    missing: Patterns = Field(default_factory=list)

    @property
    def line(self) -> str | None:
        """The key that says what each figure is of. A table without one holds no figures."""
        return next((key for key in ("account", "ratio", "series") if getattr(self, key)), None)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if bool(self.header) == bool(self.columns):
            raise ValueError("give header, some cells of its header row; or columns, if it has no such row")
        if sum(map(bool, (self.account, self.ratio, self.series))) > 1:
            raise ValueError("give only one of account, ratio and series. A second table can read the others")
        if self.event and (self.line or not (self.bank and self.period)):
            raise ValueError("a list of events takes bank and period, and no account, ratio or series")
        if not (self.line or self.event) and (self.period or self.amount or self.has or self.currency):
            raise ValueError('account is missing. Say where each figure\'s label is, as in account = "down"')
        if self.scenario and not self.series:
            raise ValueError("scenario says which paths are a scenario's, so give series too")
        if self.line and not self.period:
            raise ValueError('period is missing. Say where it is, as in period = "title"')
        if self.line and not self.amount and not any(place.row for place in self._places()):
            raise ValueError(
                'nothing runs "across", so say which column has the figures, as in amount = "Saldo"; '
                "or check the spelling in bank, period and account"
            )
        if self.ratio and not all(place.names or place.value for place in self.ratio):
            raise ValueError(
                'ratio needs names, as in ratio = { row = 0, names = { "Mora*" = "npl_ratio" } }'
            )
        for currency in (name for place in self.currency for name in (*place.names.values(), place.value)):
            if currency and not re.fullmatch(f"[A-Z]{{3}}|foreign|home|{TOTAL}", currency):
                raise ValueError(
                    f'currency: "{currency}" should be a code such as USD, home, foreign or {TOTAL}'
                )
        return self

    def _places(self) -> list[Place]:
        return [*self.bank, *self.period, *self.account, *self.ratio, *self.series, *self.currency]


class Group(Section):
    """A kind of institution. A file is of the first whose `when` is in its title, or names its total.

    Failing that, it is of the one whose `cover` its sheets have most often, or else of one with no `when`.
    """

    when: Pattern | None = None
    cover: Pattern | None = None
    prefix: str = ""


class Layout(Section):
    """A file fits if it has the first of `tables`, or one that stands instead of it."""

    description: str = ""
    tables: Annotated[dict[str, Table], Field(min_length=1)]
    groups: dict[str, Group] = Field(default_factory=dict)
    totals: Patterns = Field(default_factory=list)
    subtotals: Patterns = Field(default_factory=list)
    subtotal_groups: dict[Pattern, str] = Field(default_factory=dict)
    leave_out: Patterns = Field(default_factory=list)
    formerly: Pattern | None = None
    checked: Pattern = "*"
    tolerance: Share = 1e-6
    in_currency: Annotated[str, Field(pattern="^[A-Z]{3}$")] | None = None
    decimal: Literal[".", ","] | None = None
    dates: Literal["dmy", "mdy"] | None = None
    accounts: Accounts | None = None

    @cached_property
    def cited(self) -> dict[str, Citation]:
        """The terms that its own mapping looks for. With none, or codes that nest, all lines are stored."""
        return self.accounts.terms() if self.accounts and not self.accounts.nested else {}

    @model_validator(mode="before")
    @classmethod
    def _keys_are_in_their_place(cls, layout: Any) -> Any:
        """In TOML, a key belongs to the last [table] above it."""
        of_layout = cls.model_fields.keys() - Table.model_fields.keys() - {"tables", "accounts"}
        for key in flattened(layout):
            *path, last = key.split(".")
            if path and last in of_layout:
                raise ValueError(
                    f"{key}: {last} holds for the whole layout. Move it to the top, above any [table]"
                )
            is_astray = not path or (path[0] == "accounts" and last in _OF_FIGURES)
            if is_astray and last in Table.model_fields.keys() - cls.model_fields.keys():
                raise ValueError(f"{key} is a key of a table. Move it below that table's [tables.NAME]")
        return layout

    @field_validator("tables", mode="before")
    @classmethod
    def _inherit(cls, tables: Any) -> Any:
        """A table that continues another has that one's shape, except where it gives its own."""
        if not isinstance(tables, dict) or not all(isinstance(table, dict) for table in tables.values()):
            return tables
        whole: dict[str, dict[str, Any]] = {}
        for name, table in tables.items():
            base = whole.get(str(table.get("continues")), {})
            is_own = {*_NOT_INHERITED, *(key for keys in _ONE_OF if keys & table.keys() for key in keys)}
            whole[name] = {key: value for key, value in base.items() if key not in is_own} | table
        return whole

    @field_validator("accounts", mode="before")
    @classmethod
    def _stand_alone(cls, accounts: Any) -> Any:
        return {"nested": False} | accounts if isinstance(accounts, dict) else accounts

    @model_validator(mode="after")
    def _tables_name_what_exists(self) -> Self:
        earlier: list[str] = []
        for name, table in self.tables.items():
            for key, other in (("continues", table.continues), ("instead_of", table.instead_of)):
                if other and other not in earlier:
                    cure = suggestion(other, earlier) if earlier else "Put that table first."
                    raise ValueError(f'tables.{name}.{key}: no table above it is called "{other}". {cure}')
            for group in sorted(set(table.groups) - self.groups.keys()):
                raise ValueError(
                    f'tables.{name}.groups: "{group}" is not one of groups. Add [groups.{group}].'
                )
            earlier.append(name)
        return self
