//! Labels, which may be numbers or text.

use std::collections::HashMap;

use asyspa_files::escape::quoted;
use asyspa_model::natural_order;

pub(super) const MOST_CLASSES: usize = 1000;
/// Fewer odd classes than this may be typing errors, or a tiny example.
const LEAST_ODD: usize = 5;

/// The classes met so far, and each row's.
#[derive(Default)]
pub(super) struct Classes {
    /// In order of first appearance.
    names: Vec<String>,
    by_spelling: HashMap<String, u16>,
    labels: Vec<u16>,
}

impl Classes {
    /// Records the next row's label, and returns its class. `1`, `+1` and `1.0` are one class.
    pub fn add(&mut self, spelling: &str) -> Result<&str, String> {
        let class = match self.by_spelling.get(spelling) {
            Some(&class) => class,
            None => self.meet(spelling)?,
        };
        self.labels.push(class);
        Ok(&self.names[class as usize])
    }

    fn meet(&mut self, spelling: &str) -> Result<u16, String> {
        // Adding zero turns -0 into 0.
        let name = number(spelling).map_or_else(|| spelling.to_owned(), |number| (number + 0.0).to_string());
        let class = self.names.iter().position(|known| *known == name).unwrap_or(self.names.len());
        if class == MOST_CLASSES {
            return Err(format!(
                "the labels take more than {MOST_CLASSES} values, so they are no classes: choose another column with --label"
            ));
        }
        if class == self.names.len() {
            self.names.push(name);
        }
        self.by_spelling.insert(spelling.to_owned(), class as u16);
        Ok(class as u16)
    }

    /// The classes in order, numbers by value and then text, and each row's place among them.
    pub fn sorted(&self, notes: &mut Vec<String>) -> Result<(Vec<String>, Vec<u16>), String> {
        match &self.names[..] {
            [] => return Err("there are no rows of data".into()),
            [only] => {
                return Err(format!(
                    "every label is {}: a classifier needs two classes or more",
                    quoted(only)
                ));
            }
            _ => notes.extend(self.doubts()),
        }
        let mut names = self.names.clone();
        let value = |name: &str| number(name).unwrap_or(f64::INFINITY);
        names.sort_by(|a, b| value(a).total_cmp(&value(b)).then_with(|| natural_order(a, b)));
        let place = |name| names.iter().take_while(|sorted| *sorted != name).count() as u16;
        let places: Vec<u16> = self.names.iter().map(place).collect();
        let labels = self.labels.iter().map(|&class| places[class as usize]).collect();
        Ok((names, labels))
    }

    /// The classes that have a single row.
    fn lone(&self) -> Vec<&String> {
        let mut sizes = vec![0_usize; self.names.len()];
        self.labels.iter().for_each(|&class| sizes[class as usize] += 1);
        self.names.iter().zip(sizes).filter(|(_, size)| *size == 1).map(|(name, _)| name).collect()
    }

    /// Why the labels look like measurements or identifiers, if they do.
    pub fn look_measured(&self) -> Option<String> {
        let (classes, lone) = (self.names.len(), self.lone().len());
        let fractions =
            self.names.iter().filter(|name| number(name).is_some_and(|n| n.fract() != 0.0)).count();
        let are_many = |odd: usize| odd >= LEAST_ODD && 2 * odd > classes;
        if are_many(lone) {
            return Some(format!("{lone} of their {classes} values have a single row"));
        }
        are_many(fractions).then(|| format!("{fractions} of their {classes} values are fractions"))
    }

    /// Signs of a typing error in the labels.
    fn doubts(&self) -> impl Iterator<Item = String> {
        let lone = self.lone();
        let lone = lone.first().map(|name| {
            format!(
                "{} of the {} classes, such as {}, have a single row",
                lone.len(),
                self.names.len(),
                quoted(name)
            )
        });
        let mut folded = HashMap::new();
        let twins = self.names.iter().find_map(|name| {
            let twin = folded.insert(name.to_lowercase(), name)?;
            Some(format!("{} and {} count as different classes", quoted(twin), quoted(name)))
        });
        lone.into_iter().chain(twins)
    }
}

/// The value of a label that is a number which `f64` tells apart from its neighbours.
fn number(label: &str) -> Option<f64> {
    label.parse().ok().filter(|number: &f64| number.abs() < 1e15)
}
