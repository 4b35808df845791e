"""Runs scenarios, and yields each one's number and outcome as it ends."""

import logging
import os
import threading
import uuid
from collections.abc import Generator, Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import Any

from engine.errors import InputError
from engine.extras import optional
from engine.sweeps.inputs import Failed, Outcome, SweepInputs
from engine.sweeps.scenarios import Scenario

Outcomes = Generator[tuple[int, Outcome], None, None]
_CONNECT_SECONDS = 10
_WATCH_SECONDS = 2
_log = logging.getLogger("highwall")


def on_cores(inputs: SweepInputs, scenarios: dict[int, Scenario], workers: int | None) -> Outcomes:
    """Threads are enough, since the kernel releases the GIL, and they share the model."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    pool = futures.ThreadPoolExecutor(workers or usable)
    try:
        started = {pool.submit(inputs.run, scenario): number for number, scenario in scenarios.items()}
        for future in futures.as_completed(started):
            yield started.pop(future), future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def on_cluster(inputs: SweepInputs, scenarios: dict[int, Scenario], address: str) -> Outcomes:
    """Dask runs a lost worker's scenarios on another. One that kills worker after worker counts as failed."""
    distributed = optional("distributed", "cluster", "A Dask cluster")
    from engine.sweeps.worker import InputsPlugin, run

    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}.") from None
    name = f"highwall-{uuid.uuid4().hex}"
    with client, _watching_for_workers(client, address):
        try:
            client.register_plugin(InputsPlugin(inputs), name=name)
        except Exception as error:
            raise InputError(
                f"The cluster cannot take the model: {error!r}. Its scheduler and workers need this same Highwall."
            ) from None
        try:
            started = {
                client.submit(run, name, scenario, key=f"{name}-{number}"): number
                for number, scenario in scenarios.items()
            }
            for future in distributed.as_completed(list(started), loop=client.loop):
                try:
                    outcome = future.result()
                except (Exception, futures.CancelledError) as error:
                    outcome = Failed.of(error)
                yield started.pop(future), outcome
        finally:
            if client.status == "running":
                client.unregister_worker_plugin(name)


@contextmanager
def _watching_for_workers(client: Any, address: str) -> Iterator[None]:
    """Warn whenever the cluster is left with no worker. That is no error: many start workers only once work waits."""
    ended = threading.Event()

    def watch() -> None:
        had_workers = True
        while not ended.wait(_WATCH_SECONDS):
            try:
                has_workers = bool(client.nthreads())
            except (Exception, futures.CancelledError):  # The scheduler has gone, which the scenarios report.
                return
            if had_workers and not has_workers:
                _log.warning(
                    f"Warning: The Dask scheduler at {address} has no workers, so the sweep is waiting. Start one with "
                    f"`dask worker {address}`, or press Ctrl-C and sweep with no scheduler."
                )
            had_workers = has_workers

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
