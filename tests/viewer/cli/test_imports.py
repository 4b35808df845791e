import subprocess
import sys


def test_computing_loads_no_graphics():
    code = "import sys, viewer.cli as c; c.highwall(['pit', 'roman'], standalone_mode=False); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "engine" in loaded and not {"vtkmodules", "pyvista", "trame", "matplotlib"} & set(loaded)
