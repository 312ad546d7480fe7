"""Finds the `asyspa` binary, and runs it with Python values as its flags."""

from __future__ import annotations

import functools
import importlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any, Union

from ._recorder import ENCODER, describe_rule

Log = Union[str, "os.PathLike[str]", Iterable[Union[str, "os.PathLike[str]"]]]

# Keywords whose flag has another name, and is repeated for each NAME=VALUE.
PAIRS = {"constants": "--set", "columns": "--column"}


class Error(ValueError):
    """The input cannot be used. The message is the command's own."""


def binary() -> Path:
    """The `asyspa` command that came with this package, unless the variable ASYSPA names another."""
    return Path(os.environ["ASYSPA"]) if os.environ.get("ASYSPA") else _installed()


@functools.cache
def _installed() -> Path:
    from importlib import metadata  # slow to import, and recording does not need it

    name = "asyspa.exe" if sys.platform == "win32" else "asyspa"
    packages = Path(__file__).parent.parent
    # `pip install --target` moves the command here, and leaves the record of its old place.
    places = [packages / "bin" / name]
    for distribution in metadata.distributions(name="asyspa"):
        places += [Path(str(file.locate())) for file in distribution.files or () if file.name == name]
    for place in places:
        if place.is_file():
            return place.resolve()
    raise FileNotFoundError("the asyspa command is missing: install the wheel again, or set ASYSPA to it")


def paths(log: Log) -> list[str]:
    """The files and folders of a log."""
    if isinstance(log, (str, os.PathLike)):
        return [os.fspath(log)]
    return [os.fspath(path) for path in log]


def run(command: str, operands: Iterable[str], **options: Any) -> subprocess.CompletedProcess[str]:
    """Runs `asyspa COMMAND`, with `some_name=value` as `--some-name=value`. Exit code 1 is a result."""
    with scratch() as folder:
        flags = [flag for name, value in options.items() for flag in _flags(name, value, folder)]
        process = subprocess.run(
            [binary(), command, *flags, "--", *operands],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
    if process.returncode == 2:
        raise Error(process.stderr.strip().removeprefix("error: "))
    if process.returncode not in (0, 1):
        raise RuntimeError(f"asyspa {command} ended with status {process.returncode}\n{process.stderr}")
    return process


@contextmanager
def scratch() -> Iterator[Path]:
    """A folder that lasts as long as the `with` block."""
    with tempfile.TemporaryDirectory(prefix="asyspa-") as folder:
        yield Path(folder)


def as_file(name: str, table: Mapping[str, Any], folder: Path) -> Path:
    """Writes a rule or a problem that was given as a dict."""
    if name == "problem" and "data" in table:  # in a file, it would be relative to that file
        table = {**table, "data": os.path.abspath(table["data"])}
    path = folder / f"{name}.json"
    path.write_text(ENCODER.encode(describe_rule(table) if name == "rule" else dict(table)), encoding="utf-8")
    return path


def needs(module: str, extra: str) -> ModuleType:
    """Imports a module that one of the package's extras installs."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(f"{error}: install asyspa with its extra [{extra}]") from error


def _flags(name: str, value: Any, folder: Path) -> list[str]:
    flag = "--" + name.replace("_", "-")
    if hasattr(value, "tolist"):
        value = value.tolist()
    if value is None or isinstance(value, bool):
        return [flag] if value else []
    if name in PAIRS:
        return [f"{PAIRS[name]}={key}={_text(item)}" for key, item in value.items()]
    if isinstance(value, Mapping):
        value = as_file(name, value, folder)
    elif name == "stepsize" and isinstance(value, (list, tuple)):
        # A long schedule would not fit on the command line.
        (folder / "stepsize.txt").write_text("\n".join(map(_text, value)))
        value = folder / "stepsize.txt"
    elif isinstance(value, Iterable) and not isinstance(value, (str, os.PathLike)):
        value = ",".join(map(_text, value))
        if not value:
            return []
    return [f"{flag}={_text(value)}"]


def _text(value: Any) -> str:
    if isinstance(value, (str, os.PathLike)):
        return str(os.fspath(value))
    return str(int(value) if isinstance(value, int) else float(value))
