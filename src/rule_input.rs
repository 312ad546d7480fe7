//! The flags that choose a rule.

use std::path::Path;

use anyhow::Context;
use asyspa_claims::Options;
use asyspa_rule::Rule;

#[derive(clap::Args)]
pub struct RuleFlags {
    /// The algorithm as equations: a name from `asyspa rules`, or a rule file
    #[arg(long, value_name = "NAME|FILE")]
    rule: Option<String>,
    /// Give one of the rule's constants a value, such as momentum=0.9 (may be repeated)
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = constant)]
    pub constants: Vec<(String, f64)>,
}

impl RuleFlags {
    /// The rule as it is written, without the constants.
    pub fn rule(&self) -> anyhow::Result<Option<Rule>> {
        Ok(self.rule.as_deref().map(Rule::find).transpose()?)
    }

    /// The options of an audit that say nothing but the rule.
    pub fn options(&self) -> anyhow::Result<Options> {
        let mut options = Options::default();
        options.rule = self.rule()?;
        options.constants.clone_from(&self.constants);
        Ok(options)
    }

    /// The rule's file, which no output may overwrite.
    pub fn file(&self) -> Option<&Path> {
        self.rule.as_deref().map(Path::new).filter(|path| path.is_file())
    }
}

pub fn constant(text: &str) -> anyhow::Result<(String, f64)> {
    let (name, value) = text.split_once('=').context("write NAME=VALUE, such as momentum=0.9")?;
    let value = match value.trim().to_lowercase().as_str() {
        "true" => 1.0,
        "false" => 0.0,
        number => number.parse().ok().context("give a number after the =, such as 0.9")?,
    };
    Ok((name.trim().to_owned(), value))
}
