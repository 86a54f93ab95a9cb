import sys
from pathlib import Path

import pytest
from support import ROOT, execute


@pytest.mark.quick
def test_an_include_against_the_order_is_named():
    for name, used in (("src/physics/a.cpp", "formats"), ("kernels/b.cu", "run"), ("host/c.hpp", "kernels")):
        Path(name).parent.mkdir(parents=True)
        Path(name).write_text(f'#include "util/text.hpp"\n#include "{used}/x.hpp"\n')
    faults = execute([sys.executable, ROOT / "scripts/layers.py", "."], status=1).stderr.splitlines()
    assert len(faults) == 3 and "src/physics/a.cpp must not include formats/" in faults
