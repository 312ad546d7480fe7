//! The block certificate of contraction in exact rationals, for another tool to check.

use asyspa_augmented::{Block, BlockCertificate, Blocks, Destination, Routes};
use asyspa_model::{Rational, Scalar};
use serde_json::{Value, json};

use crate::{ExportError, Folder};

/// The most operations on rationals, each counted by the instants that its digits grow with.
const BUDGET: f64 = 2e8;
/// A logged share may have about this many times the digits of an equal one.
const LOGGED_DIGITS: f64 = 8.0;

impl Folder<'_> {
    /// Adds `certificate.json`: the product and the Dobrushin coefficient of each block of
    /// `certificate`, as fractions. `names` are those of the real nodes. Returns the largest coefficient.
    pub fn add_certificate(
        &mut self,
        routes: &Routes<'_>,
        certificate: &BlockCertificate,
        names: &[String],
    ) -> Result<f64, ExportError> {
        let digits = if routes.schedule().has_shares() { LOGGED_DIGITS } else { 1.0 };
        if BlockCertificate::cost(routes, certificate.length()) * certificate.length() as f64 * digits
            > BUDGET
        {
            return Err(ExportError::TooLongForFractions);
        }
        let (mut worst, mut blocks) = (Rational::default(), Vec::new());
        for block in Blocks::<Rational>::new(routes, certificate.length()) {
            let dobrushin = block.dobrushin();
            blocks.push(describe(&block, &dobrushin, names));
            worst = worst.max(dobrushin);
        }
        let whole = json!({
            "format": 1,
            "block": certificate.length(),
            "margin": certificate.margin(),
            "certified_rate": certificate.rate(),
            "dobrushin": worst.to_string(),
            "blocks": blocks,
        });
        self.add("certificate.json", format!("{whole:#}\n"))?;
        Ok(worst.approximate())
    }
}

fn describe(block: &Block<Rational>, dobrushin: &Rational, names: &[String]) -> Value {
    let labels = |destinations: &[Destination]| -> Vec<Value> {
        destinations.iter().map(|to| json!({ "node": names[to.node], "k": to.instant })).collect()
    };
    let matrix: Vec<Vec<String>> =
        block.matrix.row_iter().map(|row| row.iter().map(Rational::to_string).collect()).collect();
    json!({
        "from": block.instants.start(),
        "to": block.instants.end(),
        "dobrushin": dobrushin.to_string(),
        "columns": labels(&block.columns),
        "rows": labels(&block.rows),
        "matrix": matrix,
    })
}
