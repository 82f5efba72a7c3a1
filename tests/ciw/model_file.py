"""Writes a network as a model file. Each job has a source and a class of its own, to carry its times."""

import json
from collections.abc import Iterator

from network import HORIZON, Network, Station

Fields = dict[str, object]


def toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value)


def station_blocks(network: Network, station: Station) -> Iterator[tuple[str, Fields]]:
    service: Fields = {}
    priority: Fields = {}
    patience: Fields = {}
    targets: Fields = {}
    for job in network.jobs:
        onward = [visit.station.name for visit in job.route[1:]] + ["exit"]
        for visit, target in zip(job.route, onward):
            if visit.station is station:
                service[job.name] = visit.work
                targets[job.name] = target
                if job.priority > 0:
                    priority[job.name] = job.priority
                if visit.patience is not None:
                    patience[job.name] = visit.patience

    router = f"after_{station.name}"
    server: Fields = {"kind": "server", "discipline": station.discipline, "preemption": station.preemption}
    if station.shifts:
        server["shifts"] = ", ".join(f"{shift.length!r}: {shift.servers}" for shift in station.shifts)
        server["shift_end"] = station.shift_end
    else:
        server["servers"] = station.servers
    if station.waiting_room is not None:
        server |= {"waiting_room": station.waiting_room, "when_full": station.when_full}
    if station.sharing_limit is not None:
        server["pool"] = f"limit_{station.name}"
        yield f"limit_{station.name}", {"kind": "pool", "units": station.sharing_limit}
    tables = {"service": service, "priority": priority, "patience": patience}
    yield station.name, server | {field: table for field, table in tables.items() if table} | {"to": router}
    yield router, {"kind": "router", "by": "class", "to": targets}


def blocks(network: Network) -> Iterator[tuple[str, Fields]]:
    for station in network.stations:
        yield from station_blocks(network, station)
    yield "exit", {"kind": "sink"}
    for job in network.jobs:
        arrival = f"sequence(values=[{job.arrival!r}])"
        yield job.name, {"kind": "source", "interarrival": arrival, "class": job.name, "to": job.route[0].station.name}


def model_file(network: Network) -> str:
    lines = ["format = 1", "", "[experiment]", f"until = {HORIZON}"]
    for name, fields in blocks(network):
        lines += ["", f"[blocks.{name}]", *(f"{field} = {toml(value)}" for field, value in fields.items())]
    return "\n".join(lines) + "\n"
