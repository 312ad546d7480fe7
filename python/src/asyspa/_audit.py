"""`asyspa audit`, from Python."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ._command import Log, paths, run, scratch
from ._recorder import Number, Rule, Stepsize
from ._report import Record, Report


def audit(
    log: Log,
    *,
    rule: Rule | None = None,
    constants: Mapping[str, Number] | None = None,
    stepsize: Stepsize | None = None,
    problem: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    require: Iterable[str] | None = None,
    strict: bool = False,
    out: str | os.PathLike[str] | None = None,
    html: bool = True,
    **flags: Any,
) -> Report:
    """Checks a recorded run against its rule. `log` is a file, a folder, or several of them.

    `rule`, `constants`, `stepsize` and `problem` override what the log says. The audit fails unless
    the variables in `require` were checked, and with `strict` on a warning too. `out` is a folder for
    the page and its plots; `html=False` saves drawing them. Every other flag of the command is a
    keyword: `rtol=1e-3`, `tau_max=0.5`, `columns={"node": "worker"}`.

    A run that went wrong is a result. Input that cannot be read raises `Error`.
    """
    # In one pass the command draws no page, and prints a line for each finding before the report's.
    one_pass = flags.get("stream") or flags.get("follow")
    with scratch() as folder:
        # The page is made now, since the log may have changed by the time that a notebook shows it.
        pages = folder if out is None and html and not one_pass else out
        process = run(
            "audit",
            paths(log),
            json=True,
            rule=rule,
            constants=constants,
            stepsize=stepsize,
            problem=problem,
            require=require,
            strict=strict,
            out=pages,
            **flags,
        )
        page = None if pages is None else Path(pages, "report.html").read_text(encoding="utf-8")
    printed = process.stdout.rstrip().rpartition("\n")[2] if one_pass else process.stdout
    return Report(json.loads(printed, object_hook=Record), process.returncode == 0, page)
