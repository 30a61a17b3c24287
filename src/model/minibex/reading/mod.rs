//! Text to syntax: a lexer, and a parser by recursive descent.

pub mod cursor;
mod expressions;
mod items;
pub mod lexer;
mod statements;
pub mod syntax;
