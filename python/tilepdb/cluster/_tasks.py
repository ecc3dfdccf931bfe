"""What runs on the workers. Every task may be run twice."""

import threading
import time
from dataclasses import dataclass, replace

from distributed import get_worker

from .. import _native
from .._errors import TableError

TASK_SECONDS = 2.0
TASK_NODES = 12_000_000


@dataclass(frozen=True)
class SolverSpec:
    """How each worker opens its solver, and what that must turn out to be."""

    goal: str
    settings: str
    store: str | None
    max_memory: int | None
    version: str = _native.VERSION
    fingerprint: int | None = None


@dataclass(frozen=True)
class Job:
    """A board, where its search stands, and the seconds that it has left."""

    at: int
    tiles: bytes
    state: str | None
    time_limit: float | None

    def after(self, state: str, seconds: float) -> "Job":
        left = None if self.time_limit is None else max(self.time_limit - seconds, 0)
        return replace(self, state=state, time_limit=left)


_MOST_SOLVERS = 32
_solvers: dict[SolverSpec, _native.Solver] = {}
_opening = threading.Lock()


def _solver(spec: SolverSpec) -> _native.Solver:
    worker, key = get_worker(), replace(spec, fingerprint=None)
    name = f"worker {worker.name} at {worker.address}"
    if spec.version != _native.VERSION:
        raise TableError(f"{name} has tilepdb {_native.VERSION}, and the client {spec.version}")
    with _opening:
        if key not in _solvers:
            # A worker holds a filter several times over while it sends or merges one.
            memory = spec.max_memory or (worker.memory_manager.memory_limit or 0) // 5 or None
            budget = (worker.state.nthreads, memory)
            _solvers[key] = _native.Solver(
                spec.goal, spec.settings, (spec.store, True), budget, None
            )
        solver = _solvers[key]
        if len(_solvers) > _MOST_SOLVERS:
            del _solvers[next(iter(_solvers))]
    if spec.fingerprint not in (None, solver.fingerprint):
        raise TableError(f"{name} has other tables for {solver.heuristic} than the first worker")
    return solver


def open_tables(spec: SolverSpec) -> tuple[str, int]:
    solver = _solver(spec)
    return solver.heuristic, solver.fingerprint


def plan(spec: SolverSpec, job: Job, own_nodes: int) -> _native.Plan:
    return _solver(spec).plan(job.tiles, job.state, own_nodes, job.time_limit, is_draft=False)


def draft(spec: SolverSpec, job: Job, own_nodes: int) -> _native.Plan:
    return _solver(spec).plan(job.tiles, job.state, own_nodes, job.time_limit, is_draft=True)


def begin(spec: SolverSpec, jobs: list[Job], own_nodes: int) -> list[str | Job]:
    """For as many jobs as one task has time for: the outcome, or the job at its long iteration."""
    results: list[str | Job] = []
    end = time.monotonic() + TASK_SECONDS
    for job in jobs:
        began = time.monotonic()
        if results and began > end:
            break
        found = plan(spec, job, own_nodes)
        results.append(found.outcome or job.after(found.state(0), time.monotonic() - began))
    return results


def fill(spec: SolverSpec, part: str, earlier: _native.Filter | None) -> _native.Filter:
    bloom = earlier or _native.Filter()
    _solver(spec).fill_filter(part, bloom)
    return bloom


def merge(bloom: _native.Filter, other: _native.Filter) -> _native.Filter:
    bloom.merge(other)
    return bloom


def search(spec: SolverSpec, unit: str, bloom: _native.Filter | None) -> str:
    return _solver(spec).search_unit(unit, bloom or _native.Filter())
