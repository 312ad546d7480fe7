//! The rules that come with the workbench, and finding a rule by name or path.

use std::path::Path;
use std::sync::OnceLock;

use asyspa_files::escape::quoted;

use crate::{Equation, Phase, Rule, RuleError};

const BUILT_IN: [(&str, &str); 14] = [
    ("asyspa", include_str!("../rules/asyspa.toml")),
    ("gradient-push", include_str!("../rules/gradient-push.toml")),
    ("push-sum", include_str!("../rules/push-sum.toml")),
    ("consensus", include_str!("../rules/consensus.toml")),
    ("dgd", include_str!("../rules/dgd.toml")),
    ("gradient-tracking", include_str!("../rules/gradient-tracking.toml")),
    ("push-diging", include_str!("../rules/push-diging.toml")),
    ("extra-push", include_str!("../rules/extra-push.toml")),
    ("push-pull", include_str!("../rules/push-pull.toml")),
    ("asy-sonata", include_str!("../rules/asy-sonata.toml")),
    ("robust-push", include_str!("../rules/robust-push.toml")),
    ("sgp", include_str!("../rules/sgp.toml")),
    ("sgp-overlap", include_str!("../rules/sgp-overlap.toml")),
    ("ad-psgd", include_str!("../rules/ad-psgd.toml")),
];

impl Rule {
    /// The name and the file of each built-in rule. A file's first line is a comment that describes it.
    pub fn built_in_files() -> impl Iterator<Item = (&'static str, &'static str)> {
        BUILT_IN.into_iter()
    }

    /// The built-in rule with this name.
    pub fn built_in(name: &str) -> Result<Self, RuleError> {
        // A search audits thousands of logs a second.
        static PARSED: [OnceLock<Result<Rule, RuleError>>; BUILT_IN.len()] = [const { OnceLock::new() }; _];
        let Some(index) = BUILT_IN.iter().position(|(known, _)| known.eq_ignore_ascii_case(name)) else {
            let names = BUILT_IN.map(|(name, _)| name).join(", ");
            return Err(RuleError::new(format!(
                "no rule is called {}: give a rule file, or one of {names}",
                quoted(name)
            )));
        };
        let (name, text) = BUILT_IN[index];
        PARSED[index].get_or_init(|| Ok(Self { name: name.to_owned(), ..text.parse()? })).clone()
    }

    /// The built-in rule with this name, or else the rule in this file.
    pub fn find(name_or_path: &str) -> Result<Self, RuleError> {
        let path = Path::new(name_or_path);
        match Self::built_in(name_or_path) {
            Err(_) if path.exists() || name_or_path.contains(['.', '/', '\\']) => Self::read(path),
            found => found,
        }
    }

    /// The rule in a TOML or JSON file.
    pub fn read(path: &Path) -> Result<Self, RuleError> {
        let name = path.display().to_string();
        let (text, _) = asyspa_files::read_text(path).map_err(|error| RuleError::new(error.to_string()))?;
        let rule = if text.trim_start().starts_with('{') {
            serde_json::from_str(&text)
                .map_err(|error| RuleError::at(error.line(), format!("this is not JSON: {error}")))
                .and_then(|json| Self::from_json(&json))
        } else {
            text.parse()
        };
        match rule {
            Ok(rule) => Ok(Self { name, ..rule }),
            Err(error) => Err(RuleError { file: Some(name), ..error }),
        }
    }

    /// Whether this is the built-in rule `name` or a copy of it, whatever its constants are set to.
    pub fn is(&self, name: &str) -> bool {
        let same = |a: &Phase, b: &Phase| {
            let sides = |equation: &Equation| (equation.variable, equation.term.clone());
            a.name() == b.name() && a.equations().iter().map(sides).eq(b.equations().iter().map(sides))
        };
        Self::built_in(name).is_ok_and(|other| {
            (&self.variables, self.estimate, &self.channels)
                == (&other.variables, other.estimate, &other.channels)
                && self.phases.len() == other.phases.len()
                && self.all_phases().zip(other.all_phases()).all(|(a, b)| same(a, b))
        })
    }
}
