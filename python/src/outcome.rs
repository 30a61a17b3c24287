//! A result, and its forms.

use std::path::PathBuf;

use boxwood::cli::embedded::{self, Drawing};
use pyo3::prelude::*;

use crate::raised;

#[pyclass(frozen)]
pub struct Outcome(pub boxwood::Outcome);

#[pymethods]
impl Outcome {
    #[staticmethod]
    fn open(python: Python<'_>, path: PathBuf) -> PyResult<Self> {
        python.detach(|| embedded::open(&path)).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn from_json(python: Python<'_>, text: &[u8]) -> PyResult<Self> {
        python.detach(|| embedded::from_json(text)).map(Self).map_err(raised)
    }

    fn to_json(&self, python: Python<'_>, is_whole: bool) -> PyResult<Vec<u8>> {
        python.detach(|| embedded::to_json(&self.0, is_whole)).map_err(raised)
    }

    fn save(&self, python: Python<'_>, path: PathBuf) -> PyResult<()> {
        python.detach(|| embedded::save(&self.0, &path, None)).map_err(raised)
    }

    fn summary(&self, python: Python<'_>, advice: &str, width: usize) -> PyResult<Vec<u8>> {
        python.detach(|| embedded::summary(&self.0, advice, width)).map_err(raised)
    }

    fn table(&self, python: Python<'_>) -> PyResult<(Vec<u8>, Vec<Vec<String>>)> {
        python.detach(|| embedded::table(&self.0)).map_err(raised)
    }

    fn columns(&self) -> Vec<String> {
        embedded::columns(&self.0)
    }

    /// As this machine's doubles.
    fn bounds(&self, python: Python<'_>, of_points: bool) -> Vec<u8> {
        python.detach(|| embedded::bounds(&self.0, of_points).flat_map(f64::to_ne_bytes).collect())
    }

    /// The boxes are ordered by status, so this gives each status with its number of them.
    fn runs_of_statuses(&self) -> Vec<(String, usize)> {
        let statuses: Vec<_> = self.0.boxes().map(|found| found.status()).collect();
        statuses.chunk_by(PartialEq::eq).map(|run| (run[0].to_string(), run.len())).collect()
    }

    /// A byte for each box.
    fn at_edge(&self) -> Vec<u8> {
        self.0.boxes().map(|found| found.at_edge().into()).collect()
    }

    fn parameters(&self) -> Vec<Vec<usize>> {
        self.0.boxes().map(|found| found.parameters().to_vec()).collect()
    }

    /// Returns the picture as SVG, and also saves it if there is a `path`.
    fn draw(
        &self,
        python: Python<'_>,
        title: String,
        axes: Option<String>,
        ranges: Vec<String>,
        logarithmic: Vec<String>,
        path: Option<PathBuf>,
    ) -> PyResult<Vec<u8>> {
        let drawing = Drawing { title, axes, ranges, logarithmic };
        let draw = || {
            path.map_or(Ok(()), |path| drawing.save(&self.0, &path))?;
            drawing.svg(&self.0)
        };
        python.detach(draw).map_err(raised)
    }
}
