//! The right side of an equation, with its names resolved.

use crate::Operator;

/// A way to combine a node's own value with those in its messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mixer {
    /// The share that the node kept, plus the shares that it received.
    Push,
    /// A weighted mean with each sender's newest message among those that the update uses.
    Pull,
    /// A weighted mean with each sender's newest message so far.
    Latest,
    /// The largest of the node's own value and those received.
    Largest,
}

impl Mixer {
    pub(crate) const ALL: [Self; 4] = [Self::Push, Self::Pull, Self::Latest, Self::Largest];

    /// The function's name in an equation.
    pub fn name(self) -> &'static str {
        match self {
            Self::Push => "push",
            Self::Pull => "pull",
            Self::Latest => "latest",
            Self::Largest => "largest",
        }
    }
}

/// Part of an equation. Variables and constants are indexes into their [`crate::Rule`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Term {
    /// A literal.
    Number(f64),
    /// An entry of `[constants]`.
    Constant(usize),
    /// A variable's new value.
    Variable(usize),
    /// `prev(v)`.
    Previous(usize),
    /// `push(v)` and its like.
    Mixed(Mixer, usize),
    /// `k`.
    Count,
    /// `gradient(e)`.
    Gradient(Box<Term>),
    /// `rho(k)`, or `rho(a, b)`.
    Rho(Vec<Term>),
    /// `clip(e, low, high)`.
    Clip(Box<[Term; 3]>),
    /// `-e`.
    Negative(Box<Term>),
    /// `a + b` and its like.
    Binary(Operator, Box<[Term; 2]>),
}

impl Term {
    /// `left operator right`.
    pub fn binary(left: Self, operator: Operator, right: Self) -> Self {
        Self::Binary(operator, Box::new([left, right]))
    }

    /// The terms directly inside it.
    pub fn operands(&self) -> &[Self] {
        match self {
            Self::Gradient(inner) | Self::Negative(inner) => std::slice::from_ref(inner),
            Self::Rho(ends) => ends,
            Self::Clip(parts) => &parts[..],
            Self::Binary(_, sides) => &sides[..],
            _ => &[],
        }
    }

    /// The terms directly inside it, to change.
    pub fn operands_mut(&mut self) -> &mut [Self] {
        match self {
            Self::Gradient(inner) | Self::Negative(inner) => std::slice::from_mut(inner),
            Self::Rho(ends) => ends,
            Self::Clip(parts) => &mut parts[..],
            Self::Binary(_, sides) => &mut sides[..],
            _ => &mut [],
        }
    }

    /// Itself and every term inside it, from left to right.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.operands().iter().rev());
            Some(term)
        })
    }

    /// The variable that it reads directly, in whichever way.
    pub fn variable(&self) -> Option<usize> {
        match *self {
            Self::Variable(variable) | Self::Previous(variable) | Self::Mixed(_, variable) => Some(variable),
            _ => None,
        }
    }

    /// The term as text, with `leaf` writing each part that has no operands.
    pub fn write(&self, leaf: &dyn Fn(&Self) -> String) -> String {
        let call = |name: &str| {
            let arguments: Vec<String> = self.operands().iter().map(|term| term.write(leaf)).collect();
            format!("{name}({})", arguments.join(", "))
        };
        let operand = |term: &Self, least: u8| match term.write(leaf) {
            text if term.precedence() < least => format!("({text})"),
            text => text,
        };
        match self {
            Self::Gradient(_) => call("gradient"),
            Self::Rho(_) => call("rho"),
            Self::Clip(_) => call("clip"),
            Self::Negative(inner) => format!("-{}", operand(inner, 3)),
            Self::Binary(operator, sides) => {
                let own = self.precedence();
                format!("{} {} {}", operand(&sides[0], own), operator.symbol(), operand(&sides[1], own + 1))
            }
            _ => leaf(self),
        }
    }

    fn precedence(&self) -> u8 {
        match self {
            Self::Binary(operator, _) if operator.is_additive() => 1,
            Self::Binary(..) => 2,
            _ => 3,
        }
    }
}
