"""`python -m terpd` is the `terpd` command."""

import os
import sys

from terpd._binary import binary

os.execv(binary(), ["terpd", *sys.argv[1:]])
