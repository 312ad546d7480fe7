//! Progress on a terminal.

use asyspa_model::words;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A line on standard error, if that is a terminal. It is cleared when dropped.
pub struct Monitor(ProgressBar);

impl Monitor {
    pub fn new(updates: Option<u64>) -> anyhow::Result<Self> {
        let (bar, template) = match updates {
            Some(updates) => {
                (ProgressBar::new(updates), "{elapsed} {bar:30} {human_pos}/{human_len} updates {msg}")
            }
            None => (ProgressBar::no_length(), "{elapsed} {human_pos} updates {msg}"),
        };
        Ok(Self(
            bar.with_style(ProgressStyle::with_template(template)?).with_finish(ProgressFinish::AndClear),
        ))
    }

    pub fn is_shown(&self) -> bool {
        !self.0.is_hidden()
    }

    pub fn show(&self, updates: u64, error: Option<f64>) {
        if self.is_shown() {
            self.0.set_position(updates);
            self.0.set_message(
                error.map(|error| format!(" error {}", words::digits(error, 3))).unwrap_or_default(),
            );
        }
    }
}
