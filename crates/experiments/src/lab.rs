//! The data set and the runs that the experiments share.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use asyspa_model::StepsizeError;
use asyspa_problems::{Objective, Problem, ProblemError, ProblemSpec};
use asyspa_run::RunError;
use rayon::prelude::*;

use crate::curve::Curve;
use crate::trial::Trial;

const QUICK_ROWS: usize = 1500;

/// Why an experiment could not run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExperimentError {
    /// The data cannot be read, or has too few rows.
    #[error(transparent)]
    Problem(#[from] ProblemError),
    /// The simulator refused a run.
    #[error(transparent)]
    Run(#[from] RunError),
    /// A stepsize is out of range.
    #[error(transparent)]
    Stepsize(#[from] StepsizeError),
    /// The errors cannot be measured.
    #[error("the reference solver found no optimum on this data set")]
    NoOptimum,
}

/// A data set, and the runs made on it so far. The same data and seed give the same results.
pub struct Lab {
    /// The logistic problem on one node.
    whole: Problem,
    quick: bool,
    seed: u64,
    problems: Memo<Problem>,
    curves: Memo<Arc<Curve>>,
    on_run: Box<dyn Fn() + Send + Sync>,
}

impl Lab {
    /// `data` describes a data set as for the `logistic` problem; the experiments set its nodes
    /// and its split. A `quick` lab uses at most 1,500 rows, fewer network sizes and shorter runs.
    pub fn new(data: ProblemSpec, quick: bool, seed: u64) -> Result<Self, ExperimentError> {
        let mut whole = Problem::new(&data.with("nodes", 1))?;
        if quick && whole.samples() > Some(QUICK_ROWS) {
            whole = Problem::new(&whole.spec().clone().with("rows", QUICK_ROWS))?;
        }
        Ok(Self {
            whole,
            quick,
            seed,
            problems: Memo::default(),
            curves: Memo::default(),
            on_run: Box::new(|| ()),
        })
    }

    /// Calls `notify`, on any thread, after each simulated run.
    #[must_use]
    pub fn on_run(self, notify: impl Fn() + Send + Sync + 'static) -> Self {
        Self { on_run: Box::new(notify), ..self }
    }

    /// The logistic problem on the whole data set, with its description and notes.
    pub fn data(&self) -> &Problem {
        &self.whole
    }

    /// The network sizes to try.
    pub(crate) fn sizes(&self) -> &'static [usize] {
        if self.quick { &[3, 12, 24] } else { &[3, 6, 9, 12, 16, 20, 24] }
    }

    /// The length of a run that takes so many virtual seconds in a full lab.
    pub(crate) fn seconds(&self, full: f64) -> f64 {
        if self.quick { full / 2.0 } else { full }
    }

    /// The problem that a trial solves.
    pub(crate) fn problem(&self, trial: &Trial) -> Result<Problem, ExperimentError> {
        let split = if trial.sorted { "sorted" } else { "even" };
        let spec =
            self.whole.spec().clone().of_kind(trial.kind).with("nodes", trial.nodes).with("split", split);
        self.problems.get(format!("{spec:?}"), || Ok(Problem::new(&spec)?))
    }

    /// The paper's measure (f(x) − f*)/n_s, for the kind of problem that a trial solves.
    pub(crate) fn error(&self, trial: &Trial) -> Result<impl Fn(&[f64]) -> f64 + use<>, ExperimentError> {
        let whole = self.problem(&Trial { kind: trial.kind, ..Trial::centralized() })?;
        let least = whole.optimum().ok_or(ExperimentError::NoOptimum)?.value;
        Ok(move |x: &[f64]| (whole.total(x) - least) / whole.samples().unwrap_or(1) as f64)
    }

    /// Runs the trials side by side, but for those that an earlier experiment has run.
    pub(crate) fn run(
        &self,
        trials: impl IntoIterator<Item = Trial>,
    ) -> Result<Vec<Arc<Curve>>, ExperimentError> {
        let prepare = |trial| Ok((trial, self.problem(&trial)?, self.error(&trial)?));
        let prepared = trials.into_iter().map(prepare).collect::<Result<Vec<_>, ExperimentError>>()?;
        let curves = prepared.into_par_iter().with_max_len(1).map(|(trial, problem, error)| {
            let run = || trial.run(&problem, self.seed, error).map(Arc::new).inspect(|_| (self.on_run)());
            self.curves.get(format!("{trial:?}"), run)
        });
        curves.collect()
    }

    /// Each trial's time to the target error.
    pub(crate) fn times(&self, trials: impl IntoIterator<Item = Trial>) -> Result<Vec<f64>, ExperimentError> {
        Ok(self.run(trials)?.iter().map(|curve| curve.time_to_target).collect())
    }
}

/// Values that are made once, by a key that spells out all that they depend on.
struct Memo<T>(Mutex<HashMap<String, T>>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Clone> Memo<T> {
    fn get(
        &self,
        key: String,
        make: impl FnOnce() -> Result<T, ExperimentError>,
    ) -> Result<T, ExperimentError> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = known().get(&key) {
            return Ok(value.clone());
        }
        let value = make()?;
        known().insert(key, value.clone());
        Ok(value)
    }
}
