"""What happened in a run, in a form that both simulators can give."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import zip_longest

# The two add the same times in different orders, and so differ by rounding.
TOLERANCE = 1e-9


@dataclass
class History:
    # The time at which each job reached the exit. A job that was lost or is stuck has none.
    exits: dict[str, float] = field(default_factory=dict)
    # The times of each step of the event log, by station and step. Events do not coincide, so a time tells the job.
    steps: defaultdict[tuple[str, str], list[float]] = field(default_factory=lambda: defaultdict(list))
    # Totals under the names of simweave's metrics. Only those that Ciw gives are compared.
    totals: dict[str, float] = field(default_factory=dict)


def same(ours: float | None, theirs: float | None) -> bool:
    return ours is not None and theirs is not None and abs(ours - theirs) <= TOLERANCE


def first_difference(ours: History, theirs: History) -> str | None:
    """Describes the earliest difference, since the later ones tend to follow from it."""
    timed = [(f"{job} exits", ours.exits.get(job), theirs.exits.get(job)) for job in ours.exits | theirs.exits]
    for station, step in ours.steps | theirs.steps:
        times = zip_longest(sorted(ours.steps[station, step]), sorted(theirs.steps[station, step]))
        timed += [(f"`{step}` at {station}", a, b) for a, b in times]
    timed.sort(key=lambda row: min(math.inf if time is None else time for time in row[1:]))
    totals = [(name, ours.totals.get(name), total) for name, total in theirs.totals.items()]
    for what, a, b in timed + totals:
        if not same(a, b):
            return f"{what}: {a} in simweave, {b} in Ciw"
    return None
