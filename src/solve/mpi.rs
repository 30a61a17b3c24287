//! The processes of an MPI job.

use std::time::Duration;

use mpi::datatype::PartitionMut;
use mpi::environment::Universe;
use mpi::request::{Request, Scope, scope};
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

use super::ranks::Peers;
use crate::error::Error;

/// MPI counts in 32 bits, so a long message goes in pieces, the last of them shorter than this.
const PIECE: usize = 1 << 26;
/// MPI's own waits spin, and would take a core from the workers.
const NAP: Duration = Duration::from_micros(400);

pub struct Job(Universe);

impl Job {
    /// All calls must then come from this thread.
    pub fn join() -> Result<Self, Error> {
        let universe = mpi::initialize_with_threading(mpi::Threading::Funneled);
        universe.map(|(universe, _)| Self(universe)).ok_or_else(|| Error::machine("MPI did not start"))
    }
}

fn await_quietly<'a, D: ?Sized, S: Scope<'a>>(mut request: Request<'a, D, S>) {
    for attempt in 0.. {
        let Err(pending) = request.test() else { return };
        request = pending;
        if attempt % 8 == 7 {
            std::thread::sleep(NAP);
        }
    }
}

impl Peers for Job {
    fn rank(&self) -> usize {
        self.0.world().rank() as usize
    }

    fn size(&self) -> usize {
        self.0.world().size() as usize
    }

    fn exchange(&mut self, own: &[u8], lengths: &[usize]) -> Vec<u8> {
        let counts: Vec<i32> = lengths.iter().map(|&length| length as i32).collect();
        let starts: Vec<i32> = counts.iter().scan(0, |end, count| Some(std::mem::replace(end, *end + count))).collect();
        let mut all = vec![0u8; lengths.iter().sum()];
        // An empty slice has an address that Open MPI takes for its mark "in place".
        let padded = [own, &[0]].concat();
        let mut parts = PartitionMut::new(&mut all[..], counts, starts);
        scope(|scope| {
            await_quietly(self.0.world().immediate_all_gather_varcount_into(scope, &padded[..own.len()], &mut parts))
        });
        all
    }

    fn send(&mut self, to: usize, bytes: &[u8]) {
        for start in (0..=bytes.len()).step_by(PIECE) {
            self.0.world().process_at_rank(to as i32).send(&bytes[start..bytes.len().min(start + PIECE)]);
        }
    }

    fn receive(&mut self, from: usize) -> Vec<u8> {
        let world = self.0.world();
        let mut bytes = Vec::new();
        loop {
            while world.process_at_rank(from as i32).immediate_probe().is_none() {
                std::thread::sleep(NAP / 4);
            }
            let (piece, _) = world.process_at_rank(from as i32).receive_vec::<u8>();
            bytes.extend_from_slice(&piece);
            if piece.len() < PIECE {
                return bytes;
            }
        }
    }
}
