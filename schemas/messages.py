"""A finding's or a reason's sentence, as the marts keep it. Its words are in `tasks.text.messages`."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

ABOUT, THEN = "about", "then"  # among the values: whom it is about, and the sentences that follow


@dataclass(frozen=True)
class Message:
    """`text` is in English. `key` finds it in any language, and `values`, all fit for JSON, fill it in."""

    text: str
    key: str
    values: Mapping[str, Any] = field(compare=False)

    def __str__(self) -> str:
        return self.text

    def __add__(self, following: "Message") -> "Message":
        """It keeps the first sentence's key."""
        then = [*self.values.get(THEN, ()), following.as_value()]
        return Message(f"{self.text} {following.text}", self.key, {**self.values, THEN: then})

    def about(self, subject: "str | Message") -> "Message":
        """After its subject and a colon, as in "ANDINO: its price…". It keeps its key."""
        value = subject.as_value() if isinstance(subject, Message) else subject
        return Message(f"{subject}: {self.text}", self.key, {ABOUT: value, **self.values})

    def as_value(self) -> dict[str, Any]:
        """As it stands among another message's values."""
        return {"key": self.key, "values": self.values}

    @cached_property
    def columns(self) -> tuple[str, str, str]:
        """Its text, its key, and its values as JSON."""
        return self.text, self.key, json.dumps(self.values, ensure_ascii=False)
