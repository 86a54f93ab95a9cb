"""TMDlib sets as ccfm reads them, and what an export leaves on the disk."""

import re
import signal
import subprocess
from pathlib import Path

import numpy as np
import pdfxtmd
import pytest
import yaml
from support import EXAMPLES, ccfm, command, evaluate, evolve
from toy_set import FROM_SET, write_set

LN_X, LN_KT2, LN_P = np.linspace(-9, 0, 7), np.linspace(-3, 8, 6), np.linspace(0.5, 5, 4)
POINTS = [(2e-3, 0.3, 2.0), (0.3, 700.0, 91.2)]
SMALL_PB = (
    FROM_SET + "grid = { p = [3, 6, 12, 25], x_edges = [1e-3, 3e-3, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7, 1] }"
)


def plane(column, x, kt2, p):
    """kt² xA of a made-up set. Linear interpolation gives it exactly."""
    return (1 + column) * (20 - np.log(x) + 0.5 * np.log(kt2) + 2 * np.log(p))


def write_foreign_set(factors=(1,), width=14, **keys):
    Path("Theirs").mkdir(exist_ok=True)
    info = {"Format": "allflavorUpdf", "TMDScheme": "PB TMD", "NumMembers": len(factors), "Particle": 2212}
    Path("Theirs/Theirs.info").write_text(yaml.safe_dump(info | keys))
    labels = np.array([(x, kt2, p) for kt2 in LN_KT2 for x in LN_X for p in LN_P])
    values = np.array([plane(column, *np.exp(labels.T)) for column in range(width)]).T
    for member, factor in enumerate(factors):
        rows = np.c_[labels, factor * values]
        np.savetxt(f"Theirs/Theirs_{member:04}.dat", rows, header="a\nb\nc\nd", comments=" ")


def expected(column):
    return np.array([plane(column, *point) / point[1] for point in POINTS])


def files_of(directory):
    return {path.name: path.read_bytes() for path in Path(directory).iterdir() if path.is_file()}


@pytest.mark.quick
@pytest.mark.parametrize("width", [14, 18])
def test_a_published_set_is_evaluated_by_any_of_its_names(width, monkeypatch):
    write_foreign_set(width=width)
    for name, parton, column in (("Theirs", "gluon", 6), ("Theirs/Theirs.info", "ubar", 4)):
        np.testing.assert_allclose(evaluate(name, POINTS, "--parton", parton)[0], expected(column), rtol=1e-6)
    assert "photon is left out" in ccfm("info", "Theirs/Theirs_0000.dat").stderr
    monkeypatch.setenv("TMDLIBPATH", str(Path.cwd()))
    monkeypatch.chdir("Theirs")
    np.testing.assert_allclose(evaluate("Theirs", POINTS, "--parton", "c")[0], expected(10), rtol=1e-6)


@pytest.mark.quick
@pytest.mark.parametrize(("kind", "width"), [("hessian", 0.15), ("symmhessian", 0.05**0.5)])
def test_members_and_their_band(kind, width):
    write_foreign_set((1, 1.2, 0.9), ErrorType=kind)
    np.testing.assert_allclose(evaluate("Theirs", POINTS, "--member", 2)[0], 0.9 * expected(6), rtol=1e-6)
    np.testing.assert_allclose(evaluate("Theirs", POINTS, "--band")[1], width * expected(6), rtol=1e-3)
    assert (
        "no member 3"
        in ccfm("eval", "Theirs", "--member", 3, "--points", "-", input="0.1 1 9", status=2).stderr
    )


@pytest.mark.quick
def test_a_damaged_set_is_refused_with_the_cause():
    write_foreign_set()
    member = Path("Theirs/Theirs_0000.dat")
    lines = member.read_text().splitlines(keepends=True)
    for damaged, cause in ((lines[:-1], "truncated"), (lines[:40] + lines[41:], "missing or out of order")):
        member.write_text("".join(damaged))
        assert cause in ccfm("info", "Theirs", status=2).stderr
    write_foreign_set(Format="lhagrid1")
    assert "collinear set" in ccfm("info", "Theirs", status=2).stderr


def test_an_export_covers_its_ranges_and_reads_back_as_pdfxtmd_reads_it():
    file = evolve((EXAMPLES / "density.toml").read_text(), "density", 1e6)
    ccfm("export", file, "--format", "tmdlib", "-o", "Whole")
    printed = ccfm(
        "export", file, "--format", "tmdlib", "-o", "Part", "--x-range", "1e-4,0.1", "--p-range", "3,100"
    ).stdout
    edges = {"Whole": [(1e-3, 2.0, 2.2), (1e-3, 2.0, 14000)], "Part": [(1e-4, 2.0, 3), (0.1, 2.0, 100)]}
    for name, points in edges.items():
        theirs = pdfxtmd.GenericTMDFactory().mkTMD(name, 0)
        values = [theirs.tmd(pdfxtmd.PartonFlavor.g, x, kt2, p**2) for x, kt2, p in points]
        np.testing.assert_allclose(values, evaluate(name, points)[0], rtol=1e-5)
        np.testing.assert_allclose(values, evaluate(file, points)[0], rtol=0.03)

    ln_x, share, ln_p = np.random.default_rng(1).uniform([-9.2, 0, 1.1], [-2.31, 1, 4.6], (2000, 3)).T
    points = np.exp(np.c_[ln_x, np.log(0.25) + share * (2 * ln_p + np.log(2)), ln_p])
    departure = np.median(np.abs(evaluate("Part", points)[0] / evaluate(file, points)[0] - 1))
    assert float(re.search(r"median (\S+)%", printed)[1]) == pytest.approx(100 * departure, rel=0.25)

    ccfm("compare", file, "Part")
    ccfm("plot", file, "Part", "--view", "kt", "-o", "both.svg")
    assert "Part" in Path("both.svg").read_text()
    outside = ccfm("export", file, "--format", "tmdlib", "-o", "No", "--p-range", "1,10", status=2)
    assert "range of p" in outside.stderr
    assert "published set" in ccfm("export", file, "--format", "tmdlib", "-o", "my-ccfm-setA0").stderr


def test_a_member_with_its_own_coupling_gets_its_own_evolution(monkeypatch):
    monkeypatch.setenv("LHAPDF_DATA_PATH", ".")
    write_set(header="AlphaS_MZ: 0.105\n")
    central = evolve(SMALL_PB, "central", 3e5)
    own = evolve(SMALL_PB.replace("Toy", "Toy/1"), "own", 3e5)
    assert "alpha_s = 0.105" in ccfm("info", own).stdout
    ccfm("export", central, "--format", "tmdlib", "--members-of", "Toy", "-o", "Set")
    points = [(0.005, 10.0, 20.0), (0.2, 0.1, 10.0)]
    wanted = evaluate(own, points)[0]
    np.testing.assert_allclose(evaluate("Set", points, "--member", 1)[0], wanted, rtol=0.03)
    assert np.all(np.abs(2 * evaluate(central, points)[0] / wanted - 1) > 0.1)


def test_a_set_is_replaced_as_a_whole_or_not_at_all(monkeypatch):
    monkeypatch.setenv("LHAPDF_DATA_PATH", ".")
    write_set(header="AlphaS_MZ: 0.105\n")
    export = ("export", evolve(SMALL_PB, "central", 3e5), "--format", "tmdlib", "-o", "Theirs")
    write_foreign_set((1, 2, 3))
    before = files_of("Theirs")

    # The second member is announced when the first has been written.
    with subprocess.Popen(command(*export, "--members-of", "Toy"), stderr=subprocess.PIPE, text=True) as run:
        next(line for line in run.stderr if "on its own" in line)
        run.send_signal(signal.SIGTERM)
        run.communicate()
    assert run.returncode == 128 + signal.SIGTERM and files_of("Theirs") == before

    Path("Toy/Toy_0001.dat").write_text(Path("Toy/Toy_0000.dat").read_text()[:5000])
    assert "Toy_0001.dat" in ccfm(*export, "--members-of", "Toy", status=2).stderr
    assert files_of("Theirs") == before

    ccfm(*export)
    assert sorted(path.name for path in Path("Theirs").iterdir()) == ["Theirs.info", "Theirs_0000.dat"]


@pytest.mark.quick
def test_a_member_whose_coupling_is_broken_keeps_the_central_one_with_a_warning(monkeypatch):
    monkeypatch.setenv("LHAPDF_DATA_PATH", ".")
    write_set(header="AlphaS_Type: ipol\nAlphaS_Qs: [2, 91]\nAlphaS_Vals: [0.3, 0.12, 0.1]\n")
    done = ccfm(
        "export", evolve(SMALL_PB, "pb", 1e3), "--format", "tmdlib", "--members-of", "Toy", "-o", "Set"
    )
    assert "keeps the central coupling" in done.stderr and Path("Set/Set_0001.dat").exists()
