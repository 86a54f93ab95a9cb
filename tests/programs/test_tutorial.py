"""The commands of the tutorials, as they stand there."""

import os
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import yaml
from support import BUILD, EXAMPLES, ROOT, SMALL_GRID, ccfm, execute


def run_page(page, request):
    """Returns its text."""
    text = (ROOT / "docs" / page).read_text()
    commands = "".join(re.findall(r"^```sh\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    execute(
        ["bash", "-euo", "pipefail", "-c", commands],
        env=os.environ | {"PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"},
    )

    for name in re.findall(r"figures/tutorial-(\w+\.png)", text):
        assert Path(name).read_bytes().startswith(b"\x89PNG")
        if directory := request.config.getoption("--plots"):
            shutil.copy(name, ROOT / directory / f"tutorial-{name}")
    return text


def test_the_commands_run_and_give_what_the_text_says(request):
    text = run_page("tutorial.md", request)
    with h5py.File("fit.h5") as file:
        assert abs(file["fit"].attrs["chi2"] - float(re.search(r"chi2 = ([\d.]+)", text)[1])) < 5
    info = yaml.safe_load(Path("MyGluon/MyGluon.info").read_text())
    assert (info["NumMembers"], info["ErrorType"]) == (7, "hessian") and Path("ccfm-grid.dat").exists()


def test_the_second_goes_from_the_data_to_a_set(request):
    text = run_page("tutorial-z.md", request)
    with h5py.File("z.h5") as file:
        width = file["fit"].attrs["intrinsic_kt2"]
        assert file["fit"].attrs["points"] == 1175
        assert np.all(np.abs(file["fit/sets/factor"][-6:] - 1.19) < 0.03)
    assert abs(width - 1.14) < 0.1
    assert abs(width - float(re.search(r"intrinsic_kt2 = ([\d.]*\d)", text)[1])) < 0.07
    for name in ("MyTMD", "MyTMD-collinear"):
        assert yaml.safe_load(Path(name, f"{name}.info").read_text())["NumMembers"] == 29

    # The set gives the result's spectrum, and its last members move the first bin as the width's error says.
    pairs = ("--sqrt-s", 1960, "--beams", "ppbar", "--mass", "66,116", "--qt", "0,2,4,8,16")
    central, moved = (
        np.loadtxt(ccfm("drell-yan", "MyTMD", *pairs, "--member", member).stdout.splitlines())
        for member in (0, 27)
    )
    assert np.allclose(central[:, :3], np.loadtxt("tevatron.txt")[:, :3], rtol=0.012)
    assert 0.004 < abs(moved[0, 2] / central[0, 2] - 1) < 0.02


def test_a_users_own_spectra_are_fitted_with_the_cuts_of_the_configuration():
    Path("a.txt").write_text("0 2 1.0 0.02\n2 4 2.06 0.04\n4 6 2.06 0.04\n10 20 1 1\n")
    Path("b.csv").write_text("qt_min,qt_max,value,error\n0,2,0.5,0.01\n2,4,1.03,0.02\n")
    Path("in.toml").write_text(f"""{(EXAMPLES / "fitted/pb-qt.toml").read_text()}{SMALL_GRID}
[fit]
data = ["a.txt", "b.csv"]
[drell_yan]
sqrt_s = 8000
mass = [66, 116]
rapidity = [0, 1, 1, 1.5]
""")
    fit = ("fit", "in.toml", "-o", "fit.h5", "--chains", "1e5")
    ccfm(*fit)
    with h5py.File("fit.h5") as file:
        assert file["fit"].attrs["points"] == 5
        assert abs(file["fit"].attrs["intrinsic_kt2"] - 1.15) < 0.3
        assert np.ptp(file["fit/sets/factor"]) < 0.1 * file["fit/sets/factor"][0]
    ccfm("plot", "fit.h5", "--view", "data", "-o", "fit.svg")
    assert "b.csv" in Path("fit.svg").read_text()
    for key, words in (
        ("drell_yan.rapidity=[0, 1, 2]", "two for each"),
        ('fit.free=["Bg"]', "alone, and not Bg"),
    ):
        assert words in ccfm(*fit, "--set", key, status=2).stderr
