"""Files and objects as the bytes that a job uploads."""

import io
import itertools
import numbers
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ._errors import BadInputError
from ._results import Array

PathLike: TypeAlias = str | os.PathLike[str]
Number: TypeAlias = float | Decimal | str
CHUNK = 1 << 20


@dataclass(frozen=True)
class Upload:
    """One file. The engine's messages use its name, and take its extension as a hint.

    One with a `url` is read where it lies, and has no bytes to upload.
    """

    name: str
    size: int
    chunks: Callable[[], Iterable[bytes]]
    url: str = ""


def is_a(value: object, module: str, kind: str) -> bool:
    """`isinstance` for an optional library. Whoever holds one of its objects has imported it."""
    return isinstance(value, getattr(sys.modules.get(module), kind, ()))


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def is_url(text: str) -> bool:
    return text.startswith(("file://", "s3://"))


def is_frame(value: object) -> bool:
    return is_a(value, "pandas", "DataFrame")


def is_sparse(value: object) -> bool:
    return is_a(value, "scipy.sparse", "sparray") or is_a(value, "scipy.sparse", "spmatrix")


def number_text(value: object) -> str:
    """The shortest decimal that reads back as `value`."""
    if isinstance(value, numbers.Integral | np.bool_):
        return str(int(value))
    if isinstance(value, float | np.floating | Decimal):
        return str(value)
    if isinstance(value, numbers.Real):
        return str(float(value))
    raise BadInputError(f"{value!r} is not a real number; convert it")


def of_bytes(name: str, *parts: bytes | memoryview) -> Upload:
    def chunks() -> Iterator[bytes]:
        return (bytes(part[start : start + CHUNK]) for part in parts for start in range(0, len(part), CHUNK))

    return Upload(name, sum(map(len, parts)), chunks)


def of_lines(name: str, *groups: Iterable[str]) -> Upload:
    text = io.BytesIO()
    text.writelines(f"{line}\n".encode() for line in itertools.chain(*groups))
    return of_bytes(name, text.getvalue())


def of_path(path: PathLike) -> list[Upload]:
    """A file, or the parts of a folder as Spark writes it: all but the hidden files and the markers."""
    if isinstance(path, str) and is_url(path):
        return [Upload("", 0, tuple, url=path)]
    path = Path(path)
    try:
        if path.is_dir():
            parts = [part for part in sorted(path.iterdir()) if not part.name.startswith((".", "_"))]
            if not parts:
                raise BadInputError(f"{path}: this folder holds no data; check the path")
            return [_of_file(part) for part in parts]
        return [_of_file(path)]
    except OSError as cause:
        raise BadInputError(f"{cause.filename}: can't read this file ({cause.strerror}); check the path") from cause


def _of_file(path: Path) -> Upload:
    def chunks() -> Iterator[bytes]:
        with path.open("rb") as file:
            yield from iter(partial(file.read, CHUNK), b"")

    with path.open("rb") as file:
        # A job states each size first, and a pipe has none until it is read.
        return Upload(str(path), path.stat().st_size, chunks) if path.is_file() else of_bytes(str(path), file.read())


def as_array(name: str, value: Any) -> Array:
    if is_a(value, "numpy.ma", "MaskedArray"):
        raise BadInputError(f"{name}: the mask would be lost; say what it means with .filled(), such as inf")
    try:
        array = np.asarray(value)
        if is_frame(value) and array.dtype == object:  # As with nullable columns.
            array = value.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as cause:
        raise BadInputError(f"{name}: {cause}; give only numbers") from cause
    if array.dtype.kind not in "biuf":
        raise BadInputError(f"{name}: this {type(value).__name__} holds {array.dtype}; give an array of real numbers")
    if is_frame(value) and array.dtype.kind == "f":
        for label, column in value.items():
            if column.dtype.kind in "iu" and (column.astype(float).abs() >= 2**53).any():
                raise BadInputError(
                    f"{name}: as floats, the integers in {label!r} would lose digits; shift or rank them"
                )
    return array


def of_array(name: str, value: Any) -> Upload:
    """A .npy file, with no copy if the array is contiguous."""
    array, header = np.ascontiguousarray(as_array(name, value)), io.BytesIO()
    np.lib.format.write_array_header_1_0(header, np.lib.format.header_data_from_array_1_0(array))
    return of_bytes(f"{name}.npy", header.getvalue(), array.reshape(-1).view(np.uint8).data)


def of_entries(
    name: str, shape: tuple[int, int], ends: Iterable[tuple[int, int]], values: list[str] | None, *, symmetric: bool
) -> Upload:
    """A Matrix Market file, which keeps empty rows and zero entries. `ends` count from 0, and the file from 1."""
    lines = [f"{row + 1} {column + 1}" for row, column in ends]
    kind = f"{'pattern' if values is None else 'real'} {'symmetric' if symmetric else 'general'}"
    head = [f"%%MatrixMarket matrix coordinate {kind}", f"{shape[0]} {shape[1]} {len(lines)}"]
    return of_lines(f"{name}.mtx", head, lines if values is None else map(" ".join, zip(lines, values, strict=True)))


def stored_entries(matrix: Any) -> tuple[Iterable[tuple[int, int]], Array]:
    """Where a sparse matrix has entries, and their values."""
    if matrix.ndim != 2:
        raise BadInputError(f"the sparse array has the shape {matrix.shape}, and a matrix has two dimensions")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    if matrix.format == "bsr" or matrix.dtype == bool:  # Padding and False are no entries.
        entries.eliminate_zeros()
    return zip(entries.row.tolist(), entries.col.tolist(), strict=True), as_array("the sparse matrix", entries.data)


def texts_of(values: Array) -> list[str]:
    texts: list[str] = (values.view(np.uint8) if values.dtype == bool else values).astype(str).tolist()
    return texts
