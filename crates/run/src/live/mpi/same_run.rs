//! Checks that all ranks were given the same run. Each reads its own copy of the inputs, and ranks
//! with different data would train a wrong model and notice nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hasher;

use asyspa_files::escape;
use rustc_hash::FxHasher;

use super::Ranks;
use crate::{RunError, Training};

/// A longer setting is compared by its hash.
const LONGEST_QUOTED: usize = 60;

/// The settings of a run by name.
type Settings = BTreeMap<String, String>;

impl Training<'_> {
    /// Fails on each rank whose run differs from rank 0's.
    pub(super) fn compare_with_first(&self, ranks: &Ranks) -> Result<(), RunError> {
        let own = self.settings();
        let first = ranks.broadcast(serde_json::json!(own).to_string().into_bytes());
        let first: Settings = serde_json::from_slice(&first).unwrap_or_default();
        let names: BTreeSet<&String> = own.keys().chain(first.keys()).collect();
        let value = |settings: &Settings, name: &String| {
            settings.get(name).map_or("not set".into(), |value| escape::terminal(value).into_owned())
        };
        let differing = names.into_iter().filter(|&name| own.get(name) != first.get(name));
        let differences: Vec<_> = differing
            .map(|name| format!("{name} is {} against {}", value(&own, name), value(&first, name)))
            .collect();
        if differences.is_empty() {
            return Ok(());
        }
        Err(RunError::Setting(format!(
            "rank {} has another run than rank 0: {}. Give every rank the same flags and the same copy of \
             each file",
            ranks.rank(),
            differences.join("; ")
        )))
    }

    fn settings(&self) -> Settings {
        let plan = self.plan;
        let or_none = |value: Option<String>| value.unwrap_or("none".into());
        let mut settings = vec![
            ("the algorithm".to_owned(), plan.algorithm.to_string()),
            ("the number of nodes".into(), plan.nodes().to_string()),
            ("the graph".into(), format!("{:?}", plan.graph.edges().collect::<Vec<_>>())),
            ("the stepsize".into(), plan.stepsize.to_string()),
            ("the length of x".into(), self.objective.dimension().to_string()),
            ("the number of updates".into(), or_none(plan.updates.map(|updates| updates.to_string()))),
        ];
        let described = plan.problem.iter().filter_map(|problem| problem.as_object()).flatten();
        for (name, value) in described {
            match (name.as_str(), value.as_str()) {
                // Hosts may keep the same data under different paths.
                ("data", _) => {}
                ("fingerprint", Some(fingerprint)) => {
                    settings.push(("the data set's fingerprint (rows-hash)".into(), fingerprint.into()));
                }
                _ => settings.push((format!("the problem's {}", escape::quoted(name)), value.to_string())),
            }
        }
        settings.into_iter().map(|(name, value)| (name, brief(value))).collect()
    }
}

fn brief(text: String) -> String {
    if text.len() <= LONGEST_QUOTED {
        return text;
    }
    let mut hasher = FxHasher::default();
    hasher.write(text.as_bytes());
    format!("the one with hash {:016x}", hasher.finish())
}
