"""A line of the table that is being drafted, with what its figures show."""

from dataclasses import dataclass

from tasks.setup.drafting.clues import literal


@dataclass(frozen=True)
class Line:
    """`text` is what it is known by: its code, or its label.

    `typical` is its median over the banks, and `total` its sum, which shows what lines add up to another.
    """

    text: str
    label: str
    typical: float
    total: float = 0
    has_percent_sign: bool = False  # then it was read as a fraction

    @property
    def term(self) -> str:
        return literal(self.text)

    @property
    def sign(self) -> str:
        """A line that the file gives as negative, as it may credits and provisions, is subtracted."""
        return "-" if self.typical < 0 else ""

    @property
    def is_code(self) -> bool:
        return self.label != self.text

    def is_under(self, other: "Line") -> bool:
        return self.is_code and self != other and self.text.startswith(other.text.rstrip("0."))

    @property
    def remark(self) -> str:
        return f"  # {self.label}" if self.is_code else ""
