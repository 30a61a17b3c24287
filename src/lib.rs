pub mod check;
pub mod contract;
pub mod error;
pub mod goal;
pub mod interval;
pub mod model;
pub mod prove;
pub mod search;
pub mod tape;
#[inline]
pub fn knob(name: &str, default: f64) -> f64 {
    static KNOBS: std::sync::OnceLock<Vec<(String, f64)>> = std::sync::OnceLock::new();
    let knobs = KNOBS.get_or_init(|| {
        std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_owned(), v.parse().ok()?))).collect()
    });
    knobs.iter().find(|k| k.0 == name).map_or(default, |k| k.1)
}
