"""A job that has been submitted."""

import json
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Generic, TypeVar

from . import _messages as messages
from ._errors import BadInputError, CancelledError, NegativeCycleError, TrigonError, TrigonWarning
from ._names import Names
from ._outcome import Outcome
from ._results import Status
from .v1 import jobs_pb2 as jobs

if TYPE_CHECKING:
    from ._cluster import Cluster

R = TypeVar("R")


class Job(Generic[R]):
    """A job on a cluster, from a problem's `submit` or `attach`, or from `Cluster.job`."""

    def __init__(self, cluster: "Cluster", id: str, names: Names, decode: Callable[[Outcome], R]) -> None:
        self.id, self.cluster = id, cluster
        self._connection, self._request = cluster._connection, jobs.JobRequest(job=id)
        self._names, self._decode = names, decode

    def status(self) -> Status:
        """How the job stands now."""
        status = self._connection.call("GetJob", self._request, jobs.JobStatus)
        return Status(
            state=jobs.JobState.Name(status.state).removeprefix("JOB_STATE_").lower(),
            tasks_done=status.tasks_done,
            tasks_total=status.tasks_total,
            waiting=status.waiting or None,
            notes=[messages.of_message(message) for message in status.messages],
            stats=json.loads(status.stats_json) if status.stats_json else None,
            stage=status.stage or None,
            written=tuple(status.written),
        )

    def wait(self, timeout: float | None = None) -> R:
        """Returns the result, or raises the job's error. After `TimeoutError` or Ctrl-C, the job goes on."""
        return self._wait(timeout)

    def cancel(self) -> None:
        """Stops the job. One that has ended stays as it is."""
        self._connection.call("CancelJob", self._request, jobs.JobStatus)

    def retry(self) -> None:
        """Runs a job that failed for want of machines or room again, from its finished tasks."""
        self._connection.call("RetryJob", self._request, jobs.JobStatus)

    def delete(self) -> None:
        """Stops the job, and removes all that is stored of it."""
        self._connection.call("DeleteJob", self._request, jobs.DeleteJobResponse)

    def __repr__(self) -> str:
        return f"<trigon.Job {self.id} at {self.cluster.address}>"

    def _wait(self, timeout: float | None) -> R:
        """Always called by a public method, so that warnings point at that one's caller."""
        status = self._connection.wait(self.id, timeout)
        for message in status.messages:
            if message.is_warning:
                warnings.warn(messages.of_message(message), TrigonWarning, stacklevel=3)
        outcome = Outcome(self._connection, status, self._names)
        if status.state == jobs.JOB_STATE_DONE:
            return self._decode(outcome)
        if status.state == jobs.JOB_STATE_CANCELLED:
            raise CancelledError(f"job {self.id} was cancelled")
        raise self._exception(status.failure, outcome)

    def _exception(self, failure: jobs.Failure, outcome: Outcome) -> TrigonError:
        if failure.kind == jobs.FAILURE_KIND_BAD_INPUT:
            return BadInputError(messages.of_failure(failure))
        if failure.kind != jobs.FAILURE_KIND_NO_ANSWER:
            return TrigonError(failure.message)
        error = NegativeCycleError(failure.message, outcome.solution(outcome.answer["negative_cycle"]))
        error.add_note(f"The cycle is {error.cycle.vertices}, and weighs {error.cycle.weight}.")
        return error
