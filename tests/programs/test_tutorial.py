"""The commands of docs/tutorial.md, as they stand there."""

import os
import re
import shutil
from pathlib import Path

import h5py
import yaml
from support import BUILD, ROOT, execute


def test_the_commands_run_and_give_what_the_text_says(request):
    text = (ROOT / "docs/tutorial.md").read_text()
    commands = "".join(re.findall(r"^```sh\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    execute(
        ["bash", "-euo", "pipefail", "-c", commands],
        env=os.environ | {"PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"},
    )

    with h5py.File("fit.h5") as file:
        assert abs(file["fit"].attrs["chi2"] - float(re.search(r"chi2 = ([\d.]+)", text)[1])) < 5
    info = yaml.safe_load(Path("MyGluon/MyGluon.info").read_text())
    assert (info["NumMembers"], info["ErrorType"]) == (7, "hessian") and Path("ccfm-grid.dat").exists()
    for name in re.findall(r"figures/tutorial-(\w+\.png)", text):
        assert Path(name).read_bytes().startswith(b"\x89PNG")
        if directory := request.config.getoption("--plots"):
            shutil.copy(name, ROOT / directory / f"tutorial-{name}")
