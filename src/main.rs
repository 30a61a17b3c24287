//! The `boxwood` program.

fn main() {
    boxwood::cli::main()
}
