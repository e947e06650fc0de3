"""How a pack derives the other forms from a chart of accounts."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationError, field_validator, model_validator

from schemas.forms import BALANCE_ITEMS
from schemas.names import suggestion
from schemas.settings.base import Rate, Section, Share, overlay

Code = Annotated[str, Field(pattern=r"^[0-9]+$")]
Terms = list[Annotated[str, Field(pattern=r"^-?[0-9]+$")]]
Sums = Annotated[
    list[list[Annotated[str, Field(pattern=r"^(-?[0-9]+|nonperforming)$")]]], Field(min_length=1)
]
RiskWeight = Annotated[float, Field(ge=0, le=12.5)]


def _forward(days: list[int]) -> list[int]:
    if not 0 <= days[0] <= days[1]:
        raise ValueError(f"{days} should be a first day and a last one, as in [31, 90]")
    return days


Days = Annotated[list[int], Field(min_length=2, max_length=2), AfterValidator(_forward)]


class Item(Section):
    """A `balance` item: accounts added up, less those written with a minus. With none, it is not derived."""

    sum: Terms
    basis: Literal["filed", "estimated"] = "filed"


class Ratio(Section):
    """The product of the sums `above`, over that of the sums `below`. "nonperforming" is all those loans."""

    above: Sums
    below: Sums
    basis: Literal["filed", "estimated"] = "filed"


class Portfolio(Section):
    """The accounts of one kind of loan."""

    segment: str
    performing: Terms
    nonperforming: Terms
    provisions: Terms = Field(default_factory=list)
    income: Terms = Field(default_factory=list)


class LoanAccounts(Section):
    """The book's totals. What the portfolios leave of provisions and income is spread by gross loans."""

    gross: Terms
    provisions: Terms
    income: Terms
    portfolios: dict[str, Portfolio]


class Holding(Section):
    """One issuer's securities: for each number of days to maturity, the accounts that have it."""

    risk_weight: RiskWeight
    days: dict[Code, Terms]


class SecurityAccounts(Section):
    yield_rate: Annotated[Rate, Field(gt=-0.5)]
    rate_index: str
    issuers: dict[str, Holding]


class RiskWeights(Section):
    """An account takes the weight of its nearest listed ancestor; performing loans, that of their segment."""

    accounts: dict[Code, RiskWeight]
    segments: dict[str, RiskWeight]


class Part(Section):
    """Accounts that go to a liquidity line, or to one of the splits. `days` of 0 and 0 mean undated."""

    accounts: Terms
    line: str
    bands: str | None = None
    days: Days = Field(default_factory=lambda: [0, 0])


class Block(Section):
    """A stretch of the balance sheet. The form can go without an `optional` one whose accounts are absent."""

    total: Terms
    rest: str
    parts: dict[str, Part] = Field(default_factory=dict)
    optional: bool = False


class LiquidityAccounts(Section):
    splits: dict[str, dict[str, Share]]
    bands: dict[str, dict[Code, Days]]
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


class Chart(Section):
    balance: dict[str, Item]
    ratios: dict[str, Ratio] = Field(default_factory=dict)
    risk_weights: RiskWeights
    loans: LoanAccounts
    securities: SecurityAccounts
    liquidity: LiquidityAccounts | None = None

    @field_validator("balance")
    @classmethod
    def _known_items(cls, items: dict[str, Item]) -> dict[str, Item]:
        for item in sorted(items.keys() - set(BALANCE_ITEMS)):
            raise ValueError(f'"{item}" is not a balance item. {suggestion(item, BALANCE_ITEMS)}')
        return items


class Variant(Section):
    """Another version of the chart, for filings that have all the accounts of `lists` and none of `lacks`."""

    lists: list[Code] = Field(default_factory=list)
    lacks: list[Code] = Field(default_factory=list)
    changes: dict[str, Any]


class Accounts(Chart):
    variants: dict[str, Variant] = Field(default_factory=dict)

    def chart_of(self, variant: Variant) -> Chart:
        return Chart.model_validate(overlay(self.model_dump(exclude={"variants"}), variant.changes))

    def charts(self) -> list[Chart]:
        return [self, *map(self.chart_of, self.variants.values())]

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
