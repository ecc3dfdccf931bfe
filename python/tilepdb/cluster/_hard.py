"""The long iterations of one board: its filter in parts, and then its work units."""

import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from distributed import Client, Future

from .. import _native
from . import _tasks
from ._pool import Pool
from ._tasks import Job, SolverSpec


class HardSearch:
    """`on_state` is told of all progress that a checkpoint can keep."""

    def __init__(
        self,
        client: Client,
        spec: SolverSpec,
        task_nodes: int,
        stop: threading.Event,
        on_state: Callable[[str], None],
    ) -> None:
        self._client, self._spec, self._task_nodes = client, spec, task_nodes
        self._stop, self._on_state = stop, on_state

    def run(self, job: Job) -> str:
        """The outcome."""
        while True:
            pool, began = Pool(self._client, self._stop), time.monotonic()
            end = began + (float("inf") if job.time_limit is None else job.time_limit)
            try:
                pool.submit(None, _tasks.plan, self._spec, job, self._task_nodes)
                plan: _native.Plan = pool.take()[0].result()
                if outcome := plan.outcome:
                    return outcome
                planned = time.monotonic()
                self._on_state(plan.state(0))
                bloom = self._fill(pool, plan, end)
                if time.monotonic() < end:
                    self._search(pool, plan, bloom, (planned, end))
            finally:
                pool.cancel()
            job = job.after(plan.state(time.monotonic() - planned), time.monotonic() - began)

    def _task_count(self, plan: _native.Plan, threads: int) -> int:
        # Enough that the last ones keep no thread waiting for long.
        return max(plan.expected_nodes // self._task_nodes, 12 * threads)

    def _fill(self, pool: Pool, plan: _native.Plan, end: float) -> Future[Any] | None:
        """Each worker fills a filter of its own, and then they are merged in pairs."""
        threads = pool.threads()
        parts = deque(plan.filter_parts(self._task_count(plan, len(threads))))
        for worker in list(dict.fromkeys(threads))[: len(parts)]:
            pool.submit(worker, _tasks.fill, self._spec, parts.popleft(), None, label=worker)
        waiting = None
        while pool and time.monotonic() < end:
            bloom, worker = pool.take()
            if parts:
                pool.submit(worker, _tasks.fill, self._spec, parts.popleft(), bloom, label=worker)
            elif waiting is None:
                waiting = bloom
            else:
                pool.submit(worker, _tasks.merge, bloom, waiting, label=worker)
                waiting = None
        return waiting

    def _search(
        self, pool: Pool, plan: _native.Plan, bloom: Future[Any] | None, span: tuple[float, float]
    ) -> None:
        """The units go out in order, since an early one may hold the solution."""
        threads, (began, end) = pool.threads(), span
        units = deque(plan.units(self._task_count(plan, len(threads))))
        for worker in threads[: len(units)]:
            pool.submit(worker, _tasks.search, self._spec, units.popleft(), bloom, label=worker)
        while not plan.is_decided and time.monotonic() < end:
            result, worker = pool.take()
            if units:
                pool.submit(worker, _tasks.search, self._spec, units.popleft(), bloom, label=worker)
            plan.merge(result.result())
            self._on_state(plan.state(time.monotonic() - began))
