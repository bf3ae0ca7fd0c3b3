"""The caller's names for vertices and rows.

Objects travel as numbers, so any hashable can be a name and none can be mistaken for syntax.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ._errors import BadInputError
from ._results import Name

# In CSV, the engine puts an apostrophe before what a spreadsheet would run, and takes one off.
_FORMULA = re.compile(r"'*(?!-[0-9]+\Z)(?:[\t\r]|[ \t\n\f\r]*[=+\-@])")


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def quoted(name: str) -> str:
    """A CSV cell that the engine reads as `name`."""
    return '"' + ("'" if _FORMULA.match(name) else "") + name.replace('"', '""') + '"'


@dataclass(frozen=True)
class Names:
    """`labels[i]` travels as the number `first + i`. A file has no labels: its names are its own text."""

    labels: Sequence[Name] | None = None
    first: int = 0

    @cached_property
    def numbers(self) -> dict[Name, int]:
        return {label: number for number, label in enumerate(self.labels or (), self.first)}

    @property
    def are_literal(self) -> bool:
        """Whether the engine's text for each name is the name's own."""
        return self.labels is None or all(label == number for number, label in enumerate(self.labels, self.first))

    def decode(self, text: str) -> Name:
        return text if self.labels is None else self.labels[int(text) - self.first]

    def encode(self, name: Name) -> str:
        """The vertex as a CSV cell."""
        return quoted(str(name)) if self.labels is None else self.text(name)

    def text(self, name: Name) -> str:
        """What the engine calls the vertex."""
        if self.labels is None:
            return str(name)
        if name not in self.numbers:
            raise BadInputError(f"the graph has no vertex {name!r}")
        return str(self.numbers[name])
