//! The command, end to end.

mod audit;
mod bounds;
mod demo;
mod diagnoses;
mod docs;
mod falsify;
mod faults;
mod gsm;
mod limits;
mod matrices;
mod odd_files;
mod one_pass;
mod programs;
mod released;
mod report;
mod reproduce;
mod run;
mod sandbox;
mod simulate;
mod small_logs;
mod stability;
mod stepsizes;
mod support;
