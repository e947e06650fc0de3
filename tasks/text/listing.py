"""A table in words, for the report or the terminal."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Listing:
    """Its `columns` are keys of words, and are figures from `numeric` on."""

    title: str
    note: str
    columns: list[str]
    rows: list[list[str]]
    numeric: int
