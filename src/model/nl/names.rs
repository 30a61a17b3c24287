//! The names in the `.col` and `.row` files beside a model, a line each.

use std::fs::File;
use std::path::Path;

use super::header::Header;
use crate::error::{Error, printable};
use crate::model::input::remark::is_line_end;
use crate::model::input::{self, encoding};

pub struct Names {
    pub variables: Vec<String>,
    /// Of the constraints and then the objectives, as far as they are known.
    rows: Vec<String>,
}

/// `None` if there is no such file.
fn lines(path: &Path) -> Result<Option<Vec<String>>, Error> {
    if !path.is_file() {
        return Ok(None);
    }
    let text = encoding::decode(&input::read(&path.display().to_string(), File::open(path))?);
    let lines = text.trim_start_matches('\u{feff}').split(is_line_end).map(str::trim).filter(|line| !line.is_empty());
    Ok(Some(lines.map(printable).collect()))
}

impl Names {
    /// Without such files, the variables are `v0`, `v1` and so on, as in the model's own file.
    pub fn beside(model: Option<&Path>, header: &Header) -> Result<Self, Error> {
        let mut names = Self { variables: (0..header.variables).map(|j| format!("v{j}")).collect(), rows: Vec::new() };
        let Some(model) = model else { return Ok(names) };
        let columns = model.with_extension("col");
        if let Some(mut variables) = lines(&columns)? {
            // AMPL lists the defined variables too.
            if !(header.variables..=header.variables + header.defined_variables).contains(&variables.len()) {
                return Err(Error::input(printable(&format!(
                    "{} has {} names, but the model has {} variables; write it again, or remove it",
                    columns.display(),
                    variables.len(),
                    header.variables
                ))));
            }
            variables.truncate(header.variables);
            names.variables = variables;
        }
        names.rows = lines(&model.with_extension("row"))?.unwrap_or_default();
        Ok(names)
    }

    /// `row` counts through the constraints and then the objectives.
    pub fn of_row(&self, row: usize) -> Option<&str> {
        self.rows.get(row).map(String::as_str)
    }
}
