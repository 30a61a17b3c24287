//! The reader of the Minibex language.

mod lowering;
#[cfg(test)]
pub mod parsed;
mod reading;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use lowering::scope;
use reading::cursor::Cursor;
use reading::lexer::{self, Kind};
use reading::syntax::Item;

use super::Model;
use super::input::limits;
use super::input::remark::{Checked, Remark};
use super::problem::Problem;
use crate::budget::{self, Budget, Exceeded};
use crate::error::{Error, printable};
use crate::interval::decimal::Decimal;

/// More warnings than this say nothing new.
const MOST_WARNINGS: usize = 20;

pub fn load(name: &str, text: &str, settings: &[(String, String)]) -> Result<Model, Error> {
    // The settings follow the text, each on a line, so that one offset can point into either.
    let mut whole = Cow::Borrowed(text);
    let mut spans = Vec::new();
    for (constant, value) in settings {
        whole.to_mut().push_str(&format!("\n--set {constant}="));
        spans.push((constant.as_str(), whole.len()..whole.len() + value.len()));
        whole.to_mut().push_str(value);
    }
    let render = |remark: Remark| {
        let setting = spans.iter().find(|(_, value)| remark.at as usize <= value.end);
        match setting.filter(|_| remark.at as usize > text.len()) {
            Some((constant, _)) => remark.render_in_option(&format!("--set {constant}"), &whole),
            None => remark.render(name, &whole),
        }
    };
    let budget = Budget::current();
    let work = || {
        budget.iter().for_each(Budget::adopt);
        let built = budget::require(|| build(&whole, text.len(), &spans));
        let (problem, fingerprint, warnings) = match built {
            Ok(Ok(parts)) => parts,
            Ok(Err(Failure::Fault(remark))) => return Err(Error::input(render(remark))),
            Ok(Err(Failure::Stopped(exceeded))) | Err(exceeded) => return Err(unfinished(name, exceeded)),
        };
        Ok(Model {
            problem,
            fingerprint,
            settings: settings.iter().map(|(constant, value)| format!("{constant}={value}")).collect(),
            warnings: warnings.into_iter().take(MOST_WARNINGS).map(render).collect(),
        })
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(limits::STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.map_err(|error| Error::machine(format!("cannot start a thread: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Why a text gave no model.
enum Failure {
    Fault(Remark),
    Stopped(Exceeded),
}

impl From<Remark> for Failure {
    fn from(remark: Remark) -> Self {
        Self::Fault(remark)
    }
}

fn unfinished(name: &str, exceeded: Exceeded) -> Error {
    let (cause, cure) = match exceeded {
        Exceeded::Time => ("the run was stopped", "allow it more time"),
        Exceeded::Memory => ("out of memory", "allow more with --max-memory"),
    };
    Error::machine(format!("{cause} while {} was being read, too early for any result; {cure}", printable(name)))
}

fn cursor(whole: &str, span: std::ops::Range<usize>) -> Checked<Cursor<'_>> {
    let start = span.start as u32;
    let mut tokens = lexer::tokens(&whole[span]).map_err(|remark| Remark { at: remark.at + start, ..remark })?;
    tokens.iter_mut().for_each(|token| token.at += start);
    Ok(Cursor::new(tokens))
}

fn build(
    whole: &str,
    length: usize,
    settings: &[(&str, std::ops::Range<usize>)],
) -> Result<(Problem, String, Vec<Remark>), Failure> {
    let mut file = cursor(whole, 0..length)?;
    let mut items = file.file()?;
    for (name, span) in settings {
        let named = items.iter_mut().find_map(|item| match item {
            Item::Constant(declaration) if declaration.name.text == *name => Some(declaration),
            _ => None,
        });
        let Some(declaration) = named else {
            let (at, message) = ((span.start - name.len() - 1) as u32, format!("the model has no constant `{name}`"));
            return Err(Remark { at, message }.into());
        };
        let mut value = cursor(whole, span.clone())?;
        declaration.value = Some(value.expression()?);
        if value.peek().kind != Kind::End {
            value.expected::<()>("the end of the value")?;
        }
        file.tokens.push(lexer::Token { kind: Kind::Name, at: 0, text: declaration.name.text });
        file.tokens.extend(value.tokens);
    }
    let fingerprint = fingerprint(&file);
    let mut warnings = std::mem::take(&mut file.warnings);
    drop(file);
    let (mut scope, mut problem) = (scope::Scope::new(whole), Problem::default());
    match budget::require(|| scope.lower(&items, &mut problem)) {
        Ok(lowered) => lowered?,
        Err(exceeded) => problem = scope.outline(&items, problem).ok_or(Failure::Stopped(exceeded))?,
    }
    warnings.append(&mut scope.warnings);
    warnings.sort_by_key(|remark| remark.at);
    Ok((problem, fingerprint, warnings))
}

/// FNV-1a of the tokens. Saved results carry it, so it must never change.
fn fingerprint(file: &Cursor<'_>) -> String {
    let mut hash: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
    for token in &file.tokens {
        budget::step();
        let canonical = match token.kind {
            Kind::Symbol(symbol) => symbol.to_string(),
            Kind::Number => Decimal::parse(token.text).map_or_else(|| token.text.to_owned(), |number| number.text()),
            Kind::Name if file.declared.contains(token.text) => token.text.to_owned(),
            _ => token.text.to_lowercase(),
        };
        for byte in canonical.bytes().chain([0]) {
            hash = (hash ^ u128::from(byte)).wrapping_mul((1 << 88) + 0x13b);
        }
    }
    format!("{hash:032x}")
}
