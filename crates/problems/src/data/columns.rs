//! Which column of a table is the label, and which are no features.

use asyspa_files::escape::quoted;
use serde::Deserialize;

const LABEL_NAMES: [&str; 6] = ["label", "labels", "class", "target", "cover_type", "y"];
const ID_NAMES: [&str; 10] =
    ["", "id", "idx", "index", "row", "row_id", "rowid", "row.names", "sample_id", "unnamed:_0"];

/// A column as a user names it: by its header, or by its number from 1.
#[derive(Clone, Deserialize)]
#[serde(untagged, expecting = "expected a column's name, or its number counting from 1")]
pub(crate) enum Column {
    Number(usize),
    Name(String),
}

/// What a table's first rows show about one column.
pub(super) struct Heading {
    pub name: Option<String>,
    /// No cell holds anything, as after a delimiter that ends each row.
    pub blank: bool,
    /// No cell holds a number.
    pub text: bool,
    /// Some cell holds a number that is not whole.
    pub fractions: bool,
    /// The cells count the rows.
    pub counts_rows: bool,
    /// How many different cells there are, if that is at least two and most of them repeat.
    pub categories: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Feature,
    Label,
    Skipped,
    Blank,
}

pub(super) struct Headings(pub Vec<Heading>);

fn folded(name: &str) -> String {
    name.trim().to_lowercase().replace([' ', '-'], "_")
}

impl Headings {
    /// How messages cite a column.
    pub fn cite(&self, column: usize) -> String {
        match self.0[column].name.as_deref() {
            Some(name) if !name.is_empty() => format!("column {} ({})", column + 1, quoted(name)),
            _ => format!("column {}", column + 1),
        }
    }

    fn called<'a>(&'a self, name: &'a str) -> impl Iterator<Item = usize> + 'a {
        (0..self.0.len())
            .filter(move |&column| self.0[column].name.as_deref().is_some_and(|own| folded(own) == name))
    }

    fn find(&self, wanted: &Column) -> Result<usize, String> {
        let text = match wanted {
            Column::Number(number) => &number.to_string(),
            Column::Name(name) => name,
        };
        let named: Vec<usize> = self.called(&folded(text)).collect();
        match (wanted, &named[..], text.trim().parse::<usize>()) {
            (Column::Name(_), &[column], _) => Ok(column),
            (Column::Name(_), [_, _, ..], _) => {
                Err(format!("several columns are called {}: give a number", quoted(text)))
            }
            (_, _, Ok(number)) if (1..=self.0.len()).contains(&number) => Ok(number - 1),
            _ => {
                let last = self.cite(self.0.len() - 1);
                Err(format!("there is no column {}: they run from {} to {last}", quoted(text), self.cite(0)))
            }
        }
    }

    /// The label of a table that was given none: the last column, unless a name says otherwise, or
    /// exactly one column holds text and either has no name or the last holds fractions.
    fn default_label(&self, roles: &[Role]) -> Result<usize, String> {
        let open: Vec<usize> = (0..roles.len()).filter(|&column| roles[column] == Role::Feature).collect();
        let &last = open.last().ok_or("no column is left for the label")?;
        let is_called = |column, name| self.called(name).any(|found| found == column);
        // `y` is as often a coordinate, so it wins only where there is no `x`.
        let names = LABEL_NAMES.iter().filter(|&&name| name != "y" || self.called("x").next().is_none());
        let named = open.iter().copied().filter(|&column| names.clone().any(|name| is_called(column, name)));
        let may_be_text =
            |heading: &Heading| heading.text && (heading.name.is_none() || self.0[last].fractions);
        let texts = open.iter().copied().filter(|&column| may_be_text(&self.0[column]));
        match (&named.collect::<Vec<_>>()[..], &texts.collect::<Vec<_>>()[..]) {
            (&[first, second, ..], _) => Err(format!(
                "both {} and {} could be the label: choose one, and ignore the other if it is no feature",
                self.cite(first),
                self.cite(second)
            )),
            (&[column], _) | (_, &[column]) => Ok(column),
            _ => Ok(last),
        }
    }

    /// What to tell a user for whom `guess` is the wrong label.
    pub fn label_advice(&self, guess: usize) -> String {
        let others = (0..self.0.len()).filter(|&column| column != guess);
        let fewest = others.filter_map(|column| Some((self.0[column].categories?, column)));
        // A label is nearly always at one end, where an indicator may be anywhere.
        let likeliest = fewest.min_by_key(|&(categories, column)| (column > 1, categories));
        let example = likeliest.map(|(_, column)| format!(", such as --label {}", column + 1));
        format!(
            "They were taken from {}: choose the column with --label{}",
            self.cite(guess),
            example.unwrap_or_default()
        )
    }

    fn is_id(&self, column: usize) -> bool {
        let heading = &self.0[column];
        match &heading.name {
            Some(name) if !name.is_empty() || column == 0 => ID_NAMES.contains(&&*folded(name)),
            _ => column == 0 && heading.counts_rows,
        }
    }

    pub fn roles(
        &self,
        label: Option<&Column>,
        ignore: &[Column],
        notes: &mut Vec<String>,
    ) -> Result<Vec<Role>, String> {
        let mut roles: Vec<Role> =
            self.0.iter().map(|h| if h.blank { Role::Blank } else { Role::Feature }).collect();
        for column in ignore {
            roles[self.find(column)?] = Role::Skipped;
        }
        let chosen = label.map(|label| self.find(label)).transpose()?;
        for (column, role) in roles.iter_mut().enumerate() {
            if *role == Role::Feature && chosen != Some(column) && self.is_id(column) {
                *role = Role::Skipped;
                notes.push(format!("skipped {}, which identifies the rows", self.cite(column)));
            }
        }
        let label = chosen.map_or_else(|| self.default_label(&roles), Ok)?;
        notes.extend(chosen.is_none().then(|| format!("took {} for the label", self.cite(label))));
        roles[label] = Role::Label;
        Ok(roles)
    }
}
