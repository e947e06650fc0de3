"""XML read an element at a time. It may declare no entity, so it can neither swell nor name another file."""

from collections.abc import Iterator
from functools import lru_cache
from typing import IO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

_PIECE = 4096
MALFORMED = (ElementTree.ParseError, expat.ExpatError)


def elements(stream: IO[bytes], *names: str) -> Iterator[tuple[str, Element]]:
    """Those with these names, under any prefix, as each ends. It is emptied when the next is asked for."""
    _refuse_entities(stream)
    stream.seek(0)
    for _, element in ElementTree.iterparse(stream):
        if (name := local(element.tag)) in names:
            yield name, element
            element.clear()


@lru_cache(maxsize=1024)
def local(name: str) -> str:
    """Without its namespace."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.items()}


def is_true(value: str | None) -> bool:
    return value in ("1", "true")


def _refuse_entities(stream: IO[bytes]) -> None:
    """They can only be declared before the first element."""

    def refuse(*_: object) -> None:
        raise ValueError("its XML declares entities")

    begun: list[str] = []
    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    parser.StartElementHandler = lambda name, _: begun.append(name)
    while not begun and (piece := stream.read(_PIECE)):
        parser.Parse(piece)
