//! Lemma 1(a).

use asyspa_proofs_checks::generators::timelines;
use proptest::prelude::*;

use crate::support::{both_forms, for_all, is_violated};

#[test]
fn the_repaired_bound_holds_and_is_attained() {
    for_all(500, timelines(2..=5, 3..=8), |timeline, reached| {
        let [printed, repaired] = both_forms("activation-window", &timeline.log()?);
        prop_assert!(!is_violated(&repaired), "{}", repaired.message);
        reached.sometimes("the printed bound fails", is_violated(&printed));
        reached.sometimes("the repaired bound is attained", repaired.slack == Some(0.0));
        Ok(())
    });
}
