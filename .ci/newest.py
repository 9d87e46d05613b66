"""Print the path of the newest final release of CPython that is on PATH or that pyenv holds."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

# The dependencies may have no wheels for a pre-release or a free-threaded build.
PROBE = """
import sys, sysconfig
assert sys.implementation.name == "cpython" and sys.version_info.releaselevel == "final"
assert not sysconfig.get_config_var("Py_GIL_DISABLED")
import ensurepip
print(*sys.version_info[:3])
"""


def candidates() -> Iterator[Path]:
    """Each file that may be a Python interpreter."""
    yield Path(sys.executable)
    for folder in os.get_exec_path():
        paths = Path(folder).glob("python3.*")
        yield from (path for path in paths if re.fullmatch(r"python3\.\d+", path.name))
    if shutil.which("pyenv"):
        root = subprocess.check_output(["pyenv", "root"], text=True).strip()
        yield from Path(root).glob("versions/*/bin/python3")


def version(python: Path) -> tuple[int, ...]:
    """The interpreter's version; empty if it is unfit or does not run, as an idle pyenv shim."""
    try:
        probe = subprocess.run([python, "-c", PROBE], capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return ()
    return tuple(map(int, probe.stdout.split()))


print(max(candidates(), key=version))
