//! Flags from a TOML file. Each key becomes the flag of that name, so both have one definition.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail};
use asyspa_files::{Guard, escape};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, Command};
use toml::{Spanned, Value};

use super::Inputs;

const FORMAT: &str = "1";

/// If there is a file, parses the command line again with those of its flags that `args` lacks.
pub fn merge<A: clap::Args>(path: Option<PathBuf>, args: A) -> anyhow::Result<(A, Inputs)> {
    let Some(path) = path.as_deref() else { return Ok((args, Inputs::default())) };
    let (text, notes) = asyspa_files::read_text(path)?;
    let name = escape::terminal(&path.display().to_string()).into_owned();
    let place =
        |offset: usize| format!("{name}:{}", 1 + text.bytes().take(offset).filter(|&c| c == b'\n').count());
    let table: std::collections::BTreeMap<Spanned<String>, Value> =
        toml::from_str(&text).map_err(|error| {
            let at = place(error.span().map_or(0, |span| span.start));
            anyhow!(
                "{at}: {}; a run file is TOML, with lines like nodes = 12 and graph = \"ring:2\"",
                error.message()
            )
        })?;
    anyhow::ensure!(!table.is_empty(), "{name} sets no flag: is it the right file?");
    let command = A::augment_args(Command::new("asyspa"));
    // The subcommand's name stands in for the program's.
    let mut arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let given = command.clone().try_get_matches_from(&arguments)?;
    let mut seen = Vec::new();
    for (key, value) in &table {
        let mut add = || {
            let Some(flag) = find(&command, key.get_ref(), value)? else { return Ok(()) };
            anyhow::ensure!(!seen.contains(&flag.get_id()), "this key is given twice");
            seen.push(flag.get_id());
            if given.value_source(flag.get_id().as_str()) != Some(ValueSource::CommandLine) {
                arguments.splice(1..1, spell(flag, value, path.parent().unwrap_or(path))?);
                command.clone().try_get_matches_from(&arguments).map_err(first_line)?;
            }
            anyhow::Ok(())
        };
        add().with_context(|| place(key.span().start))?;
    }
    Ok((
        A::from_arg_matches(&command.try_get_matches_from(arguments)?)?,
        Inputs { guard: Guard::new([path]), notes },
    ))
}

/// The flag that a key names, or `None` for the file's own `format`.
fn find<'a>(command: &'a Command, key: &str, value: &Value) -> anyhow::Result<Option<&'a Arg>> {
    let long = key.trim().to_lowercase().replace('_', "-");
    if long == "format" {
        anyhow::ensure!(
            value.to_string().trim_matches('"') == FORMAT,
            "this release reads run files with format = {FORMAT}"
        );
        return Ok(None);
    }
    match command.get_arguments().find(|flag| flag.get_long() == Some(&long) && long != "config") {
        Some(flag) => Ok(Some(flag)),
        None if value.is_table() => {
            bail!("remove the line [{}]: flags stand at the top level", escape::terminal(key))
        }
        None => bail!("unknown key {}: the keys are the flags that --help lists", escape::quoted(key)),
    }
}

fn spell(flag: &Arg, value: &Value, folder: &Path) -> anyhow::Result<Vec<OsString>> {
    let long = flag.get_long().unwrap_or_default();
    let is_list = matches!(flag.get_action(), ArgAction::Append);
    let text = match value {
        Value::Boolean(on) if !flag.get_action().takes_values() => {
            return Ok(on.then(|| format!("--{long}").into()).into_iter().collect());
        }
        Value::Array(items) if is_list => {
            let spelled: Result<Vec<_>, _> = items.iter().map(|item| spell(flag, item, folder)).collect();
            return Ok(spelled?.concat());
        }
        Value::Table(constants) if long == "set" => {
            return Ok(constants
                .iter()
                .map(|(name, value)| format!("--set={name}={value}").into())
                .collect());
        }
        Value::String(text) => located(flag, text, folder).into_os_string(),
        other => serde_json::to_string(other)?.into(),
    };
    let mut argument = OsString::from(format!("--{long}="));
    argument.push(text);
    Ok(vec![argument])
}

/// A path in the file starts from the file's folder.
fn located(flag: &Arg, text: &str, folder: &Path) -> PathBuf {
    let beside = folder.join(text);
    let is_path = match flag.get_long() {
        Some("graph") => text.parse::<asyspa_model::Topology>().is_err() && beside.is_file(),
        Some("problem") => !super::inputs::is_kind(text) && beside.is_file(),
        Some("rule") => asyspa_rule::Rule::built_in(text).is_err(),
        Some("start") => beside.is_file(),
        Some("stepsize") => text.parse::<asyspa_model::Stepsize>().is_err() && beside.is_file(),
        _ => flag.get_value_parser().type_id() == std::any::TypeId::of::<PathBuf>() && text != "-",
    };
    if is_path { beside } else { text.into() }
}

fn first_line(error: clap::Error) -> anyhow::Error {
    let text = error.to_string();
    let cause: Vec<_> = text.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
    anyhow!("{}", escape::terminal(cause.join(" ").trim_start_matches("error: ")))
}
