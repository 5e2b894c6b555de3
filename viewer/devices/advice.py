"""How to get a missing driver on this system."""

import shutil
import sys

_INSTALL = {
    "apt-get": {"opencl": "apt install pocl-opencl-icd", "gl": "apt install libegl1 libgl1 libgl1-mesa-dri"},
    "dnf": {"opencl": "dnf install pocl", "gl": "dnf install mesa-libEGL mesa-libGL mesa-dri-drivers"},
    "pacman": {"opencl": "pacman -S pocl", "gl": "pacman -S mesa"},
}


def how_to_get(engine: str) -> str:
    api = "OpenCL" if engine == "opencl" else "OpenGL 3.3"
    if sys.platform == "darwin":
        return f"{api} is part of macOS; update the system, and run outside a virtual machine."
    advice = f"For {api}, install your GPU maker's current driver"
    if sys.platform == "win32":
        return advice + (", or Intel's CPU Runtime for OpenCL." if engine == "opencl" else ".")
    for manager, commands in _INSTALL.items():
        if shutil.which(manager):
            return f"{advice}, or run on the CPU with `sudo {commands[engine]}`."
    return f"{advice}, or {'PoCL' if engine == 'opencl' else 'Mesa'} to run on the CPU."
