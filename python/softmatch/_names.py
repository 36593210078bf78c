"""The vertices of one graph, under the caller's names."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray


def spelling(value: object) -> str:
    """A name as a file would have it. 7, 7.0 and '7' are spelt alike."""
    is_whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return str(int(value)) if is_whole else str(value)  # type: ignore[call-overload]


class Names:
    """Names in order, and the position of each."""

    def __init__(self, listed: Sequence[Hashable], label: str) -> None:
        self.listed = listed
        #: What messages call the graph.
        self.label = label

    def __len__(self) -> int:
        return len(self.listed)

    @cached_property
    def positions(self) -> dict[Hashable, int]:
        return {name: position for position, name in enumerate(self.listed)}

    @cached_property
    def _by_spelling(self) -> dict[str, int]:
        return {spelling(name): position for position, name in enumerate(self.listed)}

    def find(self, name: Any) -> int:
        """The position of `name`, or of a name that is spelt alike, or -1."""
        if not isinstance(name, Hashable):
            return -1
        position = self.positions.get(name)
        return self._by_spelling.get(spelling(name), -1) if position is None else position

    def find_all(self, names: Iterable[Any]) -> NDArray[np.intp]:
        return np.fromiter(map(self.find, names), np.intp)

    def case_hint(self, name: object) -> str:
        """What a message adds about an unknown `name`, if only its letter case is wrong."""
        alike = (own for own in self.listed if str(own).lower() == str(name).lower())
        return next((f", though {own!r} differs only in letter case" for own in alike), "")

    def texts(self) -> list[str] | None:
        """A different text for each name, or `None` if the positions must serve."""
        if not isinstance(self.listed, range):
            for spell in (str, repr):
                texts = [spell(name) for name in self.listed]
                if len(set(texts) - {""}) == len(texts):
                    return texts
        return None

    def are_spellable(self) -> bool:
        """Whether no two print alike, so that a file can name them."""
        return len({str(name) for name in self.listed} - {""}) == len(self)

    def extended(self, names: Iterable[Hashable], what: str, notes: list[str]) -> "Names":
        """With those of `names` that are new at the end."""
        new = [name for name in dict.fromkeys(names) if self.find(name) < 0]
        if not new:
            return self
        notes.append(f"{what}: added new names ({len(new)}) to {self.label}, such as {new[0]!r}")
        return Names([*self.listed, *new], self.label)

    def doubt_of_order(self, what: str) -> list[str]:
        """A warning if rows without labels might be meant by number, and not by position."""
        if isinstance(self.listed, range):
            return []
        for first in (0, 1):
            numbers = self.find_all(range(first, first + len(self)))
            if (numbers >= 0).all() and (np.diff(numbers) < 0).any():
                order = ", ".join(map(str, self.listed[:3]))
                return [
                    f"{what} has no labels, so it follows the order of {self.label}'s vertices "
                    f"({order}, ...) and not their numbers; a data frame or a mapping names them"
                ]
        return []
