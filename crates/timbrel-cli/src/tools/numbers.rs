//! Numbers on the command line.

/// A parser for numbers from `lowest` to `highest`.
pub(super) fn between(lowest: f64, highest: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| (lowest..=highest).contains(number));
        number.ok_or_else(|| format!("expected a number from {lowest} to {highest}"))
    }
}
