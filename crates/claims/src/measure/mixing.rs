//! How fast a run really mixes: curves of Φ(k,t)'s distance from rank one.

use asyspa_augmented::{AugmentedGraph, BlockCertificate, Columns, Product, Uncertified, observed_rate};
use asyspa_log::Schedule;
use rayon::prelude::*;
use serde::Serialize;

use super::LemmaTwo;
use super::Measures;
use crate::{AuditError, Form, Options};

const STARTS: usize = 4;
const POINTS: usize = 48;
/// A curve ends about here, where rounding error takes over.
const LOG10_FLOOR: f64 = -13.0;
/// The most columns followed when following all would cost too much.
const SAMPLED_COLUMNS: usize = 64;
/// Following all columns may take about this many multiply-adds.
const BUDGET: usize = 50_000_000;
const EXHAUSTIVE_INSTANTS: usize = 20_000;

/// How fast a run mixes, beside Lemma 2's constants for the repaired b.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Contraction {
    /// λ̂: the factor by which disagreement shrinks in each instant.
    pub lambda_observed: Option<f64>,
    /// A proven rate, to set beside −ln λ̂: the least −ln δ / B over the log's whole blocks of B
    /// instants, where δ is a block's Dobrushin coefficient. It is rounded down.
    pub certified_rate: Option<f64>,
    /// That B.
    pub certificate_block: Option<usize>,
    /// log₁₀ of the paper's α.
    pub log10_alpha: Option<f64>,
    /// log₁₀(1 − λ) for the paper's λ.
    pub log10_one_minus_lambda: Option<f64>,
    /// log₁₀ of the k − t at which αλ^(k−t) falls below the trivial bound 2.
    pub log10_vacuous_until: Option<f64>,
    /// The depth of the augmented graph: the least that fits the log.
    pub depth: usize,
    /// Whether every pair (k,t) was examined.
    pub exhaustive: bool,
    /// How many pairs (k,t) were examined.
    pub pairs_examined: usize,
    /// Φ(k,t) from a few instants t, at the k − t listed.
    pub curves: Vec<Curve>,
    /// When exhaustive, for each k − t the worst of each measure over all t.
    #[serde(skip)]
    pub(crate) worst: Vec<(usize, CurvePoint)>,
    #[serde(skip)]
    pub(crate) certificate: Result<BlockCertificate, Uncertified>,
}

/// Φ(k,t) for one t.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Curve {
    /// The starting instant. For a pulled channel it counts back from the log's end.
    pub t: usize,
    /// Whether only a sample of the columns was followed, so that the points are lower bounds.
    pub sampled_columns: bool,
    /// The pairs examined.
    pub points: Vec<CurvePoint>,
}

/// How far one Φ(k,t) is from rank one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CurvePoint {
    /// k − t.
    pub lag: usize,
    /// ‖Φ(k,t) − φ(k)1ᵀ‖₁.
    pub distance: f64,
    /// Dobrushin's coefficient.
    pub dobrushin: f64,
}

impl Contraction {
    pub(crate) fn check_length(schedule: &Schedule, options: &Options) -> Result<(), AuditError> {
        let (instants, limit) = (schedule.instants(), EXHAUSTIVE_INSTANTS);
        if options.exhaustive && instants > limit {
            Err(AuditError::TooLongToExhaust { instants, limit })
        } else {
            Ok(())
        }
    }

    pub(crate) fn of(run: &Measures<'_>) -> Self {
        let (graph, rate) = (run.augmented, observed_rate(&run.routes));
        let instants = run.schedule.instants();
        let certificate = BlockCertificate::new(graph, &run.routes, run.options.block, rate);
        let reach = certificate.as_ref().map_or(0, BlockCertificate::reach);
        let curves = sample_curves(run, graph, horizon(run, graph.depth(), rate).max(reach).min(instants));
        let exhaustive = run.options.exhaustive;
        let sampled = curves.iter().map(|curve| curve.points.len()).sum();
        let lemma = LemmaTwo::of(run.schedule, run.bounds.repaired);
        Self {
            lambda_observed: rate,
            certified_rate: certificate.as_ref().ok().map(BlockCertificate::rate),
            certificate_block: certificate.as_ref().ok().map(BlockCertificate::length),
            certificate,
            log10_alpha: lemma.map(|lemma| lemma.log10_alpha),
            log10_one_minus_lambda: lemma.map(|lemma| match lemma.log10_decay {
                tiny if tiny < -15.0 => tiny,
                _ => (-lemma.ln_lambda().exp_m1()).log10(),
            }),
            log10_vacuous_until: lemma.map(|lemma| lemma.log10_vacuous_until()),
            depth: graph.depth(),
            exhaustive,
            pairs_examined: if exhaustive { (instants + 1) * (instants + 2) / 2 } else { sampled },
            curves,
            worst: if exhaustive { worst_by_lag(run, graph) } else { Vec::new() },
        }
    }

    /// Every measurement, with its t.
    pub(crate) fn points(&self) -> impl Iterator<Item = (usize, CurvePoint)> + '_ {
        let sampled = self.curves.iter().flat_map(|curve| curve.points.iter().map(|&point| (curve.t, point)));
        sampled.chain(self.worst.iter().copied())
    }
}

/// The longest lag worth examining: until the run has mixed, and then until the paper's bound has
/// said all that it can, if it says anything within this log.
fn horizon(run: &Measures<'_>, depth: usize, rate: Option<f64>) -> usize {
    let instants = run.schedule.instants() as f64;
    let mixed = rate.filter(|&rate| rate < 1.0).map_or(instants, |rate| LOG10_FLOOR / rate.log10());
    let lemmas =
        [Form::Printed, Form::Repaired].map(|form| LemmaTwo::of(run.schedule, run.bounds.form(form)));
    let speaking = lemmas.iter().flatten().filter(|lemma| lemma.log10_vacuous_until() < instants.log10());
    let spoken = speaking.map(|lemma| 10f64.powf(lemma.log10_lag_to(LOG10_FLOOR))).fold(0.0, f64::max);
    (mixed + 2.0 * (depth + run.observed.b1.unwrap_or(0)) as f64).max(spoken).min(instants) as usize
}

fn sample_curves(run: &Measures<'_>, graph: AugmentedGraph<'_>, horizon: usize) -> Vec<Curve> {
    let observed = &run.observed;
    let columns = observed.nodes + graph.depth() * observed.updates / observed.instants;
    let per_column = horizon * (observed.updates + observed.messages) / observed.instants
        + POINTS * columns * run.routes.rows();
    let choice = if columns.saturating_mul(per_column) <= BUDGET {
        Columns::All
    } else {
        Columns::Extreme(SAMPLED_COLUMNS)
    };
    let mut starts: Vec<usize> = (0..STARTS).map(|start| start * observed.instants / STARTS).collect();
    starts.dedup();
    let products: Vec<Product<'_, f64>> = Product::starting_at(graph, &run.routes, starts, choice).collect();
    let curve = |mut product: Product<'_, f64>| {
        let (t, first) = (product.start(), product.first_measurable());
        let span = (t + horizon).max(first).min(observed.instants).checked_sub(first)?;
        let steps = span.clamp(1, POINTS);
        let mut instants: Vec<usize> = (0..=steps).map(|step| first + step * span / steps).collect();
        instants.dedup();
        let points = instants.into_iter().filter_map(|k| measure(&mut product, k)).collect();
        let (followed, needed) = product.columns();
        Some(Curve { t, sampled_columns: followed < needed, points })
    };
    products.into_par_iter().filter_map(curve).collect()
}

fn measure(product: &mut Product<'_, f64>, k: usize) -> Option<CurvePoint> {
    let mixing = product.measure(k)?;
    Some(CurvePoint { lag: k - product.start(), distance: mixing.distance, dobrushin: mixing.dobrushin })
}

/// For each lag, the largest of each measure over all t, and the t of the largest coefficient.
fn worst_by_lag(run: &Measures<'_>, graph: AugmentedGraph<'_>) -> Vec<(usize, CurvePoint)> {
    let instants = run.schedule.instants();
    let products = |columns| Product::<f64>::starting_at(graph, &run.routes, 0..=instants, columns);
    let whole_curve =
        |(mut all, mut extreme): (Product<'_, f64>, Product<'_, f64>)| -> Vec<(usize, CurvePoint)> {
            let t = all.start();
            let point = |k| measure(&mut extreme, k).or_else(|| measure(&mut all, k));
            (t..=instants).filter_map(point).map(|point| (t, point)).collect()
        };
    let merge = |a: Vec<(usize, CurvePoint)>, b: Vec<(usize, CurvePoint)>| {
        let (mut long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
        for ((t, worst), (other_t, other)) in long.iter_mut().zip(short) {
            // Ties go to the earlier t, whichever thread finishes first.
            if (other.dobrushin, *t) > (worst.dobrushin, other_t) {
                (*t, worst.dobrushin) = (other_t, other.dobrushin);
            }
            worst.distance = worst.distance.max(other.distance);
        }
        long
    };
    products(Columns::All)
        .zip(products(Columns::Extreme(usize::MAX)))
        .par_bridge()
        .map(whole_curve)
        .reduce(Vec::new, merge)
}

#[cfg(test)]
mod tests {
    use std::fmt::Write;

    use super::*;
    use crate::test_runs::on_log;

    #[test]
    fn the_exhaustive_check_sees_the_worst_start_of_every_lag() {
        let mut text = "time,node,event,peer\n".to_owned();
        for second in 1..=24 {
            let node = usize::from(second * second % 7 < 2);
            writeln!(text, "{second},{node},update,\n{second},{node},send,{}", 1 - node).unwrap();
            writeln!(text, "{second}.5,{},recv,{node}", 1 - node).unwrap();
        }
        on_log(text, &Options { exhaustive: true, ..Options::default() }, |run| {
            let measure = |t: usize, lag: usize| {
                let mut products = Product::<f64>::starting_at(run.augmented, &run.routes, [t], Columns::All);
                products.next().unwrap().measure(t + lag).unwrap().dobrushin
            };
            let worst = &run.contraction().worst;
            assert_eq!(worst.len(), 25);
            for (lag, (t, point)) in worst.iter().enumerate() {
                let largest = (0..=24 - lag).map(|t| measure(t, lag)).fold(0.0, f64::max);
                approx::assert_abs_diff_eq!(
                    [point.dobrushin, measure(*t, lag)][..],
                    [largest; 2][..],
                    epsilon = 1e-12
                );
            }
        });
    }
}
