"""Runs a network in Ciw, through its public options alone, so that every rule is Ciw's own."""

import math
from collections.abc import Callable
from itertools import accumulate
from typing import Any

import ciw

from network import HORIZON, Job, Network, Station, Visit


def job_of(network: Network, individual: Any) -> Job:
    # Ciw numbers its customers from 1 in order of arrival.
    return network.jobs[int(individual.id_number) - 1]


class GivenTime(ciw.dists.Distribution):
    """Looks up a time of the job's visit to a station."""

    def __init__(self, network: Network, station: Station, read: Callable[[Visit], float]) -> None:
        # Ciw makes deep copies of its distributions, and a closure spares it copying the network.
        self.time: Callable[[Any], float] = lambda individual: next(
            read(visit) for visit in job_of(network, individual).route if visit.station is station
        )

    def sample(self, t: float | None = None, ind: Any = None) -> float:
        return self.time(ind)


def arrivals(network: Network, station: Station, priority: int) -> Any:
    times = [job.arrival for job in network.jobs if job.route[0].station is station and job.priority == priority]
    gaps = [later - earlier for earlier, later in zip([0.0, *times], times)]
    return ciw.dists.Sequential([*gaps, math.inf])


def servers(station: Station) -> Any:
    if station.shifts:
        return ciw.Schedule(
            numbers_of_servers=[shift.servers for shift in station.shifts],
            shift_end_dates=list(accumulate(shift.length for shift in station.shifts)),
            preemption="resume" if station.pauses else False,
        )
    # At a sharing station, Ciw's number of servers is the limit on sharing, and its threshold is our `servers`.
    if station.discipline == "sharing":
        return station.sharing_limit or math.inf
    return math.inf if station.servers == "unlimited" else station.servers


def run_ciw(network: Network) -> Any:
    stations = network.stations
    classes = {f"priority {priority}": priority for priority in range(network.top_priority + 1)}

    def given(read: Callable[[Visit], float]) -> dict[str, list[GivenTime]]:
        return {name: [GivenTime(network, station, read) for station in stations] for name in classes}

    def onward_route(individual: Any, _simulation: Any) -> list[int]:
        return [stations.index(visit.station) + 1 for visit in job_of(network, individual).route[1:]]

    description = ciw.create_network(
        arrival_distributions={name: [arrivals(network, s, p) for s in stations] for name, p in classes.items()},
        service_distributions=given(lambda visit: visit.work),
        reneging_time_distributions=given(lambda visit: visit.patience or math.inf),
        routing={name: ciw.routing.ProcessBased(onward_route) for name in classes},
        number_of_servers=[servers(s) for s in stations],
        queue_capacities=[math.inf if s.waiting_room is None else s.waiting_room for s in stations],
        # In Ciw the lowest number goes first.
        priority_classes=(
            {name: network.top_priority - priority for name, priority in classes.items()},
            [False if s.preemption == "off" else s.preemption for s in stations],
        ),
        service_disciplines=[
            ciw.disciplines.LIFO if s.discipline == "lifo" else ciw.disciplines.FIFO for s in stations
        ],
        ps_thresholds=[s.servers if s.discipline == "sharing" else 1 for s in stations],
    )
    nodes = [ciw.PSNode if s.discipline == "sharing" else ciw.Node for s in stations]
    simulation = ciw.Simulation(description, node_class=nodes)
    simulation.simulate_until_max_time(HORIZON)
    return simulation
