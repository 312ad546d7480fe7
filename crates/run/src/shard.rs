//! The part of a problem that one process holds.

use asyspa_problems::{BuildOptions, Problem, ProblemError, ProblemSpec};

use crate::Reference;

/// A problem that is read and not yet solved. An MPI rank holds only its own rows of a data set,
/// except that rank 0 holds them all until it has found the optimum.
#[derive(Clone, Debug)]
pub struct Shard {
    problem: Problem,
    rank: Option<usize>,
}

impl Shard {
    /// Reads what `rank` needs of `spec`, or without a rank all of it.
    pub fn read(spec: &ProblemSpec, rank: Option<usize>, skip_reference: bool) -> Result<Self, ProblemError> {
        Ok(Self { problem: build(spec, skip_reference, rank.filter(|&rank| rank > 0))?, rank })
    }

    /// The problem as read so far.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Finds the optimum, where this process can, and returns the problem to train on beside it.
    pub fn solve(self) -> Result<(Problem, Reference), ProblemError> {
        let reference = Reference::new(&self.problem);
        if self.rank != Some(0) || self.problem.samples().is_none() {
            return Ok((self.problem, reference));
        }
        let own = build(self.problem.spec(), true, self.rank)?;
        Ok((own.clone(), reference.on_shard(&own)))
    }
}

fn build(spec: &ProblemSpec, skip_reference: bool, node: Option<usize>) -> Result<Problem, ProblemError> {
    let mut options = BuildOptions::default();
    (options.skip_reference, options.only_node) = (skip_reference, node);
    Problem::with_options(spec, &options)
}
