"""A short run of each fuzz target, with the same inputs every time. scripts/fuzz does long ones."""
import subprocess

import pytest

from fuzz import seeds
from support.program import PROGRAM, ROOT

# As many as take under a second of processor time each, with the sanitizers.
INPUTS = {"carton": 5000, "catalog": 300, "picture": 1500, "printer": 5000, "reader": 40,
          "layout": 200, "serial": 5000, "table": 1000,
          "template": 80, "text": 1000, "workbook": 500}


@pytest.mark.parametrize("target", sorted(path.stem.removeprefix("fuzz_")
                                          for path in ROOT.glob("tests/fuzz/fuzz_*.c")))
def test_changed_seeds_break_no_property(target, tmp_path):
    files = seeds.write(target, tmp_path / "seeds")
    program = PROGRAM.parent / f"tests/fuzz/fuzz_{target}"
    done = subprocess.run([program, str(INPUTS[target]), *files], cwd=tmp_path,
                          stdin=subprocess.DEVNULL, capture_output=True, timeout=600)
    assert done.returncode == 0, f"{tmp_path}/last-input\n{done.stderr.decode(errors='replace')}"
    assert done.stdout == b"%d inputs\n" % (len(files) + INPUTS[target])
