import re
from pathlib import Path

import pytest
from support import EXAMPLES, ccfm, evaluate, execute


@pytest.fixture(scope="session")
def usual_kernel(tmp_path_factory):
    """What every example evolves."""
    kernel = tmp_path_factory.mktemp("usual") / "kernel.h5"
    ccfm("evolve", EXAMPLES / "kernel.toml", "-o", kernel, "--chains", "2e5")
    return kernel


@pytest.fixture(scope="session")
def check_example(usual_kernel):
    """Runs an example, which must print what the commands give."""
    density = usual_kernel.with_name("density.h5")
    ccfm("fold", usual_kernel, EXAMPLES / "density.toml", "-o", density)
    (value,), (error,) = evaluate(density, [(1e-3, 25, 100)])

    def check(arguments, **options):
        printed = re.match(r"xA = +(\S+) \+- +(\S+)", execute(arguments, **options).stdout)
        assert float(printed[1]) == pytest.approx(value, rel=1e-5)
        assert float(printed[2]) == pytest.approx(error, rel=1e-3)

    return check


@pytest.fixture(scope="session")
def check_program():
    """Evolves a kernel with an installed program."""

    def check(program, examples=EXAMPLES, **options):
        execute(
            [program, "evolve", examples / "kernel.toml", "-o", "kernel.h5", "--chains", "1e4"], **options
        )
        assert "gluon kernel" in execute([program, "info", "kernel.h5"], **options).stdout

    return check


@pytest.fixture(scope="session")
def check_main_job():
    """Fits and plots with an installed program, as the README does, with fewer chains."""

    def check(prefix, **options):
        program, example = prefix / "bin/ccfm", prefix / "share/ccfm/examples/fit.toml"
        fit = [program, "fit", example, "-o", "density.h5", "--chains", "1e5", "--precision", 0.5]
        assert "for 447 points, 1.4" in execute(fit, **options).stdout
        execute([program, "plot", "density.h5", "-o", "density.png"], **options)
        assert Path("density.png").read_bytes().startswith(b"\x89PNG")

    return check
