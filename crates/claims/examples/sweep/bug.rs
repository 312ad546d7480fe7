//! The bugs that are planted, and the causes that are true of each.

use asyspa_run::FaultKind;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bug {
    None,
    /// One node mishandles its messages, from some update on.
    Fault(FaultKind),
    /// Every node computes one equation wrongly.
    Typo(&'static Typo),
    /// One logged value is 0.01 too high, and the run goes on with the right one.
    Misprint,
}

/// A replacement in the text of a rule.
#[derive(Debug, PartialEq)]
pub struct Typo {
    pub name: &'static str,
    pub right: &'static str,
    pub wrong: &'static str,
}

const fn typo(name: &'static str, right: &'static str, wrong: &'static str) -> Typo {
    Typo { name, right, wrong }
}

/// The last five are not among the hypotheses that the audit tries, and tempt it to state a wrong one.
pub const TYPOS: [Typo; 16] = [
    typo("tracker starts at zero", "tracker = \"grad\"", "tracker = \"0 * grad\""),
    typo("old gradient not subtracted", " + grad - prev(grad)", " + grad"),
    typo("step uphill", " - step * ", " + step * "),
    typo("step halved", "step = \"rho(k)\"", "step = \"0.5 * rho(k)\""),
    typo("k off by one", "step = \"rho(k)\"", "step = \"rho(k + 1)\""),
    typo("not divided by y", " / y\"", "\""),
    typo(
        "gradient before mixing",
        "z = \"pull(x)\"\nstep = \"rho(k)\"\ngrad = \"gradient(z)\"",
        "z = \"pull(x)\"\nstep = \"rho(k)\"\ngrad = \"gradient(prev(x))\"",
    ),
    typo(
        "gradient at w",
        "grad = \"gradient(z)\"\nx = \"push(x)",
        "grad = \"gradient(push(x))\"\nx = \"push(x)",
    ),
    typo("step from z", "x = \"push(x) - step", "x = \"z - step"),
    typo("counter without max", "largest(l)", "prev(l)"),
    typo("step without sum", "rho(prev(l), l - 1)", "rho(l - 1)"),
    typo(
        "momentum applied twice",
        "\"momentum * prev(momentum_buffer) + d\"",
        "\"momentum * (momentum * prev(momentum_buffer) + d) + d\"",
    ),
    typo("gradient clipped", "step * grad", "step * clip(grad, -0.3, 0.3)"),
    typo("hidden weight decay", "grad = \"gradient(z)\"", "grad = \"gradient(z) + 0.03 * z\""),
    typo("epsilon in the divisor", " / y\"", " / (y + 0.003)\""),
    typo("drift", " - step * ", " + 0.002 - step * "),
];

impl Bug {
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "nothing",
            Self::Fault(kind) => kind.name(),
            Self::Typo(typo) => typo.name,
            Self::Misprint => "misprint",
        }
    }

    /// The ids of the causes that describe it.
    pub fn causes(self) -> &'static [&'static str] {
        match self {
            // A running sum delivers the lost message, whose recv is never logged.
            Self::Fault(FaultKind::LostMessage) => &["skipped-message", "used-early"],
            Self::Fault(FaultKind::DuplicateMessage) => &["repeated-message"],
            // With one out-neighbour, dividing by their number is not dividing.
            Self::Fault(FaultKind::WrongDegree) => &["wrong-divisor", "undivided", "sent-value"],
            Self::Fault(FaultKind::UndividedSend) => &["undivided", "sent-value"],
            Self::Fault(FaultKind::StaleMessage | FaultKind::SentBeforeStep) => {
                &["stale-value", "sent-value"]
            }
            Self::Fault(FaultKind::OverwrittenMailbox) => &["overwritten-message", "ignored-message"],
            // It has one slot for each sender, so it overwrites too.
            Self::Fault(FaultKind::UnclearedMailbox) => &["mailbox-not-emptied", "overwritten-message"],
            Self::Fault(FaultKind::ReusedMessages) => &["reused-message"],
            Self::Fault(FaultKind::LateUse) => &["used-late"],
            Self::Fault(FaultKind::LiveReference) => &["live-reference"],
            Self::Fault(FaultKind::TransposedWeights) => &["transposed-weights"],
            Self::Fault(FaultKind::Crash) => &["early-stop"],
            Self::Typo(_) => &["other-equation"],
            Self::Misprint => &["logged-value"],
            _ => &[],
        }
    }

    /// The kind of finding that names it from the schedule alone.
    pub fn finding(self) -> Option<&'static str> {
        match self {
            Self::Fault(FaultKind::Crash) => Some("stalled-node"),
            Self::Fault(
                kind @ (FaultKind::LostMessage | FaultKind::DuplicateMessage | FaultKind::ClockSkew),
            ) => Some(kind.name()),
            _ => None,
        }
    }
}
