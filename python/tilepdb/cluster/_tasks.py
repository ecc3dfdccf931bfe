"""What runs on the workers. Every task may be run twice."""

import json
import os
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

from distributed import Reschedule, get_worker

from .. import _native
from .._errors import TableError
from .._recent import Recent

TASK_SECONDS = 2.0
TASK_NODES = 12_000_000


@dataclass(frozen=True)
class SolverSpec:
    """How each worker opens its solver, and what that must turn out to be."""

    goal: str
    settings: str
    store: str | None
    build: bool
    max_memory: int | None
    run: str
    is_default: bool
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


@dataclass(frozen=True)
class Chunk:
    """Boards of one goal: their places in the run, and by place the states of those begun."""

    places: list[int]
    tiles: bytes
    states: dict[int, str]
    time_limit: float | None


_by_run: Recent[_native.Solver] = Recent(32)
_by_definition: Recent[_native.Solver] = Recent(32)
_opening = threading.Lock()


def _check() -> Callable[..., None]:
    """A function that ends the task under way, once its client has cancelled it or is gone."""
    worker = get_worker()
    key = worker.get_current_task()

    def check(*_report: str) -> None:
        task = worker.state.tasks.get(key)
        if task is None or task.state == "cancelled" or worker.status.name.startswith("clos"):
            raise Reschedule

    return check


def _solver(spec: SolverSpec) -> _native.Solver:
    worker = get_worker()
    name = f"worker {worker.name} at {worker.address}"
    if spec.version != _native.VERSION:
        raise TableError(f"{name} has tilepdb {_native.VERSION}, and the client {spec.version}")

    def open_new() -> _native.Solver:
        # A worker holds a filter several times over while it sends or merges one.
        memory = spec.max_memory or (worker.memory_manager.memory_limit or 0) // 5 or None
        tables, budget = (spec.store, spec.build, spec.is_default), (worker.state.nthreads, memory)
        return _native.Solver(spec.goal, spec.settings, tables, budget, _check())

    def open_for_run() -> _native.Solver:
        definition = _native.define_heuristic(spec.goal, spec.settings, spec.store, spec.build)
        key = (replace(spec, run="", fingerprint=None), definition, os.getenv("TILEPDB_STORE"))
        return _by_definition.get(key, open_new)

    with _opening:
        solver = _by_run.get(spec, open_for_run)
    if spec.fingerprint not in (None, solver.fingerprint):
        raise TableError(f"{name} has other tables for {solver.heuristic} than the first worker")
    return solver


def open_tables(spec: SolverSpec) -> tuple[str, int]:
    """The name by which other workers get the same heuristic, and its fingerprint."""
    solver, quick = _solver(spec), json.dumps(json.loads(spec.settings) | {"heuristic": "quick"})
    # By that name it needs no store that can be written.
    is_quick = solver.definition == _native.define_heuristic(spec.goal, quick, spec.store, True)
    return "quick" if is_quick else solver.heuristic, solver.fingerprint


def plan(spec: SolverSpec, job: Job, own_nodes: int, is_draft: bool = False) -> _native.Plan:
    board, limits = (job.tiles, job.state), (own_nodes, job.time_limit)
    return _native.plan(_solver(spec), board, limits, is_draft, _check())


def draft(spec: SolverSpec, job: Job, own_nodes: int) -> _native.Plan:
    return plan(spec, job, own_nodes, is_draft=True)


def begin(spec: SolverSpec, chunk: Chunk, own_nodes: int) -> tuple[int, str, list[Job]]:
    """How many boards one task had time for, their outcomes, and those at a long iteration."""
    places, cells = chunk.places, len(chunk.tiles) // len(chunk.places)
    states = {at: chunk.states[place] for at, place in enumerate(places) if place in chunk.states}
    count, outcomes, long = _native.begin(
        _solver(spec), (chunk.tiles, states), (own_nodes, chunk.time_limit), TASK_SECONDS, _check()
    )

    def job(at: int) -> Job:
        return Job(places[at], chunk.tiles[at * cells : (at + 1) * cells], None, chunk.time_limit)

    return count, outcomes, [job(at).after(state, seconds) for at, state, seconds in long]


def fill(spec: SolverSpec, part: str, earlier: _native.Filter | None) -> _native.Filter:
    bloom = earlier or _native.Filter()
    _native.fill_filter(_solver(spec), part, bloom, _check())
    return bloom


def merge(bloom: _native.Filter, other: _native.Filter) -> _native.Filter:
    bloom.merge(other)
    return bloom


def search(spec: SolverSpec, unit: str, bloom: _native.Filter | None) -> str:
    return _native.search_unit(_solver(spec), unit, bloom or _native.Filter(), _check())
