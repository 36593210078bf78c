"""The vertices of one graph: the caller's names, and the texts by which the library knows them."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

#: Gives the text for a name.
Speller = Callable[[Any], str]


def spelling(value: object) -> str:
    """A name as a file would have it. 7, 7.0 and '7' are spelt alike."""
    is_whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return str(int(value)) if is_whole else str(value)  # type: ignore[call-overload]


def distinct_texts(names: Sequence[Hashable]) -> list[str]:
    """A different text for each of `names`, even for `1` and `"1"`."""
    for spell in (spelling, repr):
        texts = [spell(name) for name in names]
        if len(set(texts) - {""}) == len(texts):
            return texts
    return [f"{name} ({position})" for position, name in enumerate(names)]


class Names:
    """Names in the order of the library's vertices. They grow as inputs are read."""

    def __init__(self, label: str) -> None:
        #: What messages call the graph.
        self.label = label
        self.listed: Sequence[Hashable] = ()
        #: Whether a vertex that only the library has seen, and whose text is a number, is one.
        self.is_numbered = False
        self._texts: dict[Hashable, str] = {}
        self._met: dict[str, Hashable] = {}

    def __len__(self) -> int:
        return len(self.listed)

    def start(self, listed: Sequence[Hashable]) -> None:
        """Takes these as the vertices, unless there are some already."""
        if not self.listed:
            self.listed = listed
            if not isinstance(listed, range):
                self._texts = dict(zip(listed, distinct_texts(listed), strict=True))

    def text(self, name: Any) -> str:
        """The text of the vertex `name`, or of one that is spelt alike or may be added."""
        if self._texts and isinstance(name, Hashable) and name in self._texts:
            return self._texts[name]
        text = spelling(name)
        self._met.setdefault(text, name)
        return text

    @cached_property
    def _known(self) -> set[str]:
        return set(map(self.text, self.listed))

    def knows(self, name: Any) -> bool:
        return self.text(name) in self._known

    def add(self, texts: Sequence[str]) -> None:
        """Appends the vertices that the library has added."""
        if texts:
            numbers = all(isinstance(name, int) for name in self.listed)
            numbers = numbers if self.listed else self.is_numbered
            plain = (int(text) if numbers and text.isdecimal() else text for text in texts)
            self.listed = [*self.listed, *map(self._met.get, texts, plain)]
            vars(self).pop("_known", None)


def either(a: Names, b: Names) -> Speller:
    """Spells names of which it is not known to which graph they belong."""

    def text(name: Any) -> str:
        other = b.text(name)
        return a.text(name) if a.knows(name) else other

    return text
