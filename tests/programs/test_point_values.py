"""Values between the bins and slices, against runs that have bins and slices there."""

from pathlib import Path

import numpy as np
import pytest
from support import ccfm, evaluate, evolve

DENSITY = '[start]\nform = "standard"\nA = [8.9, 0.125, 11.3, 0, 0, 0]\n'
ALL_VALENCE = 'parton = ["gluon", "u_valence", "d_valence"]\n'
QUARKS = [flavour + bar for flavour in "duscbt" for bar in ("", "bar")]

# The configuration, the chains, the species, and the scales just above which they change fastest.
SCHEMES = {
    "standard": (
        'evolution.sea = "tmd"\n' + DENSITY + ALL_VALENCE,
        1e6,
        ["gluon", "sea", "u_valence", "d_valence"],
        [2.2],
    ),
    "updfevolv": (
        'evolution.scheme = "updfevolv"\n' + DENSITY + ALL_VALENCE,
        1e6,
        ["gluon", "u_valence", "d_valence"],
        [2.43],
    ),
    "pb": ('evolution.scheme = "pb"\n', 1e6, ["gluon", *QUARKS], [2**0.5, 4.5, 175]),
}


def fine_kt2_edges():
    """The presets' edges, with four bins in each from 0.05 GeV² up, and an edge on the step at kt = q0."""
    edges = np.geomspace(1e-3, 4.9e7, 201)
    edges = np.concatenate([edges[:32:4], edges[32:170]])
    return sorted([*edges[np.abs(np.log(edges / 4.84)) > 0.04].tolist(), 4.84])


def every_species(file, points, species, *options):
    """Values and errors, as [species][point]."""
    text = "".join(" ".join(map(str, point)) + "\n" for point in points)
    header, *rows = ccfm(
        "eval", file, "--points", "-", "--parton", "all", *options, input=text
    ).stdout.splitlines()
    table, names = np.loadtxt(rows).T, header.split()[1:]
    places = np.array([names.index(name) for name in species])
    return table[places], table[places + 1]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_random_points_between_the_slices_of_a_preset(scheme):
    """Each is within 1% and three errors, but for as many as chance puts outside.

    An error comes from 32 batches, so a pull follows Student's t, which has 0.53% beyond 3.
    """
    config, chains, species, onsets = SCHEMES[scheme]
    random = np.random.default_rng(1)
    near = [onset * np.exp(random.uniform(0, 0.8, 4) ** 2) for onset in onsets]
    slices = np.sort(np.concatenate([*near, np.exp(random.uniform(np.log(5), np.log(600), 4))]))
    preset = evolve(config, "preset", chains)
    own_grid = (f"--set=grid.p={slices.tolist()}", f"--set=grid.kt2_edges={fine_kt2_edges()}")
    there = evolve(config, "there", chains, "--seed", 2, *own_grid)

    count = 6000
    p = random.choice(slices, count)
    x = np.where(
        random.random(count) < 0.7, 10 ** random.uniform(-6, -1, count), random.uniform(0.1, 0.8, count)
    )
    at_the_fall = (p * np.exp(random.uniform(-1, 0.5, count))) ** 2
    kt2 = np.where(random.random(count) < 0.4, at_the_fall, np.exp(random.uniform(-3, np.log(2 * p**2))))
    for points, options in ((np.c_[x, kt2, p], ()), (np.c_[x, p][:1500], ("--integrate", "all"))):
        (values, errors), (wanted, own_errors) = (
            every_species(file, points, species, *options) for file in (preset, there)
        )
        for i, name in enumerate(species):
            measured = own_errors[i] < 0.1 * np.abs(wanted[i])
            allowed = 0.01 * np.abs(wanted[i]) + 3 * np.hypot(errors[i], own_errors[i])
            outside = measured & (np.abs(values[i] - wanted[i]) > allowed)
            print(f"{name} {options}: {outside.sum()} of {measured.sum()} outside")
            assert measured.sum() > 200, name
            by_chance = 0.0053 * measured.sum()
            assert outside.sum() <= by_chance + 3 * by_chance**0.5, (name, points[outside])
            # Errors that were merely large would pass the first check too.
            assert np.median(errors[i][measured] / own_errors[i][measured]) < 2, name


@pytest.mark.parametrize(
    "grid",
    ["p = [2.2, 20, 200, 2000]", "x_edges = [1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1]"],
    ids=["p", "x"],
)
def test_the_error_on_a_coarse_grid_covers_its_interpolation(grid):
    preset = evolve(DENSITY + ALL_VALENCE, "preset", 1e6)
    coarse = evolve(f"{DENSITY}{ALL_VALENCE}[grid]\n{grid}", "coarse", 1e6, "--seed", 2)
    points = [(x, kt2, p) for x in (3e-4, 0.03, 0.15, 0.4) for kt2 in (1, 12) for p in (3, 7, 60)]
    (values, errors), (wanted, own_errors) = evaluate(coarse, points), evaluate(preset, points)
    assert np.abs(values / wanted - 1).max() > 0.1, "the grid is too fine for the check to fail"
    assert np.all(np.abs(values - wanted) <= 0.01 * wanted + 3 * np.hypot(errors, own_errors))
    for x, q2 in ((1e-3, 20), (1e-4, 5), (0.1, 10)):
        (value, error), (f2, own_error) = (
            map(float, ccfm("dis", file, "--x", x, "--Q2", q2).stdout.split()) for file in (coarse, preset)
        )
        assert abs(value - f2) <= 0.01 * f2 + 3 * np.hypot(error, own_error) and own_error < 0.02 * f2


def test_parton_branching_is_precise_at_low_kt_and_does_not_ring_in_its_tail():
    Path("in.toml").write_text('evolution.scheme = "pb"\ngrid.p = [1.4143, 10, 91.2]')
    ccfm("evolve", "in.toml", "--precision", 0.02, "-o", "pb.h5")
    values, errors = evaluate("pb.h5", [(x, kt2, 91.2) for x in (1e-3, 0.03) for kt2 in (0.01, 0.1, 0.6)])
    assert np.all(errors < 0.04 * values)
    tail = [(x, kt**2, 91.2) for x in (0.01, 0.1, 0.3, 0.5) for kt in np.geomspace(100, 900, 25)]
    values, errors = evaluate("pb.h5", tail)
    assert np.all(values >= -3 * errors) and np.mean(values < 0) < 0.05 and values[0] > 0


def test_one_point_reads_a_part_of_a_large_file_and_gives_the_same():
    file = evolve('evolution.scheme = "pb"', "pb", 2e4)
    points = [(0.01, 4, 91), (1e-4, 0.05, 1.43), (0.2, 30, 4.7), (1e-3, 2e5, 500), (0.3, 3e3, 14000)]
    together = np.array(every_species(file, points, ["gluon", "ubar", "b"]))
    for i, point in enumerate(points):
        for k, name in enumerate(["gluon", "ubar", "b"]):
            value, error = evaluate(file, [point], "--parton", name).ravel()
            assert value == pytest.approx(together[0, k, i], rel=1e-9), (point, name)
            assert error == pytest.approx(together[1, k, i], rel=2e-3), (point, name)
