//! The worst b₁, b₂ and b. The graph has no bearing on them, and the longest delay is the worst.

use asyspa_model::Topology;

use super::explore::{Ages, Limit, Machine, explore, update_ticks};
use super::{Grid, Maximum, Quantity, TICK};
use crate::{SearchError, TickSchedule, Trip};

/// Counts the instants from some update of node 0 to the end of a window.
struct Stopwatch {
    grid: Grid,
    nodes: usize,
    quantity: Quantity,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Watch {
    Idle,
    Running { ticks: u8, instants: u8 },
    Stopped { instants: u8 },
}

impl Stopwatch {
    /// Whether the window ends now. The message is node 0's to node 1, and arrives just too late for
    /// an update in the same tick.
    fn ends(&self, ages: Ages, ticks: u8) -> bool {
        match self.quantity {
            Quantity::B1 => ticks > 0 && ages[0] == 0,
            Quantity::B2 => ticks >= self.grid.tau_delay && ages[..self.nodes].contains(&0),
            _ => ticks > self.grid.tau_delay && ages[1] == 0,
        }
    }

    fn at(&self, ages: Ages, ticks: u8, instants: u8) -> (Ages, Watch) {
        (
            ages,
            if self.ends(ages, ticks) {
                Watch::Stopped { instants }
            } else {
                Watch::Running { ticks, instants }
            },
        )
    }
}

impl Machine for Stopwatch {
    type State = (Ages, Watch);
    type Choice = ();

    fn start(&self, ages: Ages) -> Self::State {
        (ages, Watch::Idle)
    }

    fn step(&self, &(ages, watch): &Self::State, visit: &mut dyn FnMut(Self::State, ())) {
        for ages in self.grid.next_ages(self.nodes, ages) {
            match watch {
                Watch::Idle if ages[0] == 0 => visit(self.at(ages, 0, 0), ()),
                Watch::Running { ticks, instants } => {
                    visit(self.at(ages, ticks + 1, instants + u8::from(ages[..self.nodes].contains(&0))), ());
                }
                // Every idle state is a start already.
                Watch::Idle | Watch::Stopped { .. } => {}
            }
        }
    }

    fn value(&self, (_, watch): &Self::State) -> u64 {
        if let Watch::Stopped { instants } = watch { (*instants).into() } else { 0 }
    }
}

pub(super) fn worst(
    grid: Grid,
    nodes: usize,
    quantity: Quantity,
    limit: Limit<'_>,
) -> Result<Maximum, SearchError> {
    let explored = explore(&Stopwatch { grid, nodes, quantity }, grid, nodes, limit);
    let ages: Vec<Ages> = explored.path.iter().map(|((ages, _), ())| *ages).collect();
    let (graph, trip) = (Topology::Ring(1).build(nodes, 0), Trip::new(grid.tau_delay.into(), true));
    let schedule = TickSchedule::new(graph, TICK, update_ticks(grid, nodes, &ages), |_, _, _| trip)?;
    Ok(Maximum { value: explored.worst, schedule, reach: explored.reach })
}
