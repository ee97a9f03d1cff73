"""maturin's build backend, but the `terpd` binary is built first, and shares its crates with the extension.

`build.rs` takes it from there to the wheel.
"""

import json
import os
import shutil
import subprocess
from collections.abc import Mapping
from typing import Any

import maturin  # type: ignore[import-untyped]
from maturin import build_sdist, prepare_metadata_for_build_wheel

__all__ = ["build_sdist", "build_wheel", "prepare_metadata_for_build_wheel"]


def build_wheel(
    wheel_directory: str, config_settings: Mapping[str, Any] | None = None, metadata_directory: str | None = None
) -> str:
    os.environ["TERPD_WHEEL_BINARY"] = build_binary()
    return str(maturin.build_wheel(wheel_directory, config_settings, metadata_directory))


def build_binary() -> str:
    if shutil.which("cargo") is None:
        raise SystemExit("terpd needs Rust 1.95 or later. Install it with rustup: https://rustup.rs")
    # With both packages named, their dependencies get the features that maturin's build gives them.
    command = ["cargo", "build", "--release", "--locked", "-p", "terpd", "-p", "terpd-python", "--bin", "terpd"]
    built = subprocess.run([*command, "--message-format=json-render-diagnostics"], stdout=subprocess.PIPE, check=False)
    if built.returncode != 0:
        raise SystemExit("the terpd binary did not build; docs/install.md says what it needs")
    messages = map(json.loads, built.stdout.splitlines())
    return next(str(message["executable"]) for message in messages if message.get("executable"))
