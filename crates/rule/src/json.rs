//! A rule as a JSON object, which is how a log's meta line holds one.

use serde_json::{Map, Value, json};

use crate::file::FORMAT;
use crate::{Channel, Phase, Rule, RuleError};

impl Rule {
    /// The rule that a meta line gives: the name of a built-in one, or an object laid out as a rule file.
    pub fn from_json(json: &Value) -> Result<Self, RuleError> {
        match json {
            Value::String(name) => Self::built_in(name),
            Value::Object(table) => {
                let parsed = table.iter().map(|entry| toml_entry(entry) + "\n").collect::<String>().parse();
                parsed.map_err(|error| RuleError { line: None, ..error })
            }
            _ => Err(RuleError::new(
                "a rule is the name of a built-in one, or an object laid out as a rule file",
            )),
        }
    }

    /// The object that [`Self::from_json`] reads, with the constants as they are set.
    pub fn to_json(&self) -> Value {
        let equations = |phase: &Phase| -> Value {
            let written =
                phase.equations().iter().map(|e| (self.variables[e.variable].clone(), self.write(&e.term)));
            written.collect()
        };
        let delivery = |channel: &Channel| if channel.cumulative { "cumulative" } else { "once" };
        let mut rule = json!({ "format": FORMAT, "estimate": self.variables[self.estimate] });
        rule["constants"] = self.constants_json();
        if self.channels[0].name.is_none() {
            rule["delivery"] = delivery(&self.channels[0]).into();
        } else {
            let entry = |channel: &Channel| {
                let layout =
                    json!({ "carries": self.names(&channel.carries), "delivery": delivery(channel) });
                (channel.name.clone().unwrap_or_default(), layout)
            };
            rule["channels"] = self.channels.iter().map(entry).collect();
        }
        rule["start"] = equations(&self.start);
        if self.phases[0].name().is_none() {
            rule["update"] = equations(&self.phases[0]);
        } else {
            rule["cycle"] = self.cycle.iter().map(|&phase| self.phases[phase].name()).collect();
            rule["update"] =
                self.phases.iter().map(|p| (p.name().unwrap_or_default(), equations(p))).collect();
        }
        rule
    }

    /// Its variables, phases and channels, for a program that writes logs.
    pub fn describe(&self) -> Value {
        let channel_names =
            |channels: Vec<usize>| -> Vec<_> { channels.iter().map(|&c| &self.channels[c].name).collect() };
        let phase = |(index, phase): (usize, &Phase)| {
            let assigns: Vec<usize> = phase.equations().iter().map(|equation| equation.variable).collect();
            json!({
                "name": phase.name(),
                "assigns": self.names(&assigns),
                "inputs": self.names(&self.inputs(Some(index))),
                "reads": channel_names(self.channels_read(index)),
                "sends": channel_names(self.channels_sent(Some(index))),
            })
        };
        let channel = |channel: &Channel| {
            json!({
                "name": channel.name,
                "carries": self.names(&channel.carries),
                "pushed": self.names(&channel.pushed),
                "pulled": self.names(&channel.pulled),
                "cumulative": channel.cumulative,
            })
        };
        json!({
            "format": 1,
            "name": self.name,
            "estimate": self.variables[self.estimate],
            "variables": self.variables,
            "inputs": self.names(&self.inputs(None)),
            "sends": channel_names(self.channels_sent(None)),
            "constants": self.constants_json(),
            "phases": self.phases.iter().enumerate().map(phase).collect::<Value>(),
            "cycle": self.cycle.iter().map(|&phase| self.phases[phase].name()).collect::<Value>(),
            "channels": self.channels.iter().map(channel).collect::<Value>(),
            "rule": self.to_json(),
        })
    }

    fn names(&self, variables: &[usize]) -> Vec<&str> {
        variables.iter().map(|&variable| self.variables[variable].as_str()).collect()
    }

    fn constants_json(&self) -> Value {
        let number = |value: f64| if value.is_finite() { json!(value) } else { json!(value.to_string()) };
        self.constants.iter().map(|(name, value)| (name, number(*value))).collect()
    }
}

/// `key = value` as TOML. A JSON string is a TOML string too.
fn toml_entry((key, value): (&String, &Value)) -> String {
    format!("{} = {}", json!(key), toml_value(value))
}

fn toml_value(value: &Value) -> String {
    let inline = |table: &Map<String, Value>| table.iter().map(toml_entry).collect::<Vec<_>>().join(", ");
    match value {
        Value::Object(table) => format!("{{ {} }}", inline(table)),
        Value::Array(items) => format!("[{}]", items.iter().map(toml_value).collect::<Vec<_>>().join(", ")),
        Value::Null => "nan".to_owned(),
        other => other.to_string(),
    }
}
