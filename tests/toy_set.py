"""A made-up LHAPDF set."""

from pathlib import Path

import numpy as np
import yaml

IDS = {
    "bbar": -5,
    "cbar": -4,
    "sbar": -3,
    "ubar": -2,
    "dbar": -1,
    "d": 1,
    "u": 2,
    "s": 3,
    "c": 4,
    "b": 5,
    "gluon": 21,
}
INFO = {
    "Format": "lhagrid1",
    "NumMembers": 2,
    "ErrorType": "replicas",
    "OrderQCD": 0,
    "NumFlavors": 5,
    "FlavorScheme": "variable",
    "MCharm": 1.5,
    "MBottom": 4.9,
    "MTop": 172,
    "AlphaS_MZ": 0.125,
    "MZ": 91.2,
}
FROM_SET = 'evolution.scheme = "pb"\nstart.pdf = "Toy"\n'


def start(pdg_id, x):
    """Another for each flavour. The gluon is negative at small x."""
    if pdg_id == 21:
        return (2 - 0.01 / x**0.7) * (1 - x) ** 5
    return 0 * x if abs(pdg_id) == 5 else (0.4 + 0.06 * pdg_id) * x**-0.1 * (1 - x) ** 4


def write_set(name="Toy", xf=start, ids=None, header="", **keys):
    """Member 1 is twice member 0, and has the lines of `header`. A key that is None is left out."""
    ids = ids or list(IDS.values())
    Path(name).mkdir(exist_ok=True)
    info = {key: value for key, value in (INFO | keys).items() if value is not None}
    Path(f"{name}/{name}.info").write_text(yaml.safe_dump(info))
    x = np.concatenate([np.geomspace(1e-6, 0.1, 80, endpoint=False), np.linspace(0.1, 1, 46)])
    head = "---\n" + "".join(" ".join(map(str, line)) + "\n" for line in (x, [1.65, 3, 10], ids))
    for member in (0, 1):
        rows = (" ".join(str((1 + member) * xf(i, one)) for i in ids) + "\n" for one in x for _ in range(3))
        Path(f"{name}/{name}_{member:04}.dat").write_text(
            "Format: lhagrid1\n" + member * header + head + "".join(rows) + "---\n"
        )
