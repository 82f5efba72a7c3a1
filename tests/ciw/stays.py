"""Gathers Ciw's records into each job's stay at each station, and those into a history."""

from dataclasses import dataclass, field
from itertools import accumulate, cycle
from typing import Any, Literal

from history import TOLERANCE, History
from network import HORIZON, Job, Network, Station
from run_ciw import job_of


@dataclass
class Stay:
    job: Job
    station: Station
    arrival: float
    # These are Ciw's types of record. A job that is still there at the horizon is "incomplete".
    ending: Literal["service", "renege", "rejection", "incomplete"] = "incomplete"
    departure: float = HORIZON
    starts: list[float] = field(default_factory=list)
    interruptions: list[float] = field(default_factory=list)
    blocked: float = 0.0

    def start(self, time: float) -> None:
        # At a change of shift Ciw interrupts all work, even what goes on at once. That is no break.
        if self.interruptions and self.interruptions[-1] == time:
            self.interruptions.pop()
        else:
            self.starts.append(time)

    @property
    def overtime(self) -> float:
        """Ciw's own total is not used: it restarts at each change of shift, and misdates the end of blocking."""
        if not self.starts or not self.station.shifts or self.station.pauses:
            return 0.0
        ends = accumulate(shift.length for shift in cycle(self.station.shifts))
        # A start at a change of shift may round to either side of it.
        return max(0.0, self.departure - next(end for end in ends if end > self.starts[0] + TOLERANCE))


def read_stays(network: Network, simulation: Any) -> list[Stay]:
    stays: dict[tuple[str, int], Stay] = {}

    def stay_at(individual: Any, node: int, arrival: float) -> Stay:
        job = job_of(network, individual)
        return stays.setdefault((job.name, node), Stay(job, network.stations[node - 1], arrival))

    for individual in simulation.get_all_individuals():
        for record in individual.data_records:
            stay = stay_at(individual, record.node, record.arrival_date)
            if record.record_type in ("service", "interrupted service"):
                stay.start(record.service_start_date)
            if record.record_type == "interrupted service":
                stay.interruptions.append(record.exit_date)
            else:
                stay.ending, stay.departure = record.record_type, record.exit_date
            if record.record_type == "service":
                stay.blocked = record.time_blocked
    for node in simulation.transitive_nodes:
        for individual in node.all_individuals:
            stay = stay_at(individual, node.id_number, individual.arrival_date)
            if individual.service_start_date is not False:
                stay.start(individual.service_start_date)
            if individual.is_blocked:
                stay.blocked = HORIZON - individual.service_end_date
    return list(stays.values())


def ciw_history(network: Network, stays: list[Stay]) -> History:
    history = History()
    for stay in stays:
        name = stay.station.name
        history.steps[name, "seized"] += stay.starts[:1]
        history.steps[name, "resumed"] += stay.starts[1:]
        history.steps[name, "preempted"] += stay.interruptions
        if stay.ending == "renege":
            history.steps[name, "abandoned"].append(stay.departure)
        if stay.ending == "service":
            history.steps[name, "released"].append(stay.departure)
            if stay.station is stay.job.route[-1].station:
                history.exits[stay.job.name] = stay.departure
    for station in network.stations:
        here = [stay for stay in stays if stay.station is station]
        history.totals[f"{station.name}.lost.count"] = sum(stay.ending in ("renege", "rejection") for stay in here)
        history.totals[f"{station.name}.time.blocked"] = sum(stay.blocked for stay in here)
        history.totals[f"{station.name}.time.overtime"] = sum(stay.overtime for stay in here)
    return history
