"""How a pack, or a layout, derives the other forms from a chart of accounts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationError, field_validator, model_validator

from aguante.ledger import account_of
from schemas.forms import BALANCE_ITEMS
from schemas.names import suggestion
from schemas.settings.base import Rate, Section, Segment, Share, overlay

NONPERFORMING = "nonperforming"  # as a term of `above` or `below`, all those loans
WHOLE_BOOK = "all"  # the segment of a loan book with no portfolios


def _names_an_account(term: str) -> str:
    if not account_of(term).strip():
        raise ValueError(f'"{term}" names no account. Write a code or a label, as in "11", "-1105" or "12?"')
    return term


def as_optional(terms: Iterable[str]) -> list[str]:
    return [f"{term.removesuffix('?')}?" for term in terms]


def _forward(days: list[int]) -> list[int]:
    if not 0 <= days[0] <= days[1]:
        raise ValueError(f"{days} should be a first day and a last one, as in [31, 90]")
    return days


Term = Annotated[str, AfterValidator(_names_an_account)]
Terms = list[Term]
Basis = Literal["filed", "estimated"]
RiskWeight = Annotated[float, Field(ge=0, le=12.5)]
Days = Annotated[list[int], Field(min_length=2, max_length=2), AfterValidator(_forward)]


def in_full(formula: object) -> object:
    """A list of accounts as a table. Laid over a pack's formula, it replaces all but the basis."""
    if isinstance(formula, list):
        return {"sum": formula, "above": [], "below": [], "times": 1.0, "at_most": [], "at_least": None}
    return formula


class Formula(Section):
    """An item or a ratio: a `sum`, or the product of the sums `above`, over that of the sums `below`.

    It is multiplied by `times`, capped at the sum `at_most`, and raised to the number `at_least`. With an
    empty sum, it is not derived.
    """

    sum: Terms = Field(default_factory=list)
    above: list[Annotated[Terms, Field(min_length=1)]] = Field(default_factory=list)
    below: list[Annotated[Terms, Field(min_length=1)]] = Field(default_factory=list)
    times: float = 1.0
    at_most: Terms = Field(default_factory=list)
    at_least: float | None = None
    basis: Basis = "filed"

    @model_validator(mode="before")
    @classmethod
    def _from_a_list(cls, written: object) -> object:
        if isinstance(written, str):
            raise ValueError(f'write its accounts as a list, as in ["{written}"]')
        return in_full(written)

    @model_validator(mode="after")
    def _has_one_top(self) -> Self:
        if self.sum and self.above:
            raise ValueError("it has both sum and above. Keep one, or set the pack's to []")
        if not self.model_fields_set & {"sum", "above"}:
            raise ValueError('it names no accounts. Give them, as in sum = ["11", "-1105"]')
        return self

    @property
    def factors(self) -> list[list[str]]:
        return [self.sum] if self.sum else self.above


class Portfolio(Section):
    """The accounts of one kind of loan. `gross` is `performing` and `nonperforming` together."""

    segment: Segment
    gross: Terms = Field(default_factory=list)
    performing: Terms = Field(default_factory=list)
    nonperforming: Terms = Field(default_factory=list)
    provisions: Terms = Field(default_factory=list)
    income: Terms = Field(default_factory=list)

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if self.gross and self.performing:
            raise ValueError("it has both gross and performing. Keep one, or set the pack's to []")
        if not self.model_fields_set & {"gross", "performing"}:
            raise ValueError("it needs gross, or performing if those accounts leave out non-performing loans")
        return self


class LoanAccounts(Section):
    """The book's totals. What the portfolios leave is spread, or, of `gross`, is the segment `rest`."""

    gross: Terms = Field(default_factory=list)
    nonperforming: Terms = Field(default_factory=list)
    provisions: Terms = Field(default_factory=list)
    income: Terms = Field(default_factory=list)
    rest: Segment | None = None
    portfolios: dict[str, Portfolio] = Field(default_factory=dict)
    basis: Basis = "filed"

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        lacks_bad_loans = any(kind.performing and not kind.nonperforming for kind in self.portfolios.values())
        if not self.gross and (self.rest_segment or (lacks_bad_loans and self.nonperforming)):
            raise ValueError("the portfolios do not give the whole book, so it needs gross. Add it")
        return self

    @property
    def rest_segment(self) -> str | None:
        return self.rest or (None if self.portfolios else WHOLE_BOOK)

    def segments(self) -> list[str]:
        named = {portfolio.segment for portfolio in self.portfolios.values()}
        return sorted(named | {self.rest_segment} if self.rest_segment else named)

    def of_portfolios(self, part: str) -> list[str]:
        return [term for portfolio in self.portfolios.values() for term in getattr(portfolio, part)]


class Holding(Section):
    """One issuer's securities: for each number of days to maturity, the accounts that have it."""

    risk_weight: RiskWeight
    days: dict[Annotated[str, Field(pattern=r"^[0-9]{1,5}$")], Terms]


class SecurityAccounts(Section):
    yield_rate: Annotated[Rate, Field(gt=-0.5)]
    rate_index: str = "other"
    issuers: dict[str, Holding]


class RiskWeights(Section):
    """An account takes the weight of its nearest listed ancestor; performing loans, that of their segment.

    What is left of total assets takes `rest`.
    """

    accounts: dict[Term, RiskWeight] = Field(default_factory=dict)
    segments: dict[Segment, RiskWeight] = Field(default_factory=dict)
    off_balance: dict[Term, RiskWeight] = Field(default_factory=dict)
    rest: RiskWeight = 1.0


class Part(Section):
    """Accounts that go to a liquidity line, or to one of the splits. `days` of 0 and 0 mean undated."""

    accounts: Terms
    line: str
    bands: str | None = None
    days: Days = Field(default_factory=lambda: [0, 0])

    def in_band(self, suffix: str) -> list[str]:
        return [account_of(term) + suffix for term in self.accounts if not term.startswith("-")]


class Block(Section):
    """A stretch of the balance sheet. The form can go without an `optional` one whose accounts are absent."""

    total: Terms
    rest: str
    parts: dict[str, Part] = Field(default_factory=dict)
    optional: bool = False


class LiquidityAccounts(Section):
    splits: dict[str, dict[str, Share]] = Field(default_factory=dict)
    bands: dict[str, dict[str, Days]] = Field(default_factory=dict)
    blocks: dict[str, Block]

    def _parts(self) -> list[Part]:
        return [part for block in self.blocks.values() for part in block.parts.values()]

    def lines(self) -> set[str]:
        named = {line for part in self._parts() for line in self.splits.get(part.line, [part.line])}
        return named | {block.rest for block in self.blocks.values()}

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        for name, shares in self.splits.items():
            if abs(sum(shares.values()) - 1) > 1e-9:
                cure = "Set the pack's other lines too, to 0 if need be"
                raise ValueError(f"splits.{name} must add up to 1, but is {shares}. {cure}")
        for part in self._parts():
            if part.bands and part.bands not in self.bands:
                raise ValueError(f'"{part.bands}" is not one of bands. {suggestion(part.bands, self.bands)}')
        return self


@dataclass(frozen=True)
class Citation:
    """The dotted keys that cite an account, and whether each does so with a question mark."""

    optional: bool
    keys: tuple[str, ...]


class Chart(Section):
    """`absent = "zero"` says that filings leave out the accounts that have no balance."""

    nested: bool = True
    absent: Literal["missing", "zero"] = "missing"
    missing_if_zero: list[str] = Field(default_factory=list)
    capital_ratio_months: Annotated[int, Field(ge=0, le=12)] = 0
    balance: dict[str, Formula] = Field(default_factory=dict)
    ratios: dict[str, Formula] = Field(default_factory=dict)
    risk_weights: RiskWeights | None = None
    loans: LoanAccounts | None = None
    securities: SecurityAccounts | None = None
    liquidity: LiquidityAccounts | None = None

    @field_validator("balance")
    @classmethod
    def _known_items(cls, items: dict[str, Formula]) -> dict[str, Formula]:
        for item in sorted(items.keys() - set(BALANCE_ITEMS)):
            raise ValueError(f'"{item}" is not a balance item. {suggestion(item, BALANCE_ITEMS)}')
        return items

    @model_validator(mode="after")
    def _weights_have_assets(self) -> Self:
        if self.risk_weights and not self.total_assets:
            raise ValueError("risk_weights needs balance.total_assets, as a sum of accounts. Add it")
        return self

    @model_validator(mode="after")
    def _zero_has_one_meaning(self) -> Self:
        if self.absent == "zero" and self.missing_if_zero:
            raise ValueError('missing_if_zero contradicts absent = "zero". Keep one')
        return self

    @property
    def total_assets(self) -> list[str]:
        return self.balance["total_assets"].sum if "total_assets" in self.balance else []

    def expanded(self, terms: list[str]) -> list[str]:
        """With the accounts of non-performing loans in place of that word, if the chart has any."""
        bad_loans = self.loans and (self.loans.nonperforming or self.loans.of_portfolios("nonperforming"))
        return [
            account
            for term in terms
            for account in (bad_loans if bad_loans and term == NONPERFORMING else [term])
        ]

    def terms(self) -> dict[str, Citation]:
        """Each account that the chart cites."""
        cited: dict[str, Citation] = {}
        for key, terms in self.sums():
            for term in terms:
                so_far = cited.get(account_of(term), Citation(True, ()))
                keys = tuple(dict.fromkeys([*so_far.keys, key]))
                cited[account_of(term)] = Citation(so_far.optional and term.endswith("?"), keys)
        return cited

    def sums(self) -> Iterator[tuple[str, list[str]]]:
        """Each list of terms, under its dotted key."""
        for form, formulas in (("balance", self.balance), ("ratios", self.ratios)):
            for name, formula in formulas.items():
                sums = [*formula.factors, *formula.below, formula.at_most] if formula.factors else []
                yield f"{form}.{name}", [term for terms in sums for term in self.expanded(terms)]
        if self.risk_weights:
            yield "risk_weights", [*self.risk_weights.accounts, *as_optional(self.risk_weights.off_balance)]
        if self.loans:
            portfolios = {f"loans.portfolios.{name}": kind for name, kind in self.loans.portfolios.items()}
            for key, accounts in {"loans": self.loans, **portfolios}.items():
                yield from ((f"{key}.{part}", terms) for part, terms in accounts if isinstance(terms, list))
        for name, holding in self.securities.issuers.items() if self.securities else ():
            yield f"securities.issuers.{name}", [term for terms in holding.days.values() for term in terms]
        for name, block in self.liquidity.blocks.items() if self.liquidity else ():
            terms = [*block.total, *(term for part in block.parts.values() for term in part.accounts)]
            if block.optional:
                terms = as_optional(terms)
            yield f"liquidity.blocks.{name}", terms
            for part in block.parts.values():
                bands = self.liquidity.bands.get(part.bands or "", {}) if self.liquidity else {}
                yield (
                    f"liquidity.blocks.{name}",
                    [f"{code}?" for band in bands for code in part.in_band(band)],
                )


class Variant(Section):
    """Another version of the chart, for filings that have all the accounts of `lists` and none of `lacks`."""

    lists: list[str] = Field(default_factory=list)
    lacks: list[str] = Field(default_factory=list)
    changes: dict[str, Any]


class Accounts(Chart):
    variants: dict[str, Variant] = Field(default_factory=dict)

    def chart_of(self, variant: Variant) -> Chart:
        return Chart.model_validate(overlay(self.model_dump(exclude={"variants"}), variant.changes))

    def charts(self) -> list[Chart]:
        return [self, *map(self.chart_of, self.variants.values())]

    def terms(self) -> dict[str, Citation]:
        """With its variants'. An account is optional if any version of the chart can do without it."""
        versions = [Chart.terms(chart) for chart in self.charts()]
        versions += [
            dict.fromkeys([*variant.lists, *variant.lacks], Citation(True, (f"variants.{name}",)))
            for name, variant in self.variants.items()
        ]
        charts = versions[: len(self.variants) + 1]
        return {
            account: Citation(
                any(account not in cited or cited[account].optional for cited in charts),
                tuple(
                    dict.fromkeys(
                        key for cited in versions if account in cited for key in cited[account].keys
                    )
                ),
            )
            for account in dict.fromkeys(account for cited in versions for account in cited)
        }

    @model_validator(mode="after")
    def _variants_are_charts(self) -> Self:
        for name, variant in self.variants.items():
            try:
                self.chart_of(variant)
            except ValidationError as error:
                problem = error.errors()[0]
                where = ".".join(map(str, problem["loc"]))
                raise ValueError(f"variants.{name}.changes.{where}: {problem['msg']}") from None
        return self
