"""A queueing network with every time given, so that neither simulator draws anything."""

from dataclasses import dataclass
from typing import Literal

# Shifts recur for ever and networks can deadlock, so both simulators stop here, long after the last arrival.
HORIZON = 250.0


@dataclass(frozen=True)
class Shift:
    length: float
    servers: int


@dataclass(frozen=True, eq=False)
class Station:
    """The fields are those of a `server` block, unless a comment says otherwise."""

    name: str
    servers: int | Literal["unlimited"]
    discipline: Literal["fifo", "lifo", "sharing"]
    preemption: Literal["off", "resume", "restart"]
    waiting_room: int | None
    when_full: Literal["lose", "block"]
    # If there are shifts, they replace `servers`.
    shifts: tuple[Shift, ...]
    shift_end: Literal["new_crew", "pause"]
    # The most jobs that can share at once, which a model file expresses as a pool.
    sharing_limit: int | None

    @property
    def blocks(self) -> bool:
        return self.waiting_room is not None and self.when_full == "block"

    @property
    def loses(self) -> bool:
        return self.waiting_room is not None and self.when_full == "lose"

    @property
    def pauses(self) -> bool:
        return bool(self.shifts) and self.shift_end == "pause"


@dataclass(frozen=True)
class Visit:
    station: Station
    work: float
    patience: float | None


@dataclass(frozen=True)
class Job:
    name: str
    arrival: float
    # Higher goes first, as in simweave.
    priority: int
    # No station comes twice, because a router knows only the job's class.
    route: tuple[Visit, ...]


@dataclass(frozen=True)
class Network:
    stations: tuple[Station, ...]
    # The jobs are in order of arrival.
    jobs: tuple[Job, ...]
    # The priorities run from 0 to this.
    top_priority: int
