"""What nvcc made of the chain kernel. With -s, this prints its registers."""

import re
import sysconfig
from pathlib import Path

import pytest
from support import BUILD, HAS_CUDA, build_setting, execute

pytestmark = pytest.mark.skipif(not HAS_CUDA, reason="this build has no CUDA")


@pytest.mark.parametrize("architecture", [60, 70, 75, 80, 86, 89, 90, 100, 120])
def test_the_step_has_no_spills_no_double_precision_and_no_tally_to_wait_for(architecture):
    if build_setting("CMAKE_CUDA_ARCHITECTURES") != "OFF":
        pytest.skip("this build was given its own architectures")
    nvcc = build_setting("CMAKE_CUDA_COMPILER")
    if f"sm_{architecture}" not in execute([nvcc, "--list-gpu-code"]).stdout.split():
        pytest.skip("this toolkit does not know the architecture")
    assert f"sm_{architecture}" in (BUILD / "compile_commands.json").read_text()
    (ptx,) = (BUILD / "ptx").glob("*.ptx")
    name, body = re.search(
        r"\.entry (\w*ChainLaunch\w*)\((.*?)^}", ptx.read_text(), re.DOTALL | re.MULTILINE
    ).groups()
    assert "lg2.approx" in body
    assert ".f64" not in body and not re.search(r"\bcall\b", body)  # With no calls, this is the whole step.

    ptxas = nvcc.removesuffix("nvcc") + "ptxas"
    report = execute(
        [ptxas, "-v", f"-arch=sm_{architecture}", f"--entry={name}", ptx, "-o", "kernel.cubin"]
    ).stderr
    print(f"sm_{architecture}: {re.search(r'[0-9]+ registers', report)[0]}")
    assert " 0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads" in report

    nvdisasm = Path(sysconfig.get_path("purelib")) / "nvidia/cu13/bin/nvdisasm"
    if architecture >= 75:  # It knows no older ones.
        machine_code = execute([nvdisasm, "kernel.cubin"]).stdout
        assert len(re.findall(r"\bREDG?\.E\.ADD\.64", machine_code)) >= 4
        assert len(re.findall(r"\bATOM", machine_code)) == 1  # A warp's next 32 rows.
