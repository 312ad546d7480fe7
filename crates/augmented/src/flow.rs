//! Applies Ã(k) to the few rows of the augmented state that can hold mass.

use asyspa_log::Schedule;
use asyspa_model::{Scalar, vector};

const NO_INBOX: u32 = u32::MAX;

/// Where each message of a schedule waits.
///
/// All the messages that one update uses wait in the same virtual node, so they share one row, its
/// **inbox**, which is reused afterwards. Rows 0..n are the real nodes, and rows n..2n hold what
/// the log never uses.
#[derive(Clone, Debug)]
pub struct Routes<'a> {
    schedule: &'a Schedule,
    /// For each update, its inbox.
    inboxes: Vec<u32>,
    /// For each message, the row in which it waits.
    targets: Vec<u32>,
    rows: usize,
}

impl<'a> Routes<'a> {
    /// Assigns the rows.
    pub fn new(schedule: &'a Schedule) -> Self {
        let nodes = schedule.nodes();
        let mut inboxes = vec![NO_INBOX; schedule.updates().len()];
        let mut targets = Vec::with_capacity(schedule.messages().len());
        let mut rows = 2 * nodes as u32;
        let mut free = Vec::new();
        for broadcast in 0..schedule.broadcasts() {
            let emptied = broadcast.checked_sub(nodes).map(|update| inboxes[update]);
            free.extend(emptied.filter(|&inbox| inbox != NO_INBOX));
            for message in &schedule.messages()[schedule.sent(broadcast)] {
                let Some(update) = message.used_by() else {
                    targets.push((nodes + message.to()) as u32);
                    continue;
                };
                if inboxes[update] == NO_INBOX {
                    inboxes[update] = free.pop().unwrap_or_else(|| {
                        rows += 1;
                        rows - 1
                    });
                }
                targets.push(inboxes[update]);
            }
        }
        Self { schedule, inboxes, targets, rows: rows as usize }
    }

    /// The schedule that they were made for.
    pub fn schedule(&self) -> &'a Schedule {
        self.schedule
    }

    /// The number of rows: two for each node, and at most one for each message in flight.
    pub fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn target(&self, message: usize) -> usize {
        self.targets[message] as usize
    }
}

/// Some columns of the augmented state, such as (x̃, ỹ), on their way through a schedule.
///
/// Set the real nodes' rows, call [`Self::broadcast`] for each node's start, and then for each
/// update in order call [`Self::gather`], change that node's row by its step, and broadcast.
#[derive(Clone, Debug)]
pub struct Flow<'a, S> {
    routes: &'a Routes<'a>,
    width: usize,
    cells: Vec<S>,
}

impl<'a, S: Scalar> Flow<'a, S> {
    /// A state of `width` columns, all zero.
    pub fn new(routes: &'a Routes<'a>, width: usize) -> Self {
        Self { routes, width, cells: vec![S::zero(); routes.rows * width] }
    }

    /// A state whose first column is ỹ(0), and whose others are zero.
    pub fn weighted(routes: &'a Routes<'a>, other_columns: usize) -> Self {
        let mut flow = Self::new(routes, 1 + other_columns);
        (0..routes.schedule.nodes()).for_each(|node| flow.row_mut(node)[0] = S::one());
        flow
    }

    /// The row of a real node.
    #[inline]
    pub fn row(&self, node: usize) -> &[S] {
        &self.cells[node * self.width..][..self.width]
    }

    /// The row of a real node, to change.
    #[inline]
    pub fn row_mut(&mut self, node: usize) -> &mut [S] {
        &mut self.cells[node * self.width..][..self.width]
    }

    /// Every row that can hold mass, the real nodes first.
    pub fn rows(&self) -> impl Iterator<Item = &[S]> + Clone {
        self.cells.chunks_exact(self.width.max(1))
    }

    pub(crate) fn rows_mut(&mut self) -> impl Iterator<Item = &mut [S]> {
        self.cells.chunks_exact_mut(self.width.max(1))
    }

    /// Moves what an update uses into its node's row, and returns that row: (w_i, y_i) for (x̃, ỹ).
    #[inline]
    pub fn gather(&mut self, update: usize) -> &mut [S] {
        let node = self.routes.schedule.updates()[update].node();
        let inbox = self.routes.inboxes[update];
        if inbox != NO_INBOX {
            self.empty_into(node, inbox as usize);
        }
        self.row_mut(node)
    }

    /// Splits the sender's row into the shares of a broadcast.
    #[inline]
    pub fn broadcast(&mut self, broadcast: usize) {
        let (routes, schedule) = (self.routes, self.routes.schedule);
        let (sender, kept) = (schedule.sender(broadcast), schedule.kept::<S>(broadcast));
        for message in schedule.sent(broadcast) {
            let share = if schedule.has_shares() { schedule.share(message) } else { kept.clone() };
            let (own, target) = self.node_and_waiting_row(sender, routes.target(message));
            vector::add_scaled(target, &share, own);
        }
        self.row_mut(sender).iter_mut().for_each(|cell| *cell *= &kept);
    }

    /// Multiplies by Ã(k): the broadcasts of instant k leave, and what is due at k + 1 arrives.
    #[inline]
    pub fn apply(&mut self, k: usize) {
        let schedule = self.routes.schedule;
        schedule.broadcasts_at(k).for_each(|broadcast| self.broadcast(broadcast));
        for update in schedule.updates_at(k + 1) {
            self.gather(update);
        }
        if k == schedule.instants() {
            (0..schedule.nodes()).for_each(|node| self.empty_into(node, schedule.nodes() + node));
        }
    }

    #[inline]
    fn empty_into(&mut self, node: usize, waiting: usize) {
        let (own, waiting) = self.node_and_waiting_row(node, waiting);
        for (own, waiting) in own.iter_mut().zip(waiting) {
            *own += std::mem::replace(waiting, S::zero());
        }
    }

    #[inline]
    fn node_and_waiting_row(&mut self, node: usize, waiting: usize) -> (&mut [S], &mut [S]) {
        let (real, rest) = self.cells.split_at_mut(waiting * self.width);
        (&mut real[node * self.width..][..self.width], &mut rest[..self.width])
    }
}

impl Routes<'_> {
    /// The weight y_i at each update.
    pub fn weights<S: Scalar>(&self) -> Vec<S> {
        let nodes = self.schedule.nodes();
        let mut flow = Flow::<S>::weighted(self, 0);
        (0..nodes).for_each(|node| flow.broadcast(node));
        let weigh = |update| {
            let weight = flow.gather(update)[0].clone();
            flow.broadcast(nodes + update);
            weight
        };
        (0..self.schedule.updates().len()).map(weigh).collect()
    }
}

/// The weight y_i at each update of a schedule.
pub fn weights<S: Scalar>(schedule: &Schedule) -> Vec<S> {
    Routes::new(schedule).weights()
}
