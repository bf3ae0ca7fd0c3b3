"""A job's spec and files, put together from a problem's arguments."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar

from . import _graphs as graphs
from ._errors import BadInputError
from ._names import Names
from ._options import GraphOptions, TableOptions
from ._outcome import Outcome
from ._uploads import Number, Upload, is_url, number_text
from .v1 import problems_pb2 as pb

R = TypeVar("R")

# It spans libraries that need not be installed, so it is checked when a job is built.
Graph: TypeAlias = Any

LIST, MATRIX = pb.Output(name="result.csv"), pb.Output(name="result.npy")
SECOND_LIST, SECOND_MATRIX = pb.Output(name="second.csv"), pb.Output(name="second.npy")


def exact(number: Number) -> str:
    return number if isinstance(number, str) else number_text(number)


def choice(kind: Any, word: str | None) -> Any:
    """The value of one of the schema's enums that the command line calls `word`."""
    prefix = kind.keys()[0].removesuffix("UNSPECIFIED")
    values = {key.removeprefix(prefix).lower().replace("_", "-"): value for key, value in kind.items() if value}
    if word is not None and word not in values:
        what = prefix.lower().replace("_", " ").strip()
        raise BadInputError(f"there is no {what} called {word!r}; choose from {', '.join(values)}")
    return values.get(word)


class Builder:
    def __init__(self, options: TableOptions, known: Any = TableOptions) -> None:
        if unknown := options.keys() - known.__optional_keys__:
            raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
        self.cluster, self.names = options.get("cluster"), Names()
        self.second_names = Names()  # Those of the second input, if it has its own.
        self.files: list[Upload] = []
        self.spec = pb.JobSpec(
            method=options.get("method"), chunk=options.get("chunk"), seed=options.get("seed"), key=options.get("key")
        )
        sheet = options.get("sheet")
        of_tables = pb.ReadOptions(
            header=options.get("header"),
            separator=options.get("separator"),
            decimal=options.get("decimal"),
            sheet=None if sheet is None else str(sheet),
        )
        self.spec.reading.CopyFrom(of_tables)

    @classmethod
    def of_graph(cls, graph: Any, options: GraphOptions, values: graphs.Values = "weights") -> "Builder":
        builder = cls(options, GraphOptions)
        given: Any = {key: value for key, value in options.items() if value is not None}
        encoded = graphs.encode(graph, given, values)
        builder.names, options = encoded.names, encoded.options
        builder.add_input(encoded.files)
        reading = pb.ReadOptions(
            directed=options.get("directed"),
            weights=choice(pb.Weights, options.get("weights")),
            columns=map(str, options.get("columns", ())),
            weight_column=str(options["weight_column"]) if "weight_column" in options else None,
            color_column=str(options["color_column"]) if "color_column" in options else None,
            duplicates=choice(pb.Duplicates, options.get("duplicates")),
            no_edge=exact(options["no_edge"]) if "no_edge" in options else None,
            format=options.get("format"),
            vertex_names=options.get("vertex_names"),
        )
        weights = options.get("vertex_weights")
        if isinstance(weights, str) and weights == "degree":
            reading.by_degree = True
        elif weights is not None:
            reading.vertex_table.CopyFrom(builder.add(graphs.encode_vertex_weights(graph, weights, builder.names)))
        builder.spec.reading.MergeFrom(reading)
        return builder

    def add(self, files: list[Upload]) -> pb.Input:
        first = len(self.files)
        self.files.extend(files)
        self.spec.files.extend(pb.File(name=file.name, size=file.size, url=file.url) for file in files)
        return pb.Input(files=range(first, len(self.files)))

    def add_input(self, files: list[Upload]) -> None:
        self.spec.inputs.append(self.add(files))

    def pattern(self, pattern: Any) -> pb.Pattern:
        if isinstance(pattern, str):
            return pb.Pattern(name=pattern)
        return pb.Pattern(edges=self.add(graphs.encode_pattern(pattern)))

    def write_to(self, urls: tuple[str, ...]) -> None:
        """Sends the outputs of a finished spec to `urls`, in order."""
        problem = getattr(self.spec, self.spec.WhichOneof("problem") or "")
        values = [value for message in (self.spec, problem) for _, value in message.ListFields()]
        outputs = [value for value in values if isinstance(value, pb.Output)]
        if len(urls) != len(outputs):
            raise TypeError(f"this call has {len(outputs)} matrices or lists to write, and {len(urls)} URLs are given")
        if not (self.names.are_literal and self.second_names.are_literal):
            raise BadInputError("a file can't hold the labels of this input; give the input as a path or a URL")
        for output, url in zip(outputs, urls, strict=True):
            if not is_url(url):
                raise BadInputError(f"{url!r} is no URL; start it with file:// or s3://")
            output.CopyFrom(pb.Output(url=url))

    def ask(self, decode: Callable[[Outcome], R], **fields: Any) -> "Request[R]":
        """Finishes the spec with its problem and any output."""
        self.spec.MergeFrom(pb.JobSpec(**fields))
        return Request(self, decode)


@dataclass(frozen=True)
class Request(Generic[R]):
    """A job that is ready to submit, and how to read its result."""

    parts: Builder
    decode: Callable[[Outcome], R]
