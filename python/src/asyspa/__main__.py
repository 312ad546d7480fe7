"""`python -m asyspa` runs the command, also where its folder is not on the PATH."""

import os
import subprocess
import sys

from ._command import binary

if __name__ == "__main__":
    command = [os.fspath(binary()), *sys.argv[1:]]
    if sys.platform == "win32":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)
