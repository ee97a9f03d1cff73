"""Finding the `terpd` binary that was installed with the package. Backends run in copies of it."""

import functools
import os

from terpd._errors import refusal


@functools.cache
def binary() -> str:
    packages = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
    # PREFIX/lib/pythonX.Y/site-packages, or the folder of `pip install --target`.
    for prefix in (packages, os.path.join(packages, "..", "..", "..")):
        path = os.path.normpath(os.path.join(prefix, "bin", "terpd"))
        if os.path.isfile(path):
            return path
    # Slow to import, but it knows any other layout.
    from importlib import metadata

    for distribution in metadata.distributions(name="terpd"):
        for file in distribution.files or ():
            if file.name == "terpd" and os.path.isfile(path := str(file.locate())):
                return path
    raise refusal("the `terpd` binary that comes with this package is missing; install the package again")
