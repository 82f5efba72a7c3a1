"""Counts what really happened to the jobs, since agreement on an option that never acted proves nothing."""

from collections import Counter
from collections.abc import Iterator

from history import TOLERANCE
from stays import Stay

ALONE = (
    "passed by priority",
    "passed by LIFO",
    "resumed",
    "restarted",
    "blocked",
    "let in after blocking",
    "deadlocked",
    "turned away",
    "reneged",
    "worked overtime",
    "paused",
    "shared",
    "waited to share",
)
# Both happened in one stay at one station.
TOGETHER = (
    ("passed by priority", "passed by LIFO"),
    ("passed by priority", "blocked"),
    ("passed by priority", "reneged"),
    ("passed by priority", "worked overtime"),
    ("passed by LIFO", "blocked"),
    ("passed by LIFO", "reneged"),
    ("passed by LIFO", "worked overtime"),
    ("passed by LIFO", "paused"),
    ("blocked", "worked overtime"),
    ("let in after blocking", "blocked"),
    ("let in after blocking", "passed by priority"),
    ("let in after blocking", "went ahead by LIFO"),
    ("let in after blocking", "reneged"),
    ("let in after blocking", "shared"),
)
REQUIRED = (*ALONE, *(" + ".join(pair) for pair in TOGETHER))


def features_of(stay: Stay, neighbours: list[Stay]) -> Iterator[str]:
    station = stay.station
    wait_end = stay.starts[0] if stay.starts else stay.departure
    served = [other for other in neighbours if other.starts and other is not stay]
    passers = [other for other in served if stay.arrival < other.arrival and other.starts[0] < wait_end]
    if any(other.job.priority > stay.job.priority for other in passers):
        yield "passed by priority"
    if any(other.job.priority == stay.job.priority for other in passers):
        yield "passed by LIFO"
    earlier = [other for other in served if other.arrival < stay.arrival and other.job.priority == stay.job.priority]
    if stay.starts and any(other.starts[0] > wait_end for other in earlier):
        yield "went ahead by LIFO"
    if len(stay.starts) > 1:
        yield "paused" if station.pauses else "resumed" if station.preemption == "resume" else "restarted"
    if stay.blocked > 0:
        yield "deadlocked" if stay.ending == "incomplete" else "blocked"
    if stay.ending == "rejection":
        yield "turned away"
    if stay.ending == "renege":
        yield "reneged"
    if stay.overtime > 0:
        yield "worked overtime"
    if station.discipline == "sharing" and stay.ending == "service":
        work = next(visit.work for visit in stay.job.route if visit.station is station)
        if stay.departure - wait_end > work + TOLERANCE:
            yield "shared"
        if wait_end > stay.arrival:
            yield "waited to share"


def count_features(stays: list[Stay]) -> Counter[str]:
    unblocked = {(stay.job.name, stay.departure) for stay in stays if stay.blocked > 0}
    counts: Counter[str] = Counter()
    for station in {stay.station for stay in stays}:
        neighbours = [stay for stay in stays if stay.station is station]
        for stay in neighbours:
            found = set(features_of(stay, neighbours))
            if (stay.job.name, stay.arrival) in unblocked:
                found.add("let in after blocking")
            counts.update(found)
            counts.update(" + ".join(pair) for pair in TOGETHER if found.issuperset(pair))
    return counts
