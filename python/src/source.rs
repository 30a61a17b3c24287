//! A model's text or file, and what can be done with it.

use std::ops::ControlFlow;
use std::path::PathBuf;

use boxwood::Progress;
use boxwood::cli::embedded;
use pyo3::prelude::*;

use crate::outcome::Outcome;
use crate::raised;

#[pyclass(frozen)]
pub struct Source(embedded::Source);

#[pyclass(frozen, get_all)]
pub struct Report {
    outcome: Py<Outcome>,
    warnings: Vec<String>,
    cause: String,
    next: Option<(&'static str, &'static str, Option<String>)>,
    /// What the watcher raised first, and so stopped the search with. Ctrl-C is raised there too.
    interruption: Option<Py<PyAny>>,
}

/// Whether the watcher asks for a stop.
fn consult(watcher: &Py<PyAny>, progress: &Progress) -> PyResult<bool> {
    let &Progress { elapsed, done, boxes, proved, objective, gpu, .. } = progress;
    Python::attach(|python| {
        python.check_signals()?;
        let objective = objective.map(|[lower, upper]| (lower, upper));
        watcher.call1(python, (elapsed.as_secs_f64(), done, boxes, proved, objective, gpu))?.is_truthy(python)
    })
}

#[pymethods]
impl Source {
    #[staticmethod]
    fn of_text(text: &str) -> Self {
        Self(embedded::Source::of_text(text))
    }

    #[staticmethod]
    fn open(python: Python<'_>, path: PathBuf) -> PyResult<Self> {
        python.detach(|| embedded::Source::open(&path)).map(Self).map_err(raised)
    }

    fn with_settings(&self, python: Python<'_>, settings: Vec<String>) -> PyResult<Self> {
        python.detach(|| self.0.with_settings(&settings)).map(Self).map_err(raised)
    }

    fn solve(
        &self,
        python: Python<'_>,
        keywords: Vec<(String, Option<String>)>,
        earlier: Option<&Outcome>,
        watcher: Py<PyAny>,
    ) -> PyResult<Report> {
        let mut interruption = None;
        let follow = |progress: &Progress| match consult(&watcher, progress) {
            Ok(false) => ControlFlow::Continue(()),
            Ok(true) => ControlFlow::Break(()),
            Err(error) => {
                interruption.get_or_insert(error);
                ControlFlow::Break(())
            }
        };
        let report = python.detach(|| self.0.solve(&keywords, earlier.map(|earlier| earlier.0.clone()), follow));
        match report {
            Ok(embedded::Report { outcome, warnings, cause, next }) => Ok(Report {
                outcome: Py::new(python, Outcome(outcome))?,
                warnings,
                cause,
                next,
                interruption: interruption.map(|error| error.into_value(python).into_any()),
            }),
            Err(error) => Err(interruption.unwrap_or_else(|| raised(error))),
        }
    }

    fn check(&self, python: Python<'_>, outcome: &Outcome) -> PyResult<[Vec<String>; 3]> {
        python.detach(|| self.0.check(&outcome.0)).map_err(raised)
    }

    fn save(&self, python: Python<'_>, outcome: &Outcome, path: PathBuf) -> PyResult<()> {
        python.detach(|| embedded::save(&outcome.0, &path, Some(&self.0))).map_err(raised)
    }
}
