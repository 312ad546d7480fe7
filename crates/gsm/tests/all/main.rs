//! The method against textbook methods, PEPit's worst cases and its own definitions.

mod examples;
mod files;
mod hypotheses;
mod schedule_bound;
