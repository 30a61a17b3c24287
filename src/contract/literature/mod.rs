//! The papers' other tools. `--tools` can ask for them; few pay by default, as docs/tools.md shows.

pub mod consistency;
pub mod exclusion;
pub mod expansion;
pub mod first_order;
pub mod groebner;
pub mod preconditioned;
pub mod quadratic;
pub mod slopes;
