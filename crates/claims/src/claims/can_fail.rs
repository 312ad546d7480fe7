//! No run violates a true statement, so each test here tightens a bound, or spoils one measurement,
//! and sees the check fail.

use asyspa_gsm::MethodPlan;
use asyspa_problems::{Problem, ProblemSpec};

use super::{ALL, contraction, weight_floor};
use crate::Verdict::{Consistent, Holds, NotApplicable, Unknown, Vacuous, Violated};
use crate::measure::{LemmaTwo, PolynomialBound};
use crate::rates::Trial;
use crate::run::Run;
use crate::test_runs::on_ring;
use crate::{Claim, CurvePoint, Form, Verdict};

/// The printed and the repaired form of `id`, after `spoil`.
fn forms(id: &str, spoil: impl FnOnce(&mut Run<'_>)) -> Vec<Claim> {
    on_ring(400, |run| {
        spoil(run);
        let claim = ALL.iter().find(|claim| claim.statement.id == id).unwrap();
        claim.check_log(run).unwrap().unwrap().claims
    })
}

/// The verdict on the repaired form.
fn verdict(id: &str, spoil: impl FnOnce(&mut Run<'_>)) -> Verdict {
    forms(id, spoil)[1].verdict
}

/// With nb = 1 the paper's λ is 5/6, below this ring's cos(π/6). From nb = 2, where it is √(35/36), it is above.
#[test]
fn a_lambda_below_the_true_rate_is_violated() {
    let with_nb = |id, nb| verdict(id, |run| run.whole.bounds.repaired.nb = Some(nb));
    assert_eq!([with_nb("contraction", 1), with_nb("contraction", 16)], [Violated, Vacuous]);
    assert_ne!(with_nb("contraction", 2), Violated);
}

#[test]
fn a_weight_just_below_the_floor_is_violated() {
    let with_weight = |weight: f64| {
        verdict("weight-floor", |run| {
            run.whole.bounds.repaired.nb = Some(2);
            run.whole.weights[run.whole.lightest] = weight;
        })
    };
    assert_eq!([with_weight(1.0 / 36.0), with_weight(0.999_999 / 36.0)], [Holds, Violated]);
}

#[test]
fn a_spread_above_the_diameter_times_b_is_violated() {
    let with_spread = |spread| {
        // A longer b₁ keeps D(w − 1) out of the way.
        verdict("counter-spread", |run| {
            (run.whole.counters.spread.value, run.whole.observed.b1) = (spread, Some(3))
        })
    };
    assert_eq!([with_spread(5), with_spread(6)], [Holds, Violated]);
}

#[test]
fn equal_counters_with_unequal_sums_are_violated() {
    // Each sum is about 1, and 1e-5 of it is allowed for rounding.
    let with_extra = |extra| verdict("step-sums", |run| run.replay.steps[0] += extra);
    assert_eq!([with_extra(0.0), with_extra(1e-6), with_extra(1e-4)], [Consistent, Unknown, Violated]);
    let thousandfold = |extra: f64, rounding: f64| {
        verdict("step-sums", |run| {
            run.replay.steps.iter_mut().for_each(|step| *step *= 1000.0);
            run.replay.steps[0] += extra;
            run.replay.step_errors[0] = rounding;
        })
    };
    let verdicts =
        [(1e-3, 0.0), (0.1, 0.0), (0.1, 0.1)].map(|(extra, rounding)| thousandfold(extra, rounding));
    assert_eq!(verdicts, [Unknown, Violated, Consistent]);
}

#[test]
fn a_schedule_bound_without_its_constants_is_violated_unless_the_gap_was_sampled() {
    let tightened = |sampled| {
        verdict("asyspa-rate", |run| {
            run.descent().unwrap();
            let descent = run.descent.get_mut().unwrap().as_mut().unwrap();
            (descent.c, descent.d, descent.sampled) = (0.0, 0.0, sampled);
        })
    };
    assert_eq!([tightened(None), tightened(Some(100))], [Violated, Unknown]);
}

#[test]
fn either_bound_of_the_method_can_violate_its_repaired_rate() {
    let problem = Problem::new(&ProblemSpec::generate("abs", 2, 1, 0).unwrap()).unwrap();
    let plan = MethodPlan::new("1/k".parse().unwrap(), 100, problem.start());
    let verdict = |spoil: fn(&mut Trial<'_>)| {
        let mut trial = Trial::new(&plan, &problem).unwrap();
        spoil(&mut trial);
        let claim = ALL.iter().find(|claim| claim.statement.id == "gsm-rate").unwrap();
        claim.check_method(&trial).unwrap().claims[1].verdict
    };
    assert_ne!(verdict(|_| ()), Violated);
    assert_eq!(verdict(|trial| trial.repaired.push(100, 1.0, 0.999)), Violated);
    assert_eq!(verdict(|trial| trial.schedule.push(100, 1.0, 0.999)), Violated);
}

#[test]
fn only_dobrushins_coefficient_can_violate_the_contraction() {
    // With nb = 1 the bound is 168·(5/6)^lag. The measures are given as multiples of it.
    let verdict = |lag: usize, distance: f64, dobrushin: f64| {
        on_ring(200, |run| {
            run.whole.bounds.repaired.nb = Some(1);
            let bound = 168.0 * (5f64 / 6.0).powi(lag as i32);
            let mut measured = run.contraction().clone();
            measured.curves.truncate(1);
            measured.curves[0].points =
                vec![CurvePoint { lag, distance: distance * bound, dobrushin: dobrushin * bound }];
            let lemma = LemmaTwo::of(run.schedule, run.whole.bounds.repaired).unwrap();
            contraction::judge(run, Form::Repaired, lemma, &measured).verdict
        })
    };
    let at_40 = [(0.999, 0.9), (1.001, 0.999), (1.1, 1.001)].map(|(far, apart)| verdict(40, far, apart));
    assert_eq!(at_40, [Holds, Unknown, Violated]);
    // The bound passes 2 after lag 24, and the noise of 1e-11 after lag 167.
    assert_eq!([verdict(24, 0.5, 0.4), verdict(25, 0.5, 0.4)], [Vacuous, Holds]);
    assert_eq!([verdict(166, 2.0, 2.0), verdict(168, 2.0, 2.0)], [Violated, Vacuous]);
}

#[test]
fn a_floor_below_every_f64_or_below_the_kept_shares_is_vacuous() {
    let with_nb = |rounds, nb| {
        on_ring(rounds, |run| {
            run.whole.bounds.repaired.nb = Some(nb);
            weight_floor::CLAIM.check_log(run).unwrap().unwrap().claims[1].verdict
        })
    };
    // 6^−395 is the last power that is a normal f64, and 6^−154 the last above 2^−400.
    assert_eq!([with_nb(1100, 395), with_nb(1100, 396)], [Holds, Vacuous]);
    assert_eq!([with_nb(400, 154), with_nb(400, 155)], [Holds, Vacuous]);
}

#[test]
fn each_sharp_form_fails_with_a_spoiled_measure_and_takes_the_repaired_one_with_it() {
    let both = |id, spoil: fn(&mut Run<'_>)| {
        let claims = forms(id, spoil);
        [claims[0].sharp.as_ref().unwrap().verdict, claims[1].verdict]
    };
    for id in ["counter-spread", "contraction", "weight-floor", "consensus", "asyspa-rate"] {
        assert_eq!(both(id, |_| ())[0], Holds, "{id}");
    }
    assert_eq!(both("counter-spread", |run| run.whole.counters.spread.value = 1), [Violated; 2]);
    assert_eq!(both("weight-floor", |run| run.whole.weights[run.whole.lightest] = 1e-9), [Violated; 2]);
    let spoil_bound = |run: &mut Run<'_>| {
        run.certificate().unwrap();
        run.certificate.get_mut().unwrap().as_mut().unwrap().bound = -1e-9;
    };
    assert_eq!(both("asyspa-rate", spoil_bound), [Violated; 2]);
}

#[test]
fn a_distance_above_the_certificate_or_the_polynomial_bound_is_violated() {
    on_ring(400, |run| {
        let mut measured = run.contraction().clone();
        let (certificate, polynomial) =
            (measured.certificate.clone().unwrap(), PolynomialBound::of(run).unwrap());
        measured.curves.truncate(1);
        for (factor, expected) in [(0.999, Holds), (1.001, Violated)] {
            let point = |lag, distance| vec![CurvePoint { lag, distance, dobrushin: 0.0 }];
            measured.curves[0].points = point(150, factor * certificate.bound(150, 0));
            assert_eq!(contraction::judge_certificate(run, &measured).verdict, expected);
            measured.curves[0].points = point(400, factor * 10f64.powf(polynomial.log10_bound(400)));
            let claim = Claim::new(&contraction::CLAIM.statement, Form::Repaired, Holds, "");
            assert_eq!(contraction::with_polynomial(claim, polynomial, &measured).verdict, expected);
        }
    });
}

#[test]
fn a_hypothesis_can_fail_without_a_finding() {
    let b = on_ring(400, |run| run.whole.bounds.repaired.b.unwrap() as usize);
    let in_flight_for = |age| verdict("counter-spread", |run| run.whole.timing.unused_age = age);
    assert_eq!([in_flight_for(b), in_flight_for(b + 1)], [Holds, NotApplicable]);
    assert_eq!(verdict("counter-spread", |run| run.whole.observed.b1 = None), NotApplicable);
    assert_eq!(verdict("step-sums", |run| run.ignores_counter = true), NotApplicable);
    assert_eq!(verdict("consensus", |run| run.replay.tallies[0].mismatches = 1), NotApplicable);
}

#[test]
fn the_theorems_need_to_know_the_stepsize() {
    for id in ["exact-convergence", "asyspa-rate", "asyspa-holder-rate"] {
        assert_eq!(verdict(id, |run| run.stepsize = None), Unknown, "{id}");
    }
    assert_eq!(verdict("exact-convergence", |_| ()), Consistent);
}

#[test]
fn the_printed_rate_stays_finite_where_lambda_rounds_to_one() {
    let log10_bound =
        |nb| forms("asyspa-rate", |run| run.whole.bounds.printed.nb = Some(nb))[0].log10_bound.unwrap();
    // The bound grows as n^(nb)/(1 − λ), which is nb·n^(2nb).
    let growth = 2f64.log10() + 2000.0 * 6f64.log10();
    approx::assert_relative_eq!(log10_bound(2000) - log10_bound(1000), growth, epsilon = 1e-9);
}

#[test]
fn only_the_printed_holder_rate_asks_a_bound_of_each_summand() {
    let claims = forms("asyspa-holder-rate", |run| {
        run.descent().unwrap();
        // The tilts outweigh |x|/2, so neither summand has a minimum.
        let tilted = r#"{"kind": "power", "theta": 1, "center": 0, "tilts": [5, -5]}"#;
        run.problem = Some(Problem::new(&ProblemSpec::parse(tilted).unwrap()).unwrap());
        run.stepsize = "0.5/k^0.75".parse().ok();
    });
    assert_eq!([claims[0].verdict, claims[1].verdict], [NotApplicable, Consistent]);
}
