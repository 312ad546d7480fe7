//! Theorem 4(b).

use asyspa_claims::Verdict;
use asyspa_model::Topology;
use asyspa_problems::{Objective, ProblemSpec};
use asyspa_proofs_checks::generators::timelines;
use asyspa_run::{Algorithm, Plan, Simulation};
use proptest::prelude::*;
use proptest::sample::select;

use crate::method::{detail, keeps_to_the_rate, trained};
use crate::support::{both_forms, for_all};

#[test]
fn long_runs_keep_to_the_promised_rate() {
    for_all(
        10,
        (timelines(2..=3, 1500..=1500), select(&[1.0, 0.75, 0.5][..])),
        |(timeline, theta), reached| {
            let problem =
                ProblemSpec::generate("power", timeline.graph().nodes(), 1, 3)?.with("theta", theta);
            let log = trained(Algorithm::ASYSPA, &timeline, &problem, "0.2/k^0.5".parse()?);
            let [_, repaired] = both_forms("asyspa-holder-rate", &log);
            prop_assert!(keeps_to_the_rate(&repaired), "{}", repaired.message);
            reached
                .sometimes("the fit reaches the promised exponent", repaired.verdict == Verdict::Consistent);
            let fitted = detail(&repaired, "fitted_exponent");
            reached.sometimes(
                "a quarter more on the exponent fails",
                fitted.is_some_and(|fitted| fitted < 1.25 * theta),
            );
            Ok(())
        },
    );
}

/// f_i = |x ∓ 1| + x²/4. Each rises by at least ½|x ∓ 1| from its minimum, so θ = 1, but between the two
/// minima their sum is 2 + x²/2, which has θ = ½.
struct SharpSummands;

impl Objective for SharpSummands {
    fn nodes(&self) -> usize {
        2
    }

    fn dimension(&self) -> usize {
        1
    }

    fn value(&self, node: usize, x: &[f64]) -> f64 {
        (x[0] - [1.0, -1.0][node]).abs() + x[0] * x[0] / 4.0
    }

    fn subgradient(&self, node: usize, x: &[f64], gradient: &mut [f64]) {
        gradient[0] = (x[0] - [1.0, -1.0][node]).signum() + x[0] / 2.0;
    }
}

#[test]
fn sharp_summands_do_not_give_the_rate_of_a_sharp_sum() {
    for (node, minimizer) in [(0, 1.0), (1, -1.0)] {
        for x in (-40..=40).map(|tenths| f64::from(tenths) / 10.0) {
            let rise = SharpSummands.value(node, &[x]) - SharpSummands.value(node, &[minimizer]);
            assert!(rise >= 0.5 * (x - minimizer).abs() - 1e-12);
        }
    }
    let squared_distance = |rounds: u64| {
        let plan = Plan::new(Algorithm::ASYSPA, Topology::Complete.build(2, 0), "1/k".parse().unwrap());
        let plan = plan.start(vec![vec![0.5]; 2]).updates(2 * rounds);
        Simulation::new(&plan, &SharpSummands).run().unwrap().nodes[0].z()[0].powi(2)
    };
    // The printed form promises the exponent 2θα = 2.
    let exponent = (squared_distance(1000) / squared_distance(10_000)).log10();
    approx::assert_abs_diff_eq!(exponent, 1.0, epsilon = 0.05);
}
