//! The program's exit statuses.

#[derive(Clone, Copy)]
pub enum Exit {
    Finished = 0,
    /// A failure of the machine or the program.
    Failed = 1,
    /// A wrong file or command line.
    WrongInput = 2,
    /// Stopped early, with a valid partial result.
    Stopped = 3,
}
