//! The command, end to end.

mod audit;
mod bounds;
mod demo;
mod falsify;
mod faults;
mod gsm;
mod limits;
mod matrices;
mod one_pass;
mod released;
mod report;
mod reproduce;
mod run;
mod sandbox;
mod simulate;
mod stability;
mod stepsizes;
mod support;
