"""This build beside the last release. The two run in turns, so that a busy machine slows both."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from programs import BIN, ROOT, Cost, timed
from release import release_bin
from runs import DENSITY, ONE_CORE, Run, evolve, median_of, pull_width

Command = Callable[[Path], tuple[str | Path, ...]]  # The arguments, given the directory of a build's files.


def report(what: str, old: float, new: float) -> None:
    print(f"{what:46} {old:10.4g} {new:10.4g} {new / old:7.3f}", flush=True)


def compare_precision(result: str, start: tuple[str, ...], *precisions: float) -> None:
    """With a precision for each of the two builds."""
    for scheme in ("updfevolv", "standard"):
        old: list[Run] = []
        new: list[Run] = []
        for seed in "123":
            for runs, build, precision in zip((old, new), (release_bin(), BIN), precisions, strict=True):
                options = (*start, *ONE_CORE, f"--precision={precision}", "--seed", seed)
                runs.append(evolve(scheme, *options, programs=build))
        report(f"{result}, {scheme}: T E^2 / ms", 1e3 * median_of(old).cost, 1e3 * median_of(new).cost)
        report(f"{result}, {scheme}: pull width", pull_width(*old[:2]), pull_width(*new[:2]))


def compare_command(what: str, command: Command, directory: Path) -> None:
    """The best time of three. Each build reads the files that it has written."""
    costs: dict[str, list[Cost]] = {"release": [], "this": []}
    for _ in range(3):
        for name, build in zip(costs, (release_bin(), BIN), strict=True):
            (directory / name).mkdir(exist_ok=True)
            costs[name].append(timed(build / "ccfm", *command(directory / name)))
    old, new = (min(turns, key=lambda cost: cost.seconds) for turns in costs.values())
    report(f"{what}: T / s", old.seconds, new.seconds)
    report(f"{what}: peak / MB", old.megabytes, new.megabytes)


def release() -> None:
    """Time and memory beside the last release, on one core."""
    print(f"{'':46} {'release':>10} {'this':>10} {'ratio':>7}")
    # The release would take minutes to reach 0.005. At 0.015 its fixed cost is already a small part of T.
    compare_precision("density", DENSITY, 0.015, 0.005)
    compare_precision("kernel", (), 0.02, 0.02)
    run = ("-q", *ONE_CORE)
    pb = ("evolve", ROOT / "examples/branching.toml", *run)
    point = ("--x", "0.01", "--kt2", "4", "--p", "91")
    commands: dict[str, Command] = {
        "kernel, 1e5 chains": lambda at: (
            "evolve",
            "/dev/null",
            *run,
            "--chains=1e5",
            "-o",
            at / "kernel.h5",
        ),
        "fold": lambda at: ("fold", at / "kernel.h5", ROOT / "examples/density.toml", "-o", at / "fold.h5"),
        "fit": lambda at: ("fit", ROOT / "examples/fit.toml", *run, "-o", at / "fit.h5"),
        "pb, 1000 chains": lambda at: (*pb, "--chains=1000", "-o", at / "pb.h5"),
        "pb, precision 0.02": lambda at: (*pb, "--precision=0.02", "-o", at / "pb.h5"),
        "pb, eval of one point": lambda at: ("eval", at / "pb.h5", *point),
        "pb, export": lambda at: ("export", at / "pb.h5", "--format", "tmdlib", "-o", at / "PB"),
    }
    with tempfile.TemporaryDirectory() as directory:
        for what, command in commands.items():
            compare_command(what, command, Path(directory))
