"""The ways to run a problem."""

import contextlib
import functools
import inspect
import typing
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar

from ._cluster import default_cluster
from ._errors import TrigonError
from ._job import Job
from ._request import Request

P = ParamSpec("P")
R = TypeVar("R")


class Problem(Generic[P, R]):
    """A function that waits for its answer, and can also `submit` the job or `attach` to one."""

    def __init__(self, build: Callable[P, Request[R]]) -> None:
        self._build = build
        functools.update_wrapper(self, build)
        signature = inspect.signature(build)
        self.__signature__ = signature.replace(return_annotation=typing.get_args(signature.return_annotation)[0])

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        job = self.submit(*args, **kwargs)
        try:
            return job._wait(None)
        finally:
            # Nobody else has the job's id. This also stops it after Ctrl-C.
            with contextlib.suppress(TrigonError):
                job.delete()

    def submit(self, *args: P.args, **kwargs: P.kwargs) -> Job[R]:
        """Uploads the job, and returns without waiting for it."""
        request = self._build(*args, **kwargs)
        cluster = request.parts.cluster or default_cluster()
        id = cluster._connection.submit(request.parts.spec, request.parts.files)
        return Job(cluster, id, request.parts.names, request.decode)

    def attach(self, id: str, /, *args: P.args, **kwargs: P.kwargs) -> Job[R]:
        """The job that `submit` gave for these same arguments, which supply the names. Nothing is uploaded."""
        request = self._build(*args, **kwargs)
        job = Job(request.parts.cluster or default_cluster(), id, request.parts.names, request.decode)
        job.status()
        return job

    def to(self, *urls: str) -> "Problem[P, dict[str, Any]]":
        """The same problem, with each of its matrices or lists written at a URL. It returns the answer as JSON."""

        def build(*args: P.args, **kwargs: P.kwargs) -> Request[dict[str, Any]]:
            parts = self._build(*args, **kwargs).parts
            parts.write_to(urls)
            return Request(parts, lambda outcome: outcome.answer)

        return Problem(build)

    def __get__(self, instance: object, owner: type | None = None) -> "Problem[P, R]":
        """Makes `help` show the signature, as it does for a function."""
        return self
