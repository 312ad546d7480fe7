"""The audit's JSON report, with types. docs/reference/audit.md defines its fields."""

from __future__ import annotations

import html
import textwrap
from typing import TYPE_CHECKING, Any, Literal


class Record(dict[str, Any]):
    """A JSON object whose fields are attributes too. A declared field that the JSON leaves out is None."""

    if not TYPE_CHECKING:  # so that a type checker refuses fields that are not declared

        def __getattr__(self, name):
            if name in self or name in getattr(type(self), "__annotations__", ()):
                return self.get(name)
            raise AttributeError(f"the report has no field {name!r} here, only {', '.join(self)}")

        def __dir__(self):
            return [*super().__dir__(), *self]


class Line(Record):
    """A line of the log, counted from 1."""

    file: str
    line: int


class Finding(Record):
    """One thing that went wrong in the run, however often."""

    kind: str
    severity: Literal["error", "warning"]
    message: str
    count: int
    node: str | None
    peer: str | None
    file: str | None
    line: int | None
    k: int | None
    variable: str | None
    """The variable that breaks its equation, in a mismatch."""
    equation: str | None
    expected: Any
    logged: Any
    cause: str | None
    """Present only if a replay under this cause explains the mismatches."""
    causes: list[list[str]] | None
    explained: int | None

    @property
    def lines(self) -> list[Line]:
        """The lines of the log that went into the finding."""
        return list(self.get("lines") or ())

    @property
    def tensors(self) -> list[str]:
        """The tensors whose coordinates mismatch."""
        return list(self.get("tensors") or ())

    def __str__(self) -> str:
        place = f" at {self.file}:{self.line}" if self.file else ""
        times = f" ({self.count} times)" if self.count > 1 else ""
        return f"{self.severity}: {self.kind}{place}{times}\n{textwrap.indent(self.message, '  ')}"


class Claim(Record):
    """The verdict on one statement of the theory."""

    id: str
    form: Literal["printed", "repaired"]
    verdict: Literal["holds", "vacuous", "violated", "consistent", "not-applicable", "unknown"]
    message: str
    observed: float | None
    bound: float | None
    log10_bound: float | None
    slack: float | None
    tightest: Record | None
    sharp: Record | None


class Summary(Record):
    """The outcome, and how much was checked."""

    passed: bool
    errors: int
    warnings: int
    headline: str
    coverage: str
    checked: list[str]
    checked_updates: dict[str, int]
    unmet_requirements: list[str]


class Observed(Record):
    """The measured schedule."""

    nodes: int
    updates: int
    instants: int
    messages: int
    tau_min: float | None
    tau_max: float | None
    tau_delay: float | None
    b1: int | None
    b2: int | None
    b: int | None
    l_spread: int | None
    l_jump: int | None
    y_min: float | None


class Report(Record):
    """What `asyspa audit --json` prints. `report.observed.b` is also `report["observed"]["b"]`."""

    format: int
    rule: str
    constants: dict[str, float]
    channels: list[Record]
    unused_fields: list[Any]
    summary: Summary
    findings: list[Finding]
    claims: list[Claim]
    observed: Observed
    assumptions: Record
    bounds: Record
    final: Record
    contraction: Record
    step_weights: dict[str, float]
    objective_weights: dict[str, float] | None
    certificate: Record | None
    notes: list[str]

    def __init__(self, fields: dict[str, Any], passed: bool, html: str | None) -> None:
        super().__init__(
            fields,
            summary=Summary(fields["summary"]),
            observed=Observed(fields["observed"]),
            findings=[Finding(finding) for finding in fields["findings"]],
            claims=[Claim(claim) for claim in fields.get("claims", ())],
        )
        self.passed = passed
        """Whether the command exits with 0. It can be true with no value checked: see `assert_ok`."""
        self.html = html
        """The report as one self-contained page."""

    def assert_ok(self) -> None:
        """Raises AssertionError, with the findings, if the audit failed or if it checked no value."""
        __tracebackhide__ = True
        if not self.passed:
            raise AssertionError(str(self))
        if not self.summary.checked:
            raise AssertionError(f"No value was checked: log the rule's variables on each update.\n{self}")

    def __bool__(self) -> bool:
        # As a dict it would always be true, and `assert audit(log)` could not fail.
        return self.passed

    def __repr__(self) -> str:
        lines = [self.summary.headline, self.summary.coverage, *map(str, self.findings)]
        for claim in self.claims:
            if (claim.form, claim.verdict) == ("repaired", "violated"):
                lines.append(f"violated: {claim.id}\n  {claim.message}")
        return "\n".join([*lines, *(f"note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str | None:
        """For notebooks. The frame keeps the page's styles and scripts apart from the notebook's."""
        if self.html is None:
            return None
        # Without a base, the page's own links would lead to the notebook's address.
        page = self.html.replace("<head>", '<head><base href="about:srcdoc">', 1)
        return (
            '<iframe title="asyspa audit" sandbox="allow-scripts" style="width:100%;height:40rem;border:0" '
            f'srcdoc="{html.escape(page)}"></iframe>'
        )
