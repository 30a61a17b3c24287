//! A device that has passed the self-test.

use super::buffers::BufferBytes;
use super::cells::Backing;
use super::connection::Connection;
use super::identity::Identity;
use super::kernels::PRELUDE;
use super::self_test;
use super::trouble::{Trouble, guarded};

const DISCRETE_ROOM: u64 = 1 << 30;
const SHARED_ROOM: u64 = 1 << 28;

/// Only `open` can make one, and an `Engine` needs one: so no box goes to a device that is untested.
pub struct Context {
    pub identity: Identity,
    connection: Connection,
    /// The most that a search may take.
    pub(super) room: BufferBytes,
}

impl Context {
    /// Opens the adapter, and trusts it only once its arithmetic has passed the self-test.
    pub(super) fn open(adapter: &wgpu::Adapter, identity: &Identity) -> Result<Self, Trouble> {
        guarded(|| {
            let connection = Connection::open(adapter)?;
            self_test::run(&connection, PRELUDE)?;
            Ok(Self { identity: identity.clone(), room: room_on(adapter, connection.backing), connection })
        })
    }

    pub(super) fn connection(&self) -> &Connection {
        &self.connection
    }
}

/// No interface tells how much memory a device has. One that has none of its own takes it from the search.
fn room_on(adapter: &wgpu::Adapter, backing: Backing) -> BufferBytes {
    let is_discrete = adapter.get_info().device_type == wgpu::DeviceType::DiscreteGpu;
    let most = if is_discrete { DISCRETE_ROOM } else { SHARED_ROOM };
    let [records, cells] = [Backing::Buffer, backing].map(|own| own.most_bytes(&adapter.limits()).min(most) as usize);
    BufferBytes { records, cells }
}
