"""What fits cost, and which settings describe the HERA data."""

import json
import tempfile
from pathlib import Path
from typing import Any

import h5py
from programs import BIN, ROOT, Cost, timed

START = ["A1", "A2", "A3"]
EVOLUTION = [*START, "intrinsic_kt2", "q0", "lambda_qcd"]
XFITTER = ["scheme=updfevolv", "q0=1.8", "lambda_qcd=0.18", "constraint=none"]

SETTINGS: list[tuple[list[str], list[str]]] = [
    ([], START),
    *(
        ([change], START)
        for change in (
            "constraint=none",
            "constraint=ldc",
            "constraint=bfkl",
            "splitting=singular",
            "non_sudakov=singular",
            "non_sudakov=running",
            "hard_coupling_scale=q",
            "soft_coupling_scale=q",
            "scale_rule=last-emission",
            "sea=tmd",
            "kt_cut=0",
            "ordering=one-loop",
            "scheme=updfevolv",
        )
    ),
    (["ordering=one-loop", "constraint=none"], START),
    (["scheme=updfevolv", "ordering=one-loop"], START),
    (XFITTER, START),
    ([], [*START, "intrinsic_kt2"]),
    ([], EVOLUTION),
    (["scale_rule=last-emission"], EVOLUTION),
    (["ordering=one-loop"], EVOLUTION),
    (["scheme=updfevolv"], [*START, "q0", "lambda_qcd", "start_scale"]),
]


def run_fit(evolution: list[str], free: list[str], *options: str) -> tuple[Cost, dict[str, Any]]:
    """The cost, and the attributes of /fit."""
    keys = [f"--set=evolution.{key}" for key in evolution] + [f"--set=fit.free={json.dumps(free)}"]
    with tempfile.TemporaryDirectory() as directory:
        output = Path(directory) / "fit.h5"
        cost = timed(BIN / "ccfm", "fit", "/dev/null", "-o", output, "--quiet", *keys, *options)
        with h5py.File(output) as file:
            return cost, dict(file["fit"].attrs)


def fit() -> None:
    """Whole fits, with their densities, beside one default evolution."""
    with tempfile.TemporaryDirectory() as directory:
        unit = timed(BIN / "ccfm", "evolve", "/dev/null", "-o", Path(directory) / "kernel.h5", "--quiet")
    print(f"ccfm evolve: {unit.seconds:.1f} s, {unit.megabytes:.0f} MB")
    for evolution, free in (([], START), ([], EVOLUTION), (["ordering=one-loop"], EVOLUTION)):
        cost, found = run_fit(evolution, free)
        print(
            f"{' '.join(evolution + free)}: chi2 {found['chi2']:.1f}, {cost.seconds:.1f} s,"
            f" {cost.seconds / unit.seconds:.2f} evolutions, {cost.megabytes:.0f} MB",
            flush=True,
        )


def print_in_evolutions(commands: dict[str, tuple[str | Path, ...]]) -> None:
    """Runs ccfm with each in turn, five times, and holds the medians against that of "evolve"."""
    turns = [[timed(BIN / "ccfm", *command) for command in commands.values()] for _ in range(5)]
    costs = {
        name: sorted(own, key=lambda cost: cost.seconds)[len(turns) // 2]
        for name, own in zip(commands, zip(*turns, strict=True), strict=True)
    }
    for name, cost in costs.items():
        ratio = cost.seconds / costs["evolve"].seconds
        print(f"{name}: {cost.seconds:.1f} s, {ratio:.2f} evolutions, {cost.megabytes:.0f} MB")


def branching_fit() -> None:
    """The pb fit with its density at 2%, beside that evolution alone."""
    with tempfile.TemporaryDirectory() as directory:
        options = ("-o", Path(directory) / "out.h5", "--precision", "0.02", "--threads", "2", "--quiet")
        fitted = (ROOT / "examples/fitted/pb-qt.toml", "--set=evolution.intrinsic_kt2=0.125")
        print_in_evolutions(
            {"evolve": ("evolve", *fitted, *options), "fit": ("fit", ROOT / "examples/pb-fit.toml", *options)}
        )


def drell_yan() -> None:
    """The six spectra of ATLAS with their errors, beside the evolution of their density to 2%."""
    cuts = ("--sqrt-s", "8000", "--mass", "66,116", "--lepton-pt", "20", "--lepton-eta=-2.4,2.4")
    edges = "0,2,4,6,8,10,13,16,20,25,30,37,45,55,65,75,85,105,150,200,900"
    rapidities = [f"--rapidity={0.4 * i:.1f},{0.4 * (i + 1):.1f}" for i in range(6)]
    with tempfile.TemporaryDirectory() as directory:
        file = Path(directory) / "tmd.h5"
        spectra = ("drell-yan", file, *cuts, "--qt", edges)
        print_in_evolutions(
            {
                "evolve": ("evolve", ROOT / "examples/fitted/pb-qt.toml", "-o", file, "--precision", "0.02"),
                "six spectra in one command": (*spectra, *rapidities),
                "one spectrum": (*spectra, rapidities[0]),
            }
        )


def fit_settings() -> None:
    """Chi-squared for each of a list of settings."""
    for evolution, free in SETTINGS:
        # The density is not used. Its last slice matters to last-emission alone.
        slices = "[20, 14000]" if "scale_rule=last-emission" in evolution else "[20]"
        try:
            _, found = run_fit(evolution, free, f"--set=grid.p={slices}")
        except RuntimeError as error:
            print(f"{' '.join(evolution)}: {str(error).strip()}", flush=True)
            continue
        values = ", ".join(f"{name} = {found[name]:.5g}" for name in free)
        print(
            f"{' '.join(evolution) or 'defaults'}: {found['chi2']:.1f} +- {found['chi2_noise']:.1f},",
            f"{values};",
            found["message"].decode(),
            flush=True,
        )
