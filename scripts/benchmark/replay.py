"""Plays a trace of tests/trace/trace.c on as many cores as it had threads, by the pool's own rules."""

import heapq
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path

SECOND = 1e9

Event = tuple[str, list[int]]


def read_trace(path: Path) -> list[Event]:
    lines = (line.split() for line in path.read_text(encoding="ascii").splitlines())
    return [(kind, [int(number) for number in numbers]) for kind, *numbers in lines]


def serial_seconds(trace: list[Event]) -> float:
    return sum(numbers[0] for _, numbers in trace) / SECOND


def total_seconds(trace: list[Event]) -> float:
    times = {"submit": 2, "wait": 1, "end": 1, "each": None}
    return sum(sum(numbers[:times[kind]]) for kind, numbers in trace) / SECOND


@dataclass
class _Job:
    time: int
    is_urgent: bool
    waits: int = 0
    has_ended: bool = False
    followers: list["_Job"] = field(default_factory=list)


class _Pool:
    def __init__(self, threads: int) -> None:
        self.now, self.started = 0, 0
        self.idle_workers, self.caller_is_busy = threads - 1, False
        self.ready: dict[bool, deque[_Job]] = {True: deque(), False: deque()}
        self.running: list[tuple[int, int, bool, _Job]] = []  # the end, a tie-break, whether the caller has it

    def _start(self, by_caller: bool) -> bool:
        queue = self.ready[True] or self.ready[False]
        if not queue:
            return False
        job = queue.popleft()
        self.started += 1
        heapq.heappush(self.running, (self.now + job.time, self.started, by_caller, job))
        return True

    def _wake_workers(self) -> None:
        while self.idle_workers and self._start(by_caller=False):
            self.idle_workers -= 1

    def _end_next(self) -> None:
        self.now, _, by_caller, job = heapq.heappop(self.running)
        job.has_ended = True
        self.caller_is_busy &= not by_caller
        self.idle_workers += not by_caller
        for follower in job.followers:
            follower.waits -= 1
            if not follower.waits:
                self.ready[follower.is_urgent].append(follower)
        self._wake_workers()

    def work_alone(self, time: int) -> None:
        until = self.now + time
        while self.running and self.running[0][0] <= until:
            self._end_next()
        self.now = until

    def submit(self, job: _Job, after: list[_Job]) -> _Job:
        for before in after:
            if not before.has_ended:
                before.followers.append(job)
                job.waits += 1
        if not job.waits:
            self.ready[job.is_urgent].append(job)
            self._wake_workers()
        return job

    def wait(self, job: _Job) -> None:
        while self.caller_is_busy or not job.has_ended:
            self.caller_is_busy = self.caller_is_busy or self._start(by_caller=True)
            self._end_next()


def projected_seconds(trace: list[Event], threads: int) -> float:
    pool, jobs = _Pool(threads), {}
    for line, (kind, (serial, *numbers)) in enumerate(trace):
        pool.work_alone(serial)
        if kind == "submit":
            jobs[line] = pool.submit(_Job(numbers[0], bool(numbers[1])), [jobs[other] for other in numbers[2:]])
        elif kind == "wait":
            pool.wait(jobs[numbers[0]])
        elif kind == "each":
            for step in [pool.submit(_Job(time, False), []) for time in numbers]:
                pool.wait(step)
    return pool.now / SECOND
