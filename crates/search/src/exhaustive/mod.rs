//! The true worst b₁, b₂, b and l-spread, over every schedule of two and three nodes on a grid.

mod counters;
mod explore;
mod windows;

use std::fmt;
use std::str::FromStr;
use std::time::Instant;

use asyspa_claims::{Form, Options, Windows, audit};
use asyspa_model::Time;
use rayon::prelude::*;
use serde::Serialize;

use self::explore::{Limit, MOST_NODES, Reach};
use crate::bound::Shape;
use crate::goal::Goal;
use crate::{SearchError, Settings, TickSchedule, Witness};

const TICK: Time = Time::from_nanos(1_000_000_000);
const MOST_GAP: u8 = 24;
const MOST_DELAY: u8 = 7;

/// The limits τ̲, τ̄ and τ in whole ticks, written as `4,7,3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Grid {
    tau_min: u8,
    tau_max: u8,
    tau_delay: u8,
}

impl FromStr for Grid {
    type Err = SearchError;

    fn from_str(text: &str) -> Result<Self, SearchError> {
        let ticks: Result<Vec<u8>, _> = text.split(',').map(|part| part.trim().parse()).collect();
        match ticks.as_deref() {
            Ok(&[tau_min @ 1..=MOST_GAP, tau_max @ ..=MOST_GAP, tau_delay @ ..=MOST_DELAY])
                if tau_min <= tau_max =>
            {
                Ok(Self { tau_min, tau_max, tau_delay })
            }
            _ => Err(SearchError::Invalid(format!(
                "give whole numbers of ticks such as 4,7,3, with 1 ≤ τ̲ ≤ τ̄ ≤ {MOST_GAP} and τ ≤ {MOST_DELAY}"
            ))),
        }
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "gaps of {} to {} ticks and delays of 0 to {}", self.tau_min, self.tau_max, self.tau_delay)
    }
}

/// What Lemma 1 bounds, under its name in an audit's `observed`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Quantity {
    /// The instants in which every node updates.
    B1,
    /// The instants until a message arrives.
    B2,
    /// The instants until a message is used.
    B,
    /// The largest difference between two counters.
    LSpread,
}

impl Quantity {
    const ALL: [Self; 4] = [Self::B1, Self::B2, Self::B, Self::LSpread];

    /// The id of the claim that bounds it.
    pub fn claim(self) -> &'static str {
        ["activation-window", "message-window", "message-window", "counter-spread"][self as usize]
    }

    fn bound(self, form: Form, grid: Grid, nodes: usize) -> u64 {
        let ticks = |ticks: u8| Time::from_nanos(ticks.into());
        let Windows { b1, b2, b, nb, .. } =
            Windows::new(form, nodes, ticks(grid.tau_min), ticks(grid.tau_max), ticks(grid.tau_delay));
        [b1, b2, b, nb][self as usize].unwrap_or(u64::MAX)
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// The worst of every schedule on a grid. It serializes as the JSON report.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Enumeration {
    /// The version of the report's format.
    pub format: u32,
    /// The claim that `found` is about; `None` for all of Lemma 1.
    pub claim: Option<&'static str>,
    /// The form that `found` is about.
    pub form: Form,
    /// Whether some schedule exceeds a bound of that claim in that form.
    pub found: bool,
    /// The limits.
    pub grid: Grid,
    /// How long it took.
    pub seconds: f64,
    /// Each quantity for each number of nodes.
    pub worst: Vec<Worst>,
}

/// The largest value of one quantity, beside its bounds.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Worst {
    /// The number n of nodes.
    pub nodes: usize,
    /// What was measured.
    pub quantity: Quantity,
    /// Its largest value.
    pub value: u64,
    /// The bound as printed.
    pub printed: u64,
    /// The bound as repaired.
    pub repaired: u64,
    /// Every schedule of up to this many ticks was covered. `None` when a further tick reached no new
    /// state, so that `value` is the worst for schedules of any length.
    pub horizon: Option<u32>,
    /// How many distinct states were visited.
    pub states: u64,
    /// A schedule on which the audit measures at least `value`.
    pub case: Witness,
}

struct Maximum {
    value: u64,
    schedule: TickSchedule,
    reach: Reach,
}

/// Covers every schedule of two and three nodes on `grid`, up to `horizon` ticks or until a longer
/// one can bring nothing new. It also ends at the time limit, and when `go_on` returns `false`.
///
/// ```
/// use asyspa_search::{Settings, enumerate};
///
/// let settings = Settings::new(asyspa_claims::Form::Repaired);
/// let enumeration = enumerate(None, "1,1,0".parse()?, None, &settings, &|| true)?;
/// assert!(!enumeration.found && enumeration.worst.iter().all(|worst| worst.horizon.is_none()));
/// # Ok::<(), asyspa_search::SearchError>(())
/// ```
pub fn enumerate(
    claim: Option<&str>,
    grid: Grid,
    horizon: Option<u32>,
    settings: &Settings,
    go_on: &(dyn Fn() -> bool + Sync),
) -> Result<Enumeration, SearchError> {
    let known = |id: &str| {
        let cause = || {
            format!("only the three claims of Lemma 1 can be checked exhaustively, and {id} is none of them")
        };
        let mut ids = Quantity::ALL.into_iter().map(Quantity::claim);
        ids.find(|known| *known == id).ok_or_else(|| SearchError::Invalid(cause()))
    };
    let (claim, form, started) = (claim.map(known).transpose()?, settings.form, Instant::now());
    let limit = Limit {
        horizon: horizon.unwrap_or(u32::MAX),
        go_on: &|| started.elapsed() < settings.limit && go_on(),
    };
    let rows = (2..=MOST_NODES).flat_map(|nodes| Quantity::ALL.map(|quantity| (nodes, quantity)));
    let worst = rows.map(|(nodes, quantity)| Worst::of(grid, nodes, quantity, form, limit));
    let worst = worst.collect::<Result<Vec<_>, _>>()?;
    let mut relevant = worst.iter().filter(|worst| claim.is_none_or(|id| id == worst.quantity.claim()));
    let found = relevant.any(|worst| worst.value > worst.quantity.bound(form, grid, worst.nodes));
    Ok(Enumeration { format: 1, claim, form, found, grid, seconds: started.elapsed().as_secs_f64(), worst })
}

impl Worst {
    fn of(
        grid: Grid,
        nodes: usize,
        quantity: Quantity,
        form: Form,
        limit: Limit<'_>,
    ) -> Result<Self, SearchError> {
        let maxima: Vec<Maximum> = if quantity == Quantity::LSpread {
            counters::graphs(nodes)
                .par_iter()
                .map(|graph| counters::worst(grid, graph, limit))
                .collect::<Result<_, _>>()?
        } else {
            vec![windows::worst(grid, nodes, quantity, limit)?]
        };
        let states = maxima.iter().map(|maximum| maximum.reach.states).sum();
        let horizon = maxima.iter().filter_map(|maximum| maximum.reach.horizon).min();
        let disagreement = || {
            SearchError::Invalid(format!("the audit does not confirm the worst {quantity}: this is a bug"))
        };
        let Maximum { value, schedule, .. } =
            maxima.into_iter().rev().max_by_key(|maximum| maximum.value).ok_or_else(disagreement)?;
        let log = schedule.log()?;
        let observed = audit(&log, &Options::default())?.observed;
        let measured =
            [observed.b1, observed.b2, observed.b, Some(observed.l_spread as usize)][quantity as usize];
        if (measured.unwrap_or(0) as u64) < value {
            return Err(disagreement());
        }
        let goal = Goal::Claim { id: quantity.claim(), shape: Shape::Upper, settings: Settings::new(form) };
        let explanation = format!("It has {quantity} = {value} with {grid}.");
        let case = Witness::new(&format!("{quantity}-{nodes}-nodes"), &log.into(), &goal, explanation)?;
        let [printed, repaired] =
            [Form::Printed, Form::Repaired].map(|form| quantity.bound(form, grid, nodes));
        Ok(Self { nodes, quantity, value, printed, repaired, horizon, states, case })
    }
}
