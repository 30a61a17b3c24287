//! `boxwood solve`.

use std::ops::ControlFlow;

use super::arguments::Solve;
use super::{FINISHED, STOPPED, print, remark};
use crate::report::{json, summary};
use crate::solve::{self, Hooks};
use crate::{Error, Model, Progress};

pub fn run(arguments: &Solve) -> Result<i32, Error> {
    let model = match arguments.file.to_str() {
        Some("-") => Model::read("standard input", Ok(std::io::stdin().lock()), &[])?,
        _ => Model::open(&arguments.file)?,
    };
    model.warnings().iter().for_each(|warning| remark("warning", warning));
    let mut watch = |_: &Progress| ControlFlow::Continue(());
    let outcome = solve::run(&model, &arguments.options(), Hooks::new(&mut watch))?;
    outcome.warnings().iter().for_each(|warning| remark("warning", warning));
    print(|out| match (arguments.json, arguments.stats) {
        (true, _) => json::write(&outcome, out),
        (false, false) => summary::write(&outcome, out),
        (false, true) => summary::write(&outcome, out).and_then(|()| summary::write_stats(&outcome, out)),
    })?;
    Ok(if outcome.is_complete() { FINISHED } else { STOPPED })
}
