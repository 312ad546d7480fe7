//! The searches and the enumeration, through the public API.

mod exhaustive;
mod searches;
