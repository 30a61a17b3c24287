//! A device that has passed the self-test.

use std::sync::OnceLock;

use super::connection::Connection;
use super::identity::Identity;
use super::kernels::PRELUDE;
use super::round::CommonKernels;
use super::self_test;
use super::trouble::{Trouble, guarded};

/// Only `open` can make one, and an `Engine` needs one: so no box goes to a device that is untested.
pub struct Context {
    pub identity: Identity,
    connection: Connection,
    common_kernels: OnceLock<Result<CommonKernels, Trouble>>,
}

impl Context {
    /// Opens the adapter, and trusts it only once its arithmetic has passed the self-test.
    pub(super) fn open(adapter: &wgpu::Adapter, identity: &Identity) -> Result<Self, Trouble> {
        guarded(|| {
            let connection = Connection::open(adapter)?;
            self_test::run(&connection, PRELUDE)?;
            Ok(Self { identity: identity.clone(), connection, common_kernels: OnceLock::new() })
        })
    }

    pub(super) fn connection(&self) -> &Connection {
        &self.connection
    }

    /// They are compiled when first asked for.
    pub(super) fn common_kernels(&self) -> Result<CommonKernels, Trouble> {
        self.common_kernels.get_or_init(|| CommonKernels::compile(&self.connection)).clone()
    }
}
