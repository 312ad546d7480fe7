"""Record a distributed optimizer, and audit the run against the algorithm's equations.

`Recorder` logs one process, and `Rounds` a simulation with a mixing matrix. `audit` checks a log, and
`check` tests a node class on many schedules. `matrices` and `worst_case` analyse a log's schedule.
"""

from ._audit import audit
from ._check import CheckFailed, CheckSummary, check
from ._command import Error, binary
from ._matrices import Matrices, matrices
from ._node import Setup, Share
from ._recorder import Recorder
from ._report import Claim, Finding, Report
from ._rounds import Rounds
from ._worst_case import WorstCase, worst_case

__all__ = [
    "CheckFailed",
    "CheckSummary",
    "Claim",
    "Error",
    "Finding",
    "Matrices",
    "Recorder",
    "Report",
    "Rounds",
    "Setup",
    "Share",
    "WorstCase",
    "audit",
    "binary",
    "check",
    "matrices",
    "worst_case",
]
