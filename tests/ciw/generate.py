"""Draws random networks, within the rules that simweave and Ciw have in common.

Times are drawn at full precision, so no two events coincide, which Ciw would settle at random.
`shift_end = "finish"` is never drawn, because every change of shift in Ciw brings a new crew.
"""

from random import Random

from network import Job, Network, Shift, Station, Visit

JOBS = 80


def comparable_station(station: Station, top_priority: int) -> bool:
    preempts = station.preemption != "off"
    has_room_limit = station.waiting_room is not None
    left_out = (
        # In Ciw a preempting job needs room and its victim takes a place. In simweave neither does.
        preempts and has_room_limit,
        # Ciw preempts the job that started last, and simweave the one that arrived last and resumes it
        # ahead of the line. These are the same only under FIFO.
        preempts and station.discipline == "lifo",
        # Ciw has a bug: it preempts a server in overtime and removes it, so the preempting job never ends.
        preempts and bool(station.shifts) and not station.pauses,
        # After a pause Ciw serves the interrupted jobs first, and simweave the highest priority.
        station.pauses and top_priority > 0,
        # Ciw has a bug: it sizes a station with shifts as if it had no servers, so jobs in service take places.
        bool(station.shifts) and has_room_limit,
        # Ciw's sharing has no schedules.
        bool(station.shifts) and station.discipline == "sharing",
        # Ciw has a bug: with priorities, a limit on sharing restarts a job in service and strands a waiting one.
        station.sharing_limit is not None and top_priority > 0,
    )
    return not any(left_out)


def comparable_patience(station: Station, can_be_preempted: bool) -> bool:
    left_out = (
        # Ciw has a bug: a preempted job gives up at its first deadline, even if that turns the clock back.
        station.preemption != "off" and can_be_preempted,
        # Ciw ignores patience at a sharing station.
        station.discipline == "sharing",
    )
    return not any(left_out)


def comparable_move(origin: Station | None, target: Station, can_be_preempted: bool) -> bool:
    # At a full station Ciw loses every new job and blocks every other. A `server` does one or the other to all.
    if origin is None:
        return not target.blocks
    if not target.blocks:
        return not target.loses
    left_out = (
        # Ciw has a bug: it preempts a blocked job, whose remaining work is then negative.
        origin.preemption != "off" and can_be_preempted,
        # Ciw pauses a blocked job and frees its server. simweave never pauses one.
        origin.pauses,
        # Ciw has a bug: a job that is blocked during a shift of no servers ends its service again and again.
        not origin.pauses and any(shift.servers == 0 for shift in origin.shifts),
        # A blocked job goes on taking its share in Ciw. In simweave it leaves and waits outside.
        origin.discipline == "sharing",
    )
    return not any(left_out)


def comparable_crossing(stations: list[Station], top_priority: int) -> bool:
    # When a job leaves a full station for one that was blocked by it, Ciw has it arrive before the blocked server
    # is freed, and simweave after. Only a line in plain order of arrival makes the same choice either way.
    plain = top_priority == 0 and all(station.discipline != "lifo" for station in stations)
    return plain or not any(station.blocks for station in stations)


def draw_shifts(random: Random) -> tuple[Shift, ...]:
    servers = [random.randint(1, 3)] + [random.randint(0, 3) for _ in range(random.randint(1, 3))]
    random.shuffle(servers)
    return tuple(Shift(random.uniform(1, 8), count) for count in servers)


def draw_station(random: Random, name: str, top_priority: int, blocks: bool) -> Station:
    while True:
        sharing = random.random() < 0.15
        sharing_limit = random.randint(2, 5) if sharing and random.random() < 0.7 else None
        unlimited = not sharing and random.random() < 0.04
        has_line = sharing_limit is not None if sharing else not unlimited
        preempts = has_line and not sharing and top_priority > 0 and random.random() < 0.7
        station = Station(
            name=name,
            servers="unlimited" if unlimited else random.randint(1, 3),
            discipline="sharing" if sharing else "lifo" if random.random() < 0.4 else "fifo",
            preemption=random.choice(("resume", "restart")) if preempts else "off",
            waiting_room=random.randint(0, 3) if has_line and (blocks or random.random() < 0.35) else None,
            when_full="block" if blocks else "lose",
            shifts=draw_shifts(random) if not unlimited and random.random() < 0.45 else (),
            shift_end=random.choice(("new_crew", "pause")),
            sharing_limit=sharing_limit,
        )
        if station.blocks == blocks and comparable_station(station, top_priority):
            return station


def draw_route(random: Random, stations: list[Station], can_be_preempted: bool, crossing: bool) -> list[Station]:
    """Crossing routes take the stations in any order, so blocking can go round in a circle."""
    order = stations
    if crossing:
        order = random.sample(stations, len(stations))
        # Starting where a job can enter keeps the routes long.
        order.insert(0, order.pop(next(i for i, station in enumerate(order) if not station.blocks)))
    route: list[Station] = []
    for station in order:
        if random.random() < 0.8 and comparable_move(route[-1] if route else None, station, can_be_preempted):
            route.append(station)
    return route


def draw_network(seed: int) -> Network:
    random = Random(seed)
    blocking_share = random.choice((0, 0.5, 1))
    crossing = random.random() < 0.3
    # The first station never blocks, because new jobs need somewhere to enter.
    blocking = [False] + [random.random() < blocking_share for _ in range(random.randint(1, 4))]
    while True:
        top_priority = random.choice((0, 0, 1, 1, 2))
        stations = [draw_station(random, f"s{i}", top_priority, blocks) for i, blocks in enumerate(blocking)]
        if not crossing or comparable_crossing(stations, top_priority):
            break
    mean_work = {s: random.uniform(0.7, 2) * (s.servers if isinstance(s.servers, int) else 2) for s in stations}
    impatient_share = {station: random.choice((0, 0.7)) for station in stations}

    def draw_visit(station: Station, can_be_preempted: bool) -> Visit:
        impatient = random.random() < impatient_share[station] and comparable_patience(station, can_be_preempted)
        patience = random.expovariate(1 / 3) if impatient else None
        return Visit(station, random.expovariate(1 / mean_work[station]), patience)

    jobs: list[Job] = []
    now = 0.0
    while len(jobs) < JOBS:
        priority = random.randint(0, top_priority)
        can_be_preempted = priority < top_priority
        if route := draw_route(random, stations, can_be_preempted, crossing):
            now += random.expovariate(1)
            visits = tuple(draw_visit(station, can_be_preempted) for station in route)
            jobs.append(Job(f"j{len(jobs)}", now, priority, visits))
    visited = {visit.station for job in jobs for visit in job.route}
    return Network(tuple(station for station in stations if station in visited), tuple(jobs), top_priority)
