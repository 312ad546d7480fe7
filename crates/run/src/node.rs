//! One node's state machine. It knows no clock, network or file.

use asyspa_model::{Scalar, Stepsize};

use crate::Algorithm;

/// What a node pushes to an out-neighbour: the paper's (x̃, ỹ, l).
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Payload<S = f64> {
    /// The share of the value.
    pub x: Vec<S>,
    /// The share of the weight.
    pub y: S,
    /// The sender's counter.
    pub l: u64,
}

impl<S: Scalar> Payload<S> {
    /// A message that carries nothing, for [`Node::split`] to fill.
    pub fn empty() -> Self {
        Self { x: Vec::new(), y: S::zero(), l: 0 }
    }
}

/// A push-sum node. [`split`](Self::split) once for the initial broadcast, then repeat:
/// [`receive`](Self::receive) any number of times, [`update`](Self::update), `split`.
#[derive(Clone, Debug)]
pub struct Node<S = f64> {
    algorithm: Algorithm,
    stepsize: Stepsize,
    /// The kept value plus all received: the paper's w until the step, and its x after.
    x: Vec<S>,
    y: S,
    z: Vec<S>,
    grad: Vec<S>,
    step: S,
    l: u64,
    heard: u64,
    updates: u64,
}

/// The stepsizes that an update spends, and where it leaves the counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub first: u64,
    pub last: u64,
    pub next: u64,
}

impl<S: Scalar> Node<S> {
    /// A node at `start`, with weight 1 and counter 1.
    pub fn new(algorithm: Algorithm, stepsize: Stepsize, start: Vec<S>) -> Self {
        let (z, grad) = (start.clone(), vec![S::zero(); start.len()]);
        Self {
            algorithm,
            stepsize,
            x: start,
            y: S::one(),
            z,
            grad,
            step: S::zero(),
            l: 1,
            heard: 0,
            updates: 0,
        }
    }

    /// Adds a message to what the next update will use.
    #[inline]
    pub fn receive(&mut self, message: &Payload<S>) {
        self.x.iter_mut().zip(&message.x).for_each(|(sum, part)| *sum += part);
        self.y += &message.y;
        self.heard = self.heard.max(message.l);
    }

    /// Takes one step. `subgradient(z, out)` writes a subgradient of this node's objective at z.
    #[inline]
    pub fn update(&mut self, subgradient: impl FnOnce(&[S], &mut [S])) {
        self.update_over(self.span(), subgradient);
    }

    #[inline]
    pub(crate) fn span(&self) -> Span {
        let last = self.algorithm.last_index(self.l, self.heard);
        Span { first: self.l, last, next: last.saturating_add(1) }
    }

    #[inline]
    pub(crate) fn update_over(&mut self, span: Span, subgradient: impl FnOnce(&[S], &mut [S])) {
        self.z.iter_mut().zip(&self.x).for_each(|(z, w)| *z = w.clone() / &self.y);
        subgradient(&self.z, &mut self.grad);
        self.step = self.stepsize.sum(span.first, span.last);
        self.x.iter_mut().zip(&self.grad).for_each(|(x, grad)| *x -= self.step.clone() * grad);
        self.l = span.next;
        self.updates += 1;
    }

    /// Divides the mass evenly between this node and its `out_neighbours`, and overwrites
    /// `message` with what each of them is to be sent.
    #[inline]
    pub fn split(&mut self, out_neighbours: usize, message: &mut Payload<S>) {
        let parts = S::count(out_neighbours.saturating_add(1));
        message.x.resize(self.x.len(), S::zero());
        for (kept, sent) in self.x.iter_mut().zip(&mut message.x) {
            *kept /= &parts;
            sent.clone_from(kept);
        }
        self.y /= &parts;
        message.y.clone_from(&self.y);
        message.l = self.l;
    }

    /// Overwrites `message` with a fraction of the mass. [`Self::keep`] ends such a broadcast.
    pub(crate) fn portion(&self, share: &S, message: &mut Payload<S>) {
        message.x.clear();
        message.x.extend(self.x.iter().map(|x| x.clone() * share));
        message.y = self.y.clone() * share;
        message.l = self.l;
    }

    pub(crate) fn keep(&mut self, share: &S) {
        self.x.iter_mut().for_each(|x| *x *= share);
        self.y *= share;
    }

    /// The value that the node holds now, messages received included.
    pub fn x(&self) -> &[S] {
        &self.x
    }

    /// The weight that the node holds now, messages received included.
    pub fn y(&self) -> &S {
        &self.y
    }

    /// The estimate at the last update; the start before the first.
    pub fn z(&self) -> &[S] {
        &self.z
    }

    /// The subgradient of the last update.
    pub fn grad(&self) -> &[S] {
        &self.grad
    }

    /// The step α of the last update.
    pub fn step(&self) -> &S {
        &self.step
    }

    /// The counter: the k of the first stepsize not yet spent.
    pub fn l(&self) -> u64 {
        self.l
    }

    /// How many updates the node has made.
    pub fn updates(&self) -> u64 {
        self.updates
    }

    pub(crate) fn algorithm(&self) -> Algorithm {
        self.algorithm
    }
}

/// How a node's state travels between MPI ranks.
#[cfg(feature = "mpi")]
impl Node {
    pub(crate) fn to_parts(&self) -> ([u64; 3], Vec<f64>) {
        (
            [self.l, self.heard, self.updates],
            [&[self.y, self.step][..], &self.x, &self.z, &self.grad].concat(),
        )
    }

    /// Another node of the same run, from its [`Self::to_parts`].
    pub(crate) fn with_parts(&self, [l, heard, updates]: [u64; 3], values: &[f64]) -> Self {
        let [x, z, grad] = [0, 1, 2].map(|part| values[2 + part * self.x.len()..][..self.x.len()].to_vec());
        Self { x, y: values[0], z, grad, step: values[1], l, heard, updates, ..*self }
    }
}
