"""Running jobs on local threads or a Dask cluster, and gathering what they return."""

import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any, Protocol

import joblib
from threadpoolctl import threadpool_limits

from tailbook.errors import InputError, SeriesWarning, check_limit, listed, was_interrupt
from tailbook.rolling.cluster import run_on_cluster
from tailbook.rolling.forecasts import Forecasts, assemble
from tailbook.rolling.jobs.collector import Results
from tailbook.rolling.progress import Tick, progress_bar

_MOST_WORKERS = 1024


class Job(Protocol):
    """A piece of work whose result does not depend on where or when it runs."""

    @property
    def names(self) -> list[str]:
        """The series or portfolios forecast."""

    @property
    def size(self) -> int:
        """The number of windows."""

    def run(self, tick: Tick) -> Any:
        """Do the work, reporting each block of windows to `tick`."""


def _attempt(job: Job, tick: Tick | None) -> Any:
    """Return the result or the error, so that one bad series costs none of the others."""
    try:
        return job.run(tick or (lambda windows: None))
    except Exception as error:
        if was_interrupt(error):
            raise KeyboardInterrupt from None
        return error


def _run_jobs(
    jobs: Sequence[Job], workers: int, scheduler: str | None, progress: bool | None
) -> list[Any]:
    """Return each job's result or exception, in order."""
    if workers == 0 or workers != int(workers):
        raise InputError(f"workers must be a positive whole number, or -1 for all cores: {workers}")
    check_limit("workers", workers, _MOST_WORKERS)
    with progress_bar(sum(job.size for job in jobs), progress) as tick:
        if scheduler is not None:
            results = [None] * len(jobs)
            tasks = [partial(_attempt, job, None) for job in jobs]
            for index, result in run_on_cluster(tasks, scheduler):
                results[index] = result
                tick(jobs[index].size)
            return results
        # Threads suffice, because the kernels release the interpreter lock.
        with threadpool_limits(1, "blas"):
            pool = joblib.Parallel(int(workers), backend="threading", batch_size=1)
            return list(pool(joblib.delayed(_attempt)(job, tick) for job in jobs))


def collect(
    jobs: Sequence[Job],
    models: list[str],
    failures: dict[str, str],
    workers: int,
    scheduler: str | None,
    progress: bool | None,
) -> Forecasts:
    """Return the forecasts in the order given, and warn of each series or model left out."""
    everything, crash = Results([], {}), None
    for job, result in zip(jobs, _run_jobs(jobs, workers, scheduler, progress), strict=True):
        if isinstance(result, Exception):
            crash = result
            reason = " ".join([repr(result), *getattr(result, "__notes__", [])])
            failures |= {name: f"{name!r} failed: {reason}" for name in job.names}
        else:
            everything.runs += result.runs
            everything.parameters |= result.parameters
            everything.contributions += result.contributions
    runs = [run for run in everything.runs if run.key.series not in failures]
    if not runs:
        raise crash or InputError(listed(failures.values(), 3) or "no series was given")
    for reason in failures.values():
        warnings.warn(f"left out: {reason}", SeriesWarning, stacklevel=3)
    order = {name: i for i, name in enumerate(name for job in jobs for name in job.names)}
    runs.sort(key=lambda run: (order[run.key.series], models.index(run.key.model)))
    return assemble(runs, everything.parameters, failures, everything.contributions)
