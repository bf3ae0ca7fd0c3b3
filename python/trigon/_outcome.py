"""What an ended job left, as Python's values."""

import csv
import io
import json
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ._connection import Connection
from ._names import Names, unguarded
from ._results import Array, Name, Solution, Table
from .v1 import jobs_pb2 as jobs

MAIN, SECOND = jobs.ARTIFACT_KIND_OUTPUT, jobs.ARTIFACT_KIND_SECOND_OUTPUT
_NUMBER_COLUMNS = {
    *("weight", "count", "distance", "eccentricity", "price", "reserve"),
    *("reached", "total", "closeness", "harmonic", "betweenness", "triangles", "clustering", "truss"),
}
_LONGEST_NPY_HEADER = 1 << 16


class Outcome:
    def __init__(self, connection: Connection, status: jobs.JobStatus, names: Names) -> None:
        self._connection, self._job, self._names = connection, status.job, names
        self._artifacts = {artifact.kind: artifact for artifact in status.artifacts}

    @cached_property
    def answer(self) -> dict[str, Any]:
        return dict(json.loads(self._download(jobs.ARTIFACT_KIND_ANSWER_JSON)))

    def named(self, texts: list[str]) -> list[Name]:
        return list(map(self._names.decode, texts))

    def solution(self, found: Mapping[str, Any]) -> Solution:
        return Solution(tuple(self.named(found["vertices"])), found["weight"])

    def solutions(self) -> list[Solution]:
        return list(map(self.solution, self.answer["results"]))

    def first(self) -> Solution | None:
        return next(iter(self.solutions()), None)

    def matrix(self, kind: jobs.ArtifactKind = MAIN) -> Array:
        """A view of the download, since `numpy.load` would hold the matrix twice."""
        data = self._download(kind)
        header = io.BytesIO(data[:_LONGEST_NPY_HEADER])
        np.lib.format.read_magic(header)
        shape, is_by_columns, dtype = np.lib.format.read_array_header_1_0(header)
        return np.frombuffer(data, dtype, offset=header.tell()).reshape(shape, order="F" if is_by_columns else "C")

    def labels(self, count: int) -> list[Name]:
        """The names along the side of a matrix that has every vertex."""
        if self._names.labels is not None:
            return list(self._names.labels)
        if jobs.ARTIFACT_KIND_OUTPUT_LABELS not in self._artifacts:
            return list(map(str, range(count)))
        return self._download(jobs.ARTIFACT_KIND_OUTPUT_LABELS).decode().split("\n")[:-1]

    def table(self, kind: jobs.ArtifactKind = MAIN, **names: Names) -> Table:
        """A list. `names` are for the columns that don't hold the first input's."""
        header, *rows = csv.reader(io.StringIO(self._download(kind).decode(), newline=""))
        table = {}
        for position, heading in enumerate(header):
            cells = [row[position] for row in rows]
            is_numbers = heading in _NUMBER_COLUMNS
            table[heading] = _numbers(cells) if is_numbers else _labels(cells, names.get(heading, self._names))
        return table

    def _download(self, kind: jobs.ArtifactKind) -> bytearray:
        return self._connection.download(self._job, self._artifacts[kind])


def _numbers(cells: list[str]) -> Array:
    try:
        return np.array(cells, np.int64)
    except ValueError:
        return np.array(cells, np.float64)
    except OverflowError:  # A product of weights can pass 64 bits.
        return np.array(list(map(json.loads, cells)), object)


def _labels(cells: list[str], names: Names) -> Array:
    kind = np.int64 if isinstance(names.labels, range) else object
    return np.fromiter((names.decode(unguarded(cell)) for cell in cells), kind, len(cells))
