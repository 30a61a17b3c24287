//! The models in `problems/`, built into the program.

use std::io::Write;

use super::{FINISHED, print};
use crate::error::{Error, printable};

macro_rules! built_in {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("../../problems/", $name, ".mbx")))),*]
    };
}

const PROBLEMS: &[(&str, &str)] = built_in! {
    "broyden12" "broyden16" "camel" "circles" "controller" "duopoly" "economy" "estimation" "griewank" "hippopede"
    "kinematics" "localisation" "neuron" "planar3r" "planar3r-wide" "planar5r" "puma6" "puma8" "queue" "return"
    "rheinboldt" "stability" "workspace"
};

pub fn find(name: &str) -> Option<&'static str> {
    PROBLEMS.iter().find(|problem| problem.0 == name).map(|problem| problem.1)
}

pub fn run(name: Option<&str>) -> Result<i32, Error> {
    let missing =
        |name| Error::input(format!("there is no problem `{}`; `boxwood problems` lists them", printable(name)));
    let text = name.map(|name| find(name).ok_or_else(|| missing(name))).transpose()?;
    print(|out| match text {
        Some(text) => out.write_all(text.as_bytes()),
        None => PROBLEMS.iter().try_for_each(|(name, text)| {
            writeln!(out, "{name:14}{}", text.lines().next().unwrap_or_default().trim_start_matches("//"))
        }),
    })?;
    Ok(FINISHED)
}
