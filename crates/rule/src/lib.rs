//! Algorithms stated as equations, one for each variable of a node.
//!
//! A [`Rule`] is read from TOML. Each of its phases compiles to a [`Program`], which a [`Network`]
//! of nodes runs in any [`Arithmetic`]: plain or exact [`Numbers`], or one of the caller's own, such
//! as numbers with error bounds.
//!
//! ```
//! use asyspa_rule::{Network, Numbers, Rule};
//!
//! let rule = Rule::built_in("push-sum").unwrap();
//! let mut numbers = Numbers::<f64, _>::new(None, 1, |_, _, _| {});
//! let mut network = Network::new(&rule, 2);
//! for (node, start) in [(0, 3.0), (1, 6.0)] {
//!     network.update(&mut numbers, node, rule.start().program(), &[], |_, x| *x = vec![start]);
//! }
//! let message = network.send(0, 0, [None]);
//! network.update(&mut numbers, 1, rule.phases()[0].program(), &[message], |_, _| {});
//! assert_eq!(network.value(1, rule.estimate()), &[(6.0 + 1.5) / 1.5]);
//! ```

mod arithmetic;
mod built_in;
mod check;
mod error;
mod expression;
mod file;
mod json;
mod network;
mod program;
mod rule;
mod term;

pub use arithmetic::{Arithmetic, Coefficient, Numbers};
pub use error::RuleError;
pub use expression::{Expression, Operator, SyntaxError};
pub use network::{Network, Packet, Part};
pub use program::{Assignment, Instruction, Program};
pub use rule::{Channel, Equation, Phase, Rule};
pub use term::{Mixer, Term};
