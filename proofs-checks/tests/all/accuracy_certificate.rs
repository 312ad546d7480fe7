//! The bound on the gap from the logged gradients.

use asyspa_claims::{Audit, FunctionClass, Options, Weighting, audit};
use asyspa_log::{EventLog, Values};
use asyspa_model::vector::{add_scaled, distance, dot, norm};
use asyspa_problems::{Problem, ProblemSpec};
use asyspa_proofs_checks::generators::{TickSchedule, problems, stepsizes, timelines};
use asyspa_run::{Algorithm, Plan};
use proptest::prelude::*;
use proptest::sample::select;

use crate::method::{minus, trained};
use crate::support::{audited, for_all};

#[test]
fn it_lies_above_the_gap_of_its_point_on_every_problem() {
    let generated = |nodes| {
        let kinds = select(&["least-squares", "power"][..]);
        (kinds, 0..99u64).prop_map(move |(kind, seed)| ProblemSpec::generate(kind, nodes, 2, seed).unwrap())
    };
    let runs = timelines(1..=4, 2..=40).prop_flat_map(move |timeline| {
        let nodes = timeline.graph().nodes();
        let algorithms = select(&[Algorithm::ASYSPA, Algorithm::NAIVE][..]);
        (prop_oneof![3 => problems(nodes, 2), 1 => generated(nodes)], stepsizes(), algorithms, Just(timeline))
    });
    for_all(300, runs, |(spec, rho, algorithm, timeline), reached| {
        let certificate = audited(&trained(algorithm, &timeline, &spec, rho)).certificate.unwrap();
        let gap = Problem::new(&spec)?.gap(&certificate.point).unwrap();
        prop_assert!(gap <= certificate.bound, "{gap} {certificate:?}");
        let FunctionClass { convexity, smoothness, .. } = certificate.constants;
        let halved_fails = gap > certificate.bound / 2.0;
        reached.sometimes("half of it fails with μ and L", halved_fails && convexity > Some(0.0));
        reached.sometimes(
            "half of it fails with L alone",
            halved_fails && convexity == Some(0.0) && smoothness.is_some(),
        );
        reached.sometimes("half of it fails with c", halved_fails && smoothness.is_none());
        reached.sometimes("the steps give the best weights", certificate.window.weights == Weighting::Steps);
        Ok(())
    });
}

/// A log that does not name its problem.
fn anonymous(timeline: &TickSchedule, spec: &ProblemSpec) -> EventLog {
    let plan = Plan::new(Algorithm::ASYSPA, timeline.graph().clone(), "0.3/sqrt(k)".parse().unwrap());
    timeline.simulate(&plan, &Problem::new(spec).unwrap()).unwrap()
}

/// The audit with μ, L, c and r declared.
fn declaring(log: &EventLog, constants: [Option<f64>; 4]) -> Audit {
    let mut options = Options::default();
    // Weights that are short binary fractions would be taken for single precision, and widen the bound.
    options.rtol = Some(1e-12);
    let class = &mut options.function_class;
    [class.convexity, class.smoothness, class.lipschitz, class.radius] = constants;
    audit(log, &options).unwrap()
}

/// The three bounds, term by term, on each node's last `fraction` of its pairs.
fn by_definition(
    log: &EventLog,
    audit: &Audit,
    fraction: f64,
    weights: Weighting,
    [mu, l, c, r]: [f64; 4],
) -> [f64; 3] {
    let (nodes, mut pairs) = (audit.observed.nodes, Vec::new());
    for node in 0..nodes {
        let own: Vec<_> = audit.schedule.updates().iter().filter(|update| update.node() == node).collect();
        let kept =
            own.iter().rev().take(((own.len() as f64 * fraction).ceil() as usize).max(1)).map(|update| {
                let mut values = Values::default();
                log.values(update.event(), &mut values).unwrap();
                (if weights == Weighting::Steps { values.step.unwrap() } else { 1.0 }, values.z, values.grad)
            });
        let total: f64 = kept.clone().map(|pair| pair.0).sum();
        pairs.extend(kept.map(|(weight, z, g)| (weight / total, z, g)));
    }
    let (mut p, mut residual) = (vec![0.0; 2], vec![0.0; 2]);
    for (weight, z, g) in &pairs {
        add_scaled(&mut p, &(weight / nodes as f64), z);
        add_scaled(&mut residual, weight, g);
    }
    let sum = |term: &dyn Fn(&[f64], &[f64]) -> f64| {
        pairs.iter().map(|(weight, z, g)| weight * term(z, g)).sum::<f64>()
    };
    let (variance, pull) = (sum(&|z, _| distance(z, &p).powi(2)), (r + norm(&p)) * norm(&residual));
    [
        dot(&residual, &residual) / (2.0 * nodes as f64 * mu) + (l - mu) * variance / 2.0,
        pull + l * variance / 2.0,
        pull + sum(&|z, g| c * distance(z, &p) + dot(g, &minus(z, &p))),
    ]
}

#[test]
fn with_declared_constants_it_is_the_best_of_the_windows_by_definition() {
    for_all(60, (timelines(2..=4, 2..=30), 0..3usize, 0..99u64), |(timeline, form, seed), _| {
        let spec =
            ProblemSpec::generate(["quadratic", "huber", "abs"][form], timeline.graph().nodes(), 2, seed)?;
        let (log, constants @ [mu, l, c, r]) = (anonymous(&timeline, &spec), [0.5, 2.0, 1.5, 20.0]);
        let declared =
            [[Some(mu), Some(l), None, None], [None, Some(l), None, Some(r)], [None, None, Some(c), Some(r)]];
        let audit = declaring(&log, declared[form]);
        let windows = (0..12).flat_map(|halvings| {
            [Weighting::Equal, Weighting::Steps].map(|weights| (0.5f64.powi(halvings), weights))
        });
        let bounds = windows
            .map(|(fraction, weights)| by_definition(&log, &audit, fraction, weights, constants)[form]);
        let (best, certificate) = (bounds.fold(f64::INFINITY, f64::min), audit.certificate.as_ref().unwrap());
        prop_assert!(
            best <= certificate.bound && certificate.bound <= best * (1.0 + 1e-6) + 1e-9,
            "{best} {certificate:?} {:?}",
            audit.notes
        );
        prop_assert!(Problem::new(&spec)?.gap(&certificate.point).unwrap() <= certificate.bound);
        Ok(())
    });
}

#[test]
fn constants_that_are_a_little_too_good_are_refuted_and_the_exact_ones_are_not() {
    for_all(40, (timelines(2..=4, 4..=60), 0..99u64), |(timeline, seed), _| {
        let log = |kind| {
            anonymous(&timeline, &ProblemSpec::generate(kind, timeline.graph().nodes(), 2, seed).unwrap())
        };
        let (quadratic, abs, c) = (log("quadratic"), log("abs"), 2f64.sqrt());
        for (log, constants, holds) in [
            (&quadratic, [Some(1.0), Some(1.0), None, None], true),
            (&quadratic, [Some(1.001), Some(2.0), None, None], false),
            (&quadratic, [Some(0.5), Some(0.999), None, None], false),
            (&abs, [None, None, Some(c), Some(20.0)], true),
            (&abs, [None, None, Some(0.999 * c), Some(20.0)], false),
            (&abs, [Some(1e3), None, Some(c), None], false),
        ] {
            let audit = declaring(log, constants);
            let refuted = audit.notes.iter().any(|note| note.contains("contradicts the declared constants"));
            prop_assert_eq!([audit.certificate.is_some(), !refuted], [holds; 2], "{:?}", constants);
        }
        Ok(())
    });
}
