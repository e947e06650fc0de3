"""How a bank is shown to people: by its identifier or, where that is a bare code, by its name as well."""

import re
from collections.abc import Iterable

import pandas as pd

_CODE = re.compile(r"[A-Za-z]?[\W_]*\d[\d\W_]*")


def is_code(bank: str) -> bool:
    return bool(_CODE.fullmatch(bank))


class BankLabels:
    """Of the banks in the `banks` mart. Any other is shown as it is."""

    def __init__(self, banks: pd.DataFrame) -> None:
        names = banks.set_index("bank")["name"].dropna().to_dict()
        self._labels = {
            bank: f"{name} #{bank}" for bank, name in names.items() if is_code(bank) and name != bank
        }

    def __call__(self, bank: str) -> str:
        return self._labels.get(bank, bank)

    def of(self, banks: Iterable[str]) -> list[str]:
        return [self(bank) for bank in banks]

    def in_message(self, text: str, bank: object) -> str:
        """A finding about a bank, with its label if it starts with its identifier."""
        if isinstance(bank, str) and text.startswith((f"{bank} ", f"{bank},", f"{bank}:")):
            return self(bank) + text.removeprefix(bank)
        return text
