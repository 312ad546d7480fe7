//! The kinds of finding.

/// A kind of finding. Those of one tier at the same time are reported in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[allow(missing_docs, reason = "docs/reference/findings.md defines each")]
pub enum Kind {
    NotStronglyConnected,
    UnloggedRecv,
    ClockSkew,
    LostMessage,
    DuplicateMessage,
    UnsentMessage,
    WeightMismatch,
    StateMismatch,
    CounterMismatch,
    StepMismatch,
    GradientMismatch,
    StalledNode,
    DeclaredBoundExceeded,
    UnevenSteps,
    BiasedMixing,
    SmallWeight,
    Diverged,
    HeldBroadcast,
    CoarseClock,
    TruncatedLog,
}

/// Where a kind stands from cause to effect. Findings are reported by tier, and then by time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tier {
    /// The run or its log is wrong from the start.
    Setup,
    /// Something broke at one place.
    Fault,
    /// The run as a whole is not what it was meant to be.
    Drift,
    /// A state that may lead to a failure.
    Hazard,
    /// The run failed.
    Failure,
    /// A limit on what the audit or the theory covers.
    Caveat,
}

impl Kind {
    /// Its name in a report, such as `lost-message`.
    pub fn name(self) -> &'static str {
        self.definition().0
    }

    /// Whether a logged value differs from its equation.
    pub fn is_mismatch(self) -> bool {
        (Self::WeightMismatch..=Self::GradientMismatch).contains(&self)
    }

    /// Whether a message does not arrive exactly once, as far as the log shows.
    pub fn is_message_fault(self) -> bool {
        matches!(self, Self::UnloggedRecv | Self::LostMessage | Self::DuplicateMessage | Self::UnsentMessage)
    }

    /// The kind of a mismatch in the variable with this name.
    pub(crate) fn of_variable(name: &str) -> Self {
        match name {
            "y" => Self::WeightMismatch,
            "l" => Self::CounterMismatch,
            "step" => Self::StepMismatch,
            "grad" => Self::GradientMismatch,
            _ => Self::StateMismatch,
        }
    }

    pub(crate) fn tier(self) -> Tier {
        self.definition().1
    }

    pub(crate) fn is_error(self) -> bool {
        self.definition().2
    }

    /// Its name, its tier, and whether it is an error unless a diagnosis says otherwise.
    fn definition(self) -> (&'static str, Tier, bool) {
        match self {
            Self::NotStronglyConnected => ("not-strongly-connected", Tier::Setup, true),
            Self::UnloggedRecv => ("unlogged-recv", Tier::Setup, true),
            Self::ClockSkew => ("clock-skew", Tier::Fault, false),
            Self::LostMessage => ("lost-message", Tier::Fault, true),
            Self::DuplicateMessage => ("duplicate-message", Tier::Fault, true),
            Self::UnsentMessage => ("unsent-message", Tier::Fault, true),
            Self::WeightMismatch => ("weight-mismatch", Tier::Fault, true),
            Self::StateMismatch => ("state-mismatch", Tier::Fault, true),
            Self::CounterMismatch => ("counter-mismatch", Tier::Fault, true),
            Self::StepMismatch => ("step-mismatch", Tier::Fault, true),
            Self::GradientMismatch => ("gradient-mismatch", Tier::Fault, true),
            Self::StalledNode => ("stalled-node", Tier::Fault, false),
            Self::DeclaredBoundExceeded => ("declared-bound-exceeded", Tier::Drift, true),
            Self::UnevenSteps => ("uneven-steps", Tier::Drift, true),
            Self::BiasedMixing => ("biased-mixing", Tier::Drift, true),
            Self::SmallWeight => ("small-weight", Tier::Hazard, false),
            Self::Diverged => ("diverged", Tier::Failure, true),
            Self::HeldBroadcast => ("held-broadcast", Tier::Caveat, false),
            Self::CoarseClock => ("coarse-clock", Tier::Caveat, false),
            Self::TruncatedLog => ("truncated-log", Tier::Caveat, false),
        }
    }
}
