//! Why a run cannot start or go on.

use std::io;

/// Why a run cannot start or go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// A setting is unreadable, out of range or at odds with another. The text says what to change.
    #[error("{0}")]
    Setting(String),
    /// The log could not be written.
    #[error("cannot write the log")]
    Log(#[from] io::Error),
    /// A file cannot be read or written.
    #[error(transparent)]
    File(#[from] asyspa_files::FileError),
    /// The system refused a thread.
    #[error("cannot start a thread for every node: use fewer nodes, or simulate them")]
    Thread(#[source] io::Error),
    /// The job is being ended, and these MPI ranks did not answer.
    #[error(
        "the job was ended, and {} did not answer: killed or crashed. The logs so far can be audited",
        asyspa_model::words::list(ranks.iter().map(|rank| format!("rank {rank}")))
    )]
    Silent {
        /// The ranks that this one still waited for.
        ranks: Vec<usize>,
    },
    /// Another MPI rank failed, and has the cause.
    #[error("rank {rank} failed")]
    Elsewhere {
        /// The first rank that failed.
        rank: usize,
    },
}

impl RunError {
    /// The one of `choices` that `text` names, or an error that lists them.
    pub(crate) fn choose<T: Copy>(
        what: &str,
        text: &str,
        choices: &[T],
        name: impl Fn(&T) -> &'static str,
    ) -> Result<T, Self> {
        let found = choices.iter().find(|choice| name(choice).eq_ignore_ascii_case(text.trim()));
        found.copied().ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(name).collect();
            Self::Setting(format!("unknown {what} {text:?}: use one of {}", names.join(", ")))
        })
    }
}

/// Returns a [`RunError::Setting`] unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::RunError::Setting(format!($($message)+)));
        }
    };
}

pub(crate) use require;
