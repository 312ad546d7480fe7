use asyspa_augmented::AugmentedGraph;
use asyspa_log::{LogBuilder, Schedule, Sink, UpdateRecord};
use asyspa_model::{Digraph, Rational, Time, Topology};
use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};

/// A run on whole seconds. `acts` says who updates when, and `delay` how long each message takes.
pub fn schedule(
    graph: &Digraph,
    seconds: i64,
    share: Option<f64>,
    mut acts: impl FnMut(usize, i64) -> bool,
    mut delay: impl FnMut() -> i64,
) -> Schedule {
    let (mut log, mut id) = (LogBuilder::new("test"), 0);
    for second in 0..=seconds {
        for node in (0..graph.nodes()).filter(|&node| second == 0 || acts(node, second)) {
            let now = Time::from_nanos(second * 10);
            if second > 0 {
                log.update(now, node, &UpdateRecord::default()).unwrap();
            }
            for &peer in graph.out_neighbours(node) {
                id += 1;
                log.send(now, node, peer, Some(id), share).unwrap();
                log.recv(now + Time::from_nanos(10 * delay() + 5), peer, node, Some(id)).unwrap();
            }
        }
    }
    Schedule::new(&log.finish()).unwrap()
}

/// Small schedules with ties, reordering, unequal shares, idle nodes and messages left in flight.
pub fn small_schedules() -> impl Iterator<Item = Schedule> {
    let random = (0..24).map(|seed| {
        let mut acts = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut delays = acts.clone();
        delays.jump();
        let graph = Topology::Random(0.3).build(2 + seed as usize % 2, seed);
        let (share, busy) = ((seed % 5 == 0).then_some(0.25), if seed % 3 == 0 { 0.95 } else { 0.6 });
        schedule(
            &graph,
            8,
            share,
            |_, _| acts.random_bool(busy),
            || delays.random_range(0..=seed as i64 % 4 / 2),
        )
    });
    let lockstep =
        (0..3).map(|delay| schedule(&Topology::Complete.build(2, 0), 7, None, |_, _| true, || delay));
    random.chain(lockstep)
}

/// Φ(k,t) for k = t..=K, by the plain product of dense matrices.
pub fn dense_products(graph: AugmentedGraph<'_>, t: usize) -> Vec<DMatrix<Rational>> {
    let mut products: Vec<DMatrix<Rational>> = Vec::new();
    for k in t..=graph.schedule().instants() {
        let matrix = graph.dense(k).unwrap();
        products.push(products.last().map_or_else(|| matrix.clone(), |earlier| &matrix * earlier));
    }
    products
}
