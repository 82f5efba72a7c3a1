"""Runs and judges the parts of `.ci/compat`, in the two packages that it lays out."""

from __future__ import annotations

import argparse
import json
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
EXCEPTIONS = ROOT / ".ci/compat-exceptions"
FIXTURES = "tests/fixtures/format-1"

# These tests of release 1 hold no promise to users. Neither do its unit tests in `src`, which reach
# private items, nor `tests/browser`, which knows the markup of the studio's page.
LEFT_OUT = {
    "studio": "it speaks the private protocol between the studio's server and the page that ships with it",
    "command::reference::the_page_is_current": "it only compares a page of the docs with generated text",
}

# These flags shorten the runs that take seconds without optimisation. The others run at full length.
SHORTENED = {
    "cafe.toml": "--replications=4",
    "machine_shop.rs": "--replications=8",
    "mixed.rs": "--replications=4",
    "mmc.rs": "--replications=4",
    "multi_server.rs": "--replications=4",
    "packets.rs": "--replications=4",
    "shop.toml": "--until=100000",
    "tandem.rs": "--replications=2",
}

# No program here needs more than a minute or two, so one that reaches this limit hangs.
TIME_LIMIT = 600

# A fixed seed makes a property test pass or fail every time, which an exception depends on.
ENVIRONMENT = {**os.environ, "PROPTEST_RNG_SEED": "1", "RUST_BACKTRACE": "0", "CARGO_TERM_COLOR": "never"}


class Broken(Exception):
    """Something could not be built or run, which no exception excuses."""


@dataclass
class Excuse:
    """One test, or one pattern of one file, from the list of exceptions."""

    line: int
    part: str
    subject: str
    pattern: str | None
    names_something: bool = False
    needed: bool = False


def read_exceptions() -> list[Excuse]:
    excuses = []
    for number, line in enumerate(EXCEPTIONS.read_text().splitlines(), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        fields = [field.strip() for field in line.split("|")]
        if not all(fields) or (fields[0], len(fields)) not in [("tests", 3), ("metrics", 4)]:
            forms = "`tests | NAME | REASON` or `metrics | FILE | PATTERN | REASON`"
            raise Broken(f"{EXCEPTIONS.name}:{number}: expected {forms}")
        if fields[0] == "tests":
            excuses.append(Excuse(number, "tests", fields[1], None))
        else:
            excuses += [Excuse(number, "metrics", fields[1], it.strip()) for it in fields[2].split(",")]
    return excuses


def excused(excuses: list[Excuse], subject: str, name: str = "", *, differs: bool) -> bool:
    """Notes what the exceptions name. Only the first that fits is needed, so a repeated one is found out."""
    fitting = [it for it in excuses if it.subject == subject and fnmatchcase(name, it.pattern or "")]
    for excuse in fitting:
        excuse.names_something = True
    if fitting and differs:
        fitting[0].needed = True
    return bool(fitting)


def stale(excuses: list[Excuse]) -> Iterator[str]:
    for it in excuses:
        if not it.needed:
            what = it.subject if it.pattern is None else f"`{it.pattern}` of {it.subject}"
            why = "is not needed: remove it" if it.names_something else "names nothing that was checked"
            yield f"{EXCEPTIONS.name}:{it.line}: the exception for {what} {why}"


def run(command: Sequence[str | Path], folder: Path) -> subprocess.CompletedProcess[str]:
    # In a process group of its own, a test that hangs can be ended together with what it started.
    with subprocess.Popen(
        command,
        cwd=folder,
        env=ENVIRONMENT,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        errors="replace",
        start_new_session=True,
    ) as process:
        try:
            output, errors = process.communicate(timeout=TIME_LIMIT)
        except subprocess.TimeoutExpired:
            raise Broken(f"`{' '.join(map(str, command))}` did not end in {TIME_LIMIT} s") from None
        finally:
            if process.returncode is None:
                os.killpg(process.pid, signal.SIGKILL)
    return subprocess.CompletedProcess(command, process.returncode, output, errors)


def output_of(command: Sequence[str | Path], folder: Path) -> str:
    done = run(command, folder)
    if done.returncode != 0:
        raise Broken(f"`{' '.join(map(str, command))}` exited with {done.returncode}:\n{done.stderr}")
    return done.stdout


def build(package: Path, *targets: str) -> None:
    command = ["cargo", "build", "--quiet", "--keep-going", *targets]
    if subprocess.run(command, cwd=package, env=ENVIRONMENT, check=False).returncode != 0:
        raise Broken(f"release 1's programs do not compile in {package}: see the errors above")


def test_name(suite: str, printed: str) -> str:
    """A doctest is printed as `FILE - manual::Guide (line 7)`, and is named `manual::Guide:7` here."""
    listing = re.fullmatch(r".* - (\S+) \(line (\d+)\).*", printed)
    return f"{listing[1]}:{listing[2]}" if listing else f"{suite}::{printed}"


def check_tests(new: Path, excuses: list[Excuse]) -> Iterator[str]:
    for name, reason in LEFT_OUT.items():
        print(f"{name} is left out: {reason}")
    suites = sorted(it.parent.name for it in new.glob("tests/*/main.rs") if it.parent.name not in LEFT_OUT)
    targets = {suite: f"--test={suite}" for suite in suites}
    build(new, "--bins", "--examples", *targets.values())

    for suite, target in {**targets, "manual": "--doc"}.items():
        skips = [f"--skip={it.partition('::')[2]}" for it in LEFT_OUT if it.startswith(f"{suite}::")]
        command = ["cargo", "test", target, "--", *skips]
        listed = re.findall(r"^(.+): test$", output_of([*command, "--list"], new), re.MULTILINE)
        done = run(command, new)

        # The closing lists are read, because a child process can write into the lines before them.
        lists = re.findall(r"^failures:\n((?:    .+\n)+)\ntest result", done.stdout, re.MULTILINE)
        failed = {test_name(suite, line.strip()) for lines in lists for line in lines.splitlines()}
        counts = re.findall(r"^test result: \w+\. (\d+) passed; (\d+) failed; (\d+) ignored", done.stdout, re.MULTILINE)
        ended = sum(int(count) for counts_of_run in counts for count in counts_of_run)
        if not listed or ended != len(listed) or (done.returncode != 0) != bool(failed):
            raise Broken(
                f"the tests of `{suite}` did not run to their end:\n{done.stdout[-3000:]}{done.stderr[-3000:]}"
            )

        sections = re.findall(
            r"^---- (.+?) stdout ----\n(.*?)(?=^---- |^failures:$)", done.stdout, re.MULTILINE | re.DOTALL
        )
        messages = {test_name(suite, printed): text.strip()[:2000] for printed, text in sections}
        print(f"{suite}: {len(listed) - len(failed)} of {len(listed)} pass")
        for name in (test_name(suite, it) for it in listed):
            if not excused(excuses, name, differs=name in failed) and name in failed:
                yield "\n    ".join([f"{name} fails:", *messages.get(name, "").splitlines()])


# The scenario, the name that an exception matches, and the rest of the way to one value.
Place = tuple[str, str, str]


def leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from leaves(item, f"{path}/{key}")
    elif isinstance(value, list):
        yield f"{path}/length", len(value)
        for index, item in enumerate(value):
            yield from leaves(item, f"{path}/{index}")
    else:
        yield path, value


def promised(results: dict[str, Any]) -> dict[Place, Any]:
    """Every value of the results, but for the version and the warnings, whose wording is free to improve."""
    named = [("", key, "", value) for key, value in results.items() if key not in ("version", "scenarios")]
    named.append(("", "scenarios", "", [it["name"] for it in results["scenarios"]]))
    for scenario in results["scenarios"]:
        label = scenario["name"]
        for key, value in scenario.items():
            if key in ("metrics", "differences", "histograms"):
                named += [(label, name, "" if key == "metrics" else key, it) for name, it in value.items()]
            elif key == "params":
                named += [(label, f"params.{name}", "", it) for name, it in value.items()]
            elif key != "warnings":
                named.append((label, key, "", value))
    return {
        (label, name, path.lstrip("/")): leaf
        for label, name, start, value in named
        for path, leaf in leaves(value, start)
    }


def compare(file: str, old: str, new: str, excuses: list[Excuse]) -> Iterator[str]:
    """Today's results may hold more than release 1's, but nothing less and nothing else."""
    then, now = promised(json.loads(old)), promised(json.loads(new))
    changes: dict[tuple[str, str], list[str]] = {}
    allowed = 0
    for place, value in then.items():
        scenario, name, path = place
        # Python writes the shortest text that reads back as the same bits, so equal texts are equal bits.
        was, is_now = json.dumps(value), json.dumps(now[place]) if place in now else "missing"
        if excused(excuses, file, name, differs=was != is_now):
            allowed += was != is_now
        elif was != is_now:
            changes.setdefault((scenario, name), []).append(f"{path} was {was}, and is {is_now}".lstrip())
    differing = sum(map(len, changes.values()))
    print(
        f"{file}: {len(then) - differing - allowed} of {len(then)} values agree"
        + f", {allowed} excepted" * bool(allowed)
    )

    lines = [f"{file} gives other results than in release 1:"]
    for (scenario, name), found in changes.items():
        where = "" if scenario in ("", "baseline") else f" [{scenario}]"
        lines.append(f"{name}{where}: {found[0]}" + f" (and {len(found) - 1} more)" * (len(found) > 1))
    if changes:
        yield "\n    ".join(lines)


def cases(package: Path, shared: Path | None) -> dict[str, list[str]]:
    """The command for each file, from a package's folder."""
    simweave, examples = "target/debug/simweave", "target/debug/examples"
    commands = {
        f"examples/{it.name}": [f"{examples}/{it.stem}"]
        for it in sorted(package.glob("examples/*.rs"))
        if it.stem != "own_blocks"
    }
    models = [f"examples/models/{it.name}" for it in sorted(package.glob("examples/models/*.toml"))]
    for model in [*models, f"{FIXTURES}/works.toml", f"{FIXTURES}/sub_models.toml"]:
        commands[model] = [simweave, "run", model]

    # These files cannot run alone, so each goes with the program or the model that it was written for.
    bakery, log = "examples/data/bakery.toml", "examples/data/arrivals.csv"
    study, bank_config, repast = (
        f"{FIXTURES}/study.toml",
        f"{FIXTURES}/bank_config.toml",
        "tests/fixtures/parameters.xml",
    )
    replay = f'--set=interarrival=trace(file="{log}", column="timestamp", as=times)'
    commands[bakery] = [f"{examples}/own_blocks", "run", bakery]
    commands[log] = [f"{examples}/bank", "--until=end", "--set=tellers=2", replay]
    commands[study] = [simweave, "run", f"{FIXTURES}/works.toml", "--config", study]
    commands[bank_config] = [f"{examples}/bank", "--config", bank_config]
    commands[repast] = [f"{examples}/bank", "--config", repast]

    if shared:
        for name in ("bank", "mixed", "mmc"):
            commands[f"shared/api/{name}.rs"] = [f"{examples}/shared_{name}"]
        peers = [it for it in sorted(shared.glob("peers/*.toml")) if it.name not in ("Cargo.toml", "rustfmt.toml")]
        for path in [shared / "api/cafe.toml", *peers]:
            commands[f"shared/{path.relative_to(shared)}"] = [simweave, "run", str(path)]
    return commands


def check_metrics(old: Path, new: Path, shared: Path | None, excuses: list[Excuse]) -> Iterator[str]:
    for package in (new, old):
        build(package, "--bins", "--examples")
    for file, (program, *arguments) in cases(old, shared).items():
        if flag := SHORTENED.get(Path(file).name):
            arguments.append(flag)
        try:
            then, now = (output_of([it / program, *arguments, "--json=-"], it) for it in (old, new))
        except Broken as error:
            yield f"{file} does not run: {error}"
        else:
            yield from compare(file, then, now, excuses)


def check_store(new: Path) -> Iterator[str]:
    """A correction changes what is simulated, never what was stored, so this part has no exceptions."""
    # With the examples, the dependencies have the same features as in the other parts, and are not built again.
    build(new, "--bins", "--example=mmc")
    study = [f"{FIXTURES}/works.toml", "--config", f"{FIXTURES}/study.toml"]
    store = f"{FIXTURES}/store"
    now = output_of([new / "target/debug/simweave", "run", *study, "--store", store, "--stored-only", "--json=-"], new)
    yield from compare(store, (new / FIXTURES / "results.json").read_text(), now, [])


def check_api(release: Path) -> Iterator[str]:
    """A correction never needs a public item to go, so this part has no exceptions either."""
    # The tool builds with unstable flags, which would make Cargo compile the main folder's dependencies again.
    environment = {name: value for name, value in ENVIRONMENT.items() if name != "CARGO_BUILD_BUILD_DIR"}
    # Naming the kind of release keeps a new version number from permitting a break.
    command = ["cargo-semver-checks", "semver-checks", "--release-type=minor", f"--baseline-root={release}"]
    if subprocess.run(command, cwd=ROOT, env=environment, check=False).returncode != 0:
        yield "cargo-semver-checks did not pass: see its report above"


def check(part: str, work: Path, shared: Path | None) -> Iterator[str]:
    old, new = work / "on-release-1", work / "on-today"
    try:
        # An exception for a shared file cannot be judged where that file is absent.
        excuses = [
            it for it in read_exceptions() if it.part == part and (shared or not it.subject.startswith("shared/"))
        ]
        if part == "tests":
            yield from check_tests(new, excuses)
        elif part == "metrics":
            yield from check_metrics(old, new, shared, excuses)
        elif part == "store":
            yield from check_store(new)
        else:
            yield from check_api(work / "release-1")
        yield from stale(excuses)
    except Broken as error:
        yield str(error)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, required=True, help="the folder of the packages")
    parser.add_argument("--shared", type=Path)
    parser.add_argument("parts", nargs="+", choices=["tests", "metrics", "store", "api"])
    arguments = parser.parse_args()

    problems = []
    for part in arguments.parts:
        print(f"\n-- {part}")
        start = time.monotonic()
        found = list(check(part, arguments.work, arguments.shared))
        print(f"-- {part}: {'FAILED' if found else 'ok'}, in {time.monotonic() - start:.0f} s")
        problems += [f"FAILED {part}: {it}" for it in found]
    for problem in problems:
        print(f"\n{problem}")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
