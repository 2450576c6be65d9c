"""Running the series in chunks: here, on every core, or on a Dask cluster. The results are the same."""

import os
from collections.abc import Callable, Generator
from concurrent.futures import as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

from xlforecast.batch.endings import last_moment, table_end
from xlforecast.batch.forecasting import Outcome, Settings, forecast_chunk
from xlforecast.batch.one_series import Job
from xlforecast.batch.workers import interrupts_held, worker_pool
from xlforecast.errors import Refusal
from xlforecast.i18n import _
from xlforecast.progress import announce

_CHUNK, _RESTARTS, _SECONDS_FOR_WORKERS = 50, 2, 60

Task = TypeVar("Task")
Result = TypeVar("Result")
Work = Callable[[list[Task]], list[Result]]
Finished = Generator[tuple[int, list[Result]], None, None]


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 61)


def run(jobs: list[Job], settings: Settings, workers: int, scheduler: str | None = None) -> list[Outcome]:
    settings = replace(settings, table_end=table_end([last_moment(job) for job in jobs]))
    return run_in_chunks(partial(forecast_chunk, settings=settings), jobs, workers, scheduler)


def run_in_chunks(work: Work[Task, Result], jobs: list[Task], workers: int, scheduler: str | None) -> list[Result]:
    """Give the jobs to `work` a chunk at a time, and return its results in the jobs' order."""
    chunks = [jobs[start : start + _CHUNK] for start in range(0, len(jobs), _CHUNK)]
    finished: Finished[Result]
    if scheduler:
        finished = _on_cluster(chunks, work, scheduler)
    elif min(workers, len(chunks)) > 1:
        finished = _on_cores(chunks, work, min(workers, len(chunks)))
    else:
        finished = ((index, work(chunk)) for index, chunk in enumerate(chunks))
    results, done = {}, 0
    with closing(finished):
        for index, outcomes in finished:
            results[index], done = outcomes, done + len(outcomes)
            announce(_("Forecasting"), done, len(jobs))
    return [outcome for index in range(len(chunks)) for outcome in results[index]]


def _on_cores(chunks: list[list[Task]], work: Work[Task, Result], workers: int) -> Finished[Result]:
    waiting = set(range(len(chunks)))
    for _attempt in range(1 + _RESTARTS):
        with suppress(BrokenProcessPool), worker_pool(workers) as pool:
            # The pool starts its processes as the first tasks arrive.
            with interrupts_held():
                futures = {pool.submit(work, chunks[index]): index for index in sorted(waiting)}
            for future in as_completed(futures):
                yield futures[future], future.result()
                waiting.remove(futures[future])
            return
    raise Refusal(_("The workers keep stopping, perhaps for lack of memory. Use fewer with --jobs."))


def _on_cluster(chunks: list[list[Task]], work: Work[Task, Result], address: str) -> Finished[Result]:
    """The scheduler hands a lost worker's chunks to another."""
    try:
        import distributed
    except ImportError:
        raise Refusal(_('--scheduler needs Dask. In xlforecast\'s folder, run: pip install ".[dask]"')) from None
    try:
        with distributed.Client(address, timeout=15, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=_SECONDS_FOR_WORKERS)
            # As a closure's content, a chunk is not searched for Dask's own keys.
            futures = {client.submit(partial(work, chunk), pure=False): index for index, chunk in enumerate(chunks)}
            for future, outcomes in distributed.as_completed(futures, with_results=True, loop=client.loop):
                yield futures[future], outcomes
    except Exception as fault:
        raise Refusal(
            _(
                "The cluster at {address} failed ({fault}). "
                "Check the address, and that its workers run with xlforecast installed.",
                address=address,
                fault=str(fault)[:200],
            )
        ) from None
