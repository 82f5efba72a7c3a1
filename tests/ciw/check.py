"""Compares simweave with Ciw on random networks, and shows that the comparison would notice a wrong rule."""

import argparse
import shutil
import sys
from collections import Counter
from pathlib import Path

from features import REQUIRED, count_features
from generate import draw_network
from history import first_difference
from model_file import model_file
from run_ciw import run_ciw
from run_simweave import RunFailed, run_simweave
from stays import ciw_history, read_stays

LEAST_OCCURRENCES = 50
FAILURES = Path("target/ciw/failures")
FAILURES_SHOWN = 10
# Each of these edits gives simweave another rule than Ciw has, so each must lead to a difference.
WRONG_RULES = (
    ('preemption = "resume"', 'preemption = "restart"'),
    ('preemption = "restart"', 'preemption = "off"'),
    ('discipline = "lifo"', 'discipline = "fifo"'),
    ('discipline = "sharing"', 'discipline = "fifo"'),
    ('when_full = "block"', 'when_full = "lose"'),
    ('when_full = "lose"', 'when_full = "block"'),
    ('shift_end = "new_crew"', 'shift_end = "finish"'),
    ('shift_end = "pause"', 'shift_end = "finish"'),
    ("waiting_room = 2", "waiting_room = 3"),
    ("priority = ", "# priority = "),
    ("patience = ", "# patience = "),
)


def check(command: Path, seeds: range) -> list[str]:
    """Returns the problems, and leaves the first models that disagree in `FAILURES`."""
    shutil.rmtree(FAILURES, ignore_errors=True)
    features: Counter[str] = Counter()
    unnoticed = list(WRONG_RULES)
    problems: list[str] = []
    jobs = visits = disagreements = 0
    for seed in seeds:
        network = draw_network(seed)
        stays = read_stays(network, run_ciw(network))
        expected = ciw_history(network, stays)
        features += count_features(stays)
        jobs += len(network.jobs)
        visits += len(stays)

        model = model_file(network)
        try:
            difference = first_difference(run_simweave(command, model, network), expected)
        except RunFailed as error:
            difference = str(error)
        if difference is None:
            for right, wrong in [rule for rule in unnoticed if rule[0] in model]:
                if first_difference(run_simweave(command, model.replace(right, wrong), network), expected):
                    unnoticed.remove((right, wrong))
            continue
        disagreements += 1
        if disagreements <= FAILURES_SHOWN:
            FAILURES.mkdir(parents=True, exist_ok=True)
            path = FAILURES / f"seed-{seed}.toml"
            path.write_text(model)
            problems.append(f"{path}: {difference}")

    print(f"Compared {len(seeds)} networks with Ciw: {jobs} jobs, and {visits} stays at a station, of which")
    for feature in REQUIRED:
        print(f"{features[feature]:8}  {feature}")
    print(f"{len(seeds) - disagreements} networks agree, and {disagreements} do not.")
    print(f"{len(WRONG_RULES) - len(unnoticed)} of {len(WRONG_RULES)} rules that were made wrong were noticed.")
    rare = [feature for feature in REQUIRED if features[feature] < LEAST_OCCURRENCES]
    problems += [f"`{feature}` occurred fewer than {LEAST_OCCURRENCES} times" for feature in rare]
    problems += [f"changing `{right}` to `{wrong}` went unnoticed" for right, wrong in unnoticed]
    return problems


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("simweave", type=Path, help="the command to check")
    parser.add_argument("--networks", type=int, default=500, help="how many networks to compare")
    parser.add_argument("--seed", type=int, default=0, help="the seed of the first network")
    arguments = parser.parse_args()
    seeds = range(arguments.seed, arguments.seed + arguments.networks)
    problems = check(arguments.simweave, seeds)
    sys.stdout.flush()
    for problem in problems:
        print(f"error: {problem}", file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
