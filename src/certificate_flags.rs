//! The audit's flags for its two certificates.

use anyhow::ensure;
use asyspa_claims::Options;

#[derive(clap::Args)]
#[command(next_help_heading = "Certificates (the constants override those of the problem)")]
pub struct CertificateFlags {
    /// The instants in each block of the certified rate of mixing [default: the best of a few]
    #[arg(long, value_name = "B", value_parser = clap::value_parser!(u32).range(1..))]
    block: Option<u32>,
    /// Each f_i is μ-strongly convex
    #[arg(long, value_name = "μ", value_parser = constant, allow_negative_numbers = true)]
    convexity: Option<f64>,
    /// Each gradient of an f_i is L-Lipschitz
    #[arg(long, value_name = "L", value_parser = constant, allow_negative_numbers = true)]
    smoothness: Option<f64>,
    /// Each f_i is convex and c-Lipschitz where the run goes
    #[arg(long, value_name = "C", value_parser = constant, allow_negative_numbers = true)]
    lipschitz: Option<f64>,
    /// Some minimizer of f lies within this distance of 0
    #[arg(long, value_name = "R", value_parser = constant, allow_negative_numbers = true)]
    radius: Option<f64>,
}

impl CertificateFlags {
    pub fn add_to(&self, options: &mut Options) -> anyhow::Result<()> {
        if let Some((convexity, smoothness)) = self.convexity.zip(self.smoothness) {
            ensure!(convexity <= smoothness, "--convexity {convexity} is above --smoothness {smoothness}");
        }
        options.block = self.block.map(|block| block as usize);
        let class = &mut options.function_class;
        (class.convexity, class.smoothness) = (self.convexity, self.smoothness);
        (class.lipschitz, class.radius) = (self.lipschitz, self.radius);
        Ok(())
    }
}

fn constant(text: &str) -> anyhow::Result<f64> {
    let value: f64 = text.parse()?;
    ensure!(value.is_finite() && value >= 0.0, "give a finite number that is not negative");
    Ok(value)
}
