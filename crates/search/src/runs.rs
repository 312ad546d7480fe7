//! The space of whole runs of AsySPA: a schedule, a problem on the line, and the nodes' starts.

use asyspa_claims::Claim;
use asyspa_model::Stepsize;
use asyspa_model::words::list;
use asyspa_problems::{Problem, ProblemSpec};
use asyspa_run::{Algorithm, Plan};
use rand::RngExt;

use crate::Case;
use crate::periodic::{Limits, PeriodicSchedule, smaller};
use crate::schedules::describe_times;
use crate::space::{Random, Space};

/// The exponents of ρ(k) = k^(−α), the simplest first.
const ALPHAS: [f64; 3] = [1.0, 0.75, 0.5];
/// The scale c runs from 10^(−9) up by so many powers of ten.
const DECADES: u32 = 12;
/// Starts and centres are whole numbers up to this size.
const REACH: i32 = 9;

pub(crate) struct Runs {
    pub limits: Limits,
    /// What the claim's figures mean on such a run.
    pub remark: &'static str,
}

/// A run on f_i(x) = c·|x − c_i|.
#[derive(Clone)]
pub(crate) struct Run {
    periodic: PeriodicSchedule,
    /// Each node's x(0) and c_i.
    nodes: Vec<[i32; 2]>,
    decade: u32,
    alpha: usize,
}

impl Run {
    fn scale(&self) -> String {
        format!("1e{}", self.decade as i32 - 9)
    }

    fn stepsize(&self) -> Option<Stepsize> {
        Stepsize::new(1.0, 0.0, ALPHAS[self.alpha]).ok()
    }

    fn column(&self, column: usize) -> Vec<Vec<f64>> {
        self.nodes.iter().map(|node| vec![f64::from(node[column])]).collect()
    }

    fn without_node(&self, node: usize) -> Option<Self> {
        Some(Self {
            periodic: self.periodic.without_node(node)?,
            ..self.changed(|run| _ = run.nodes.remove(node))
        })
    }

    fn changed(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut run = self.clone();
        change(&mut run);
        run
    }
}

fn place(random: &mut Random) -> i32 {
    random.random_range(-REACH..=REACH)
}

impl Space for Runs {
    type Point = Run;

    const STEPS: u32 = 40;

    fn describe(&self) -> String {
        format!("runs of AsySPA on c·|x − cᵢ| with c from 1e-9 to 1e3, on {}", self.limits.describe())
    }

    fn random(&self, random: &mut Random) -> Run {
        let periodic = PeriodicSchedule::random(self.limits, random);
        let nodes = (0..periodic.nodes()).map(|_| [place(random), place(random)]).collect();
        Run {
            periodic,
            nodes,
            decade: random.random_range(0..=DECADES),
            alpha: random.random_range(0..ALPHAS.len()),
        }
    }

    fn mutate(&self, run: &mut Run, random: &mut Random) {
        let node = random.random_range(0..run.nodes.len());
        match random.random_range(0..10) {
            0 => run.decade = random.random_range(0..=DECADES),
            1 => run.alpha = random.random_range(0..ALPHAS.len()),
            kind @ (2 | 3) => run.nodes[node][kind - 2] = place(random),
            4 => *run = run.without_node(node).unwrap_or_else(|| run.clone()),
            _ => run.periodic.mutate(self.limits, random),
        }
    }

    fn case(&self, run: &Run) -> Option<Case> {
        let schedule = run.periodic.in_ticks()?;
        let spec = ProblemSpec::new("abs").with("centers", run.column(1)).scaled(run.scale().parse().ok()?);
        let plan = Plan::new(Algorithm::ASYSPA, schedule.graph().clone(), run.stepsize()?);
        let plan = plan.start(run.column(0)).problem(spec.to_json());
        Some(schedule.simulate(&plan, &Problem::new(&spec).ok()?).ok()?.into())
    }

    fn simpler(&self, run: &Run) -> Vec<Run> {
        let mut all: Vec<Run> = (0..run.nodes.len()).filter_map(|node| run.without_node(node)).collect();
        all.extend(smaller(run.decade, 0).map(|decade| Run { decade, ..run.clone() }));
        all.extend((0..run.alpha).map(|alpha| Run { alpha, ..run.clone() }));
        if run.nodes.iter().any(|&node| node != [1, 0]) {
            all.push(run.changed(|run| run.nodes.fill([1, 0])));
        }
        all.extend(run.periodic.simpler().into_iter().map(|periodic| Run { periodic, ..run.clone() }));
        all
    }

    fn explain(&self, run: &Run, _: &Claim) -> String {
        let [starts, centres] = [0, 1].map(|column| list(run.nodes.iter().map(|node| node[column])));
        format!(
            "{} {} The nodes start at {starts}, with fᵢ = {}·|x − cᵢ|, centres {centres}, and ρ(k) = k^−{}. {}",
            run.periodic.describe(),
            run.periodic.in_ticks().as_ref().and_then(describe_times).unwrap_or_default(),
            run.scale(),
            ALPHAS[run.alpha],
            self.remark
        )
    }
}
