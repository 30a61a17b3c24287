//! Text to syntax: a lexer, and a parser by recursive descent.

mod characters;
mod cures;
pub mod cursor;
mod expressions;
mod items;
pub mod lexer;
mod statements;
pub mod syntax;
