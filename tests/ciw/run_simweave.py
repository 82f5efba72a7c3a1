"""Runs a model file, and reads its history from the results and the event log."""

import csv
import json
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from history import History
from network import Network

STEPS = ("seized", "preempted", "resumed", "released", "abandoned")


class RunFailed(Exception):
    """The command refused the model, failed or hung."""


def run_simweave(command: Path, model: str, network: Network) -> History:
    with TemporaryDirectory() as folder:
        path, log = Path(folder, "network.toml"), Path(folder, "log.csv")
        path.write_text(model)
        words = [str(command), "run", str(path), "--json", "-", "--trace-file", str(log)]
        try:
            run = subprocess.run(words, capture_output=True, text=True, timeout=30)
        except subprocess.TimeoutExpired as error:
            raise RunFailed("simweave did not end") from error
        if run.returncode != 0:
            raise RunFailed(f"simweave ended with status {run.returncode}: {run.stderr.strip()}")
        rows = list(csv.DictReader(log.read_text(encoding="utf-8-sig").splitlines()))

    metrics = json.loads(run.stdout)["scenarios"][0]["metrics"]
    history = History(totals={name: metric["mean"] for name, metric in metrics.items()})
    for job in network.jobs:
        if (stay := history.totals.get(f"exit.time_in_system.{job.name}.mean")) is not None:
            history.exits[job.name] = job.arrival + stay
    stations = {station.name for station in network.stations}
    for row in rows:
        if row["object"] in stations and row["step"] in STEPS:
            history.steps[row["object"], row["step"]].append(float(row["time"]))
    return history
