//! What a device says about itself.

use serde::{Deserialize, Serialize};

use crate::error::printable;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Identity {
    pub name: String,
    /// The PCI identifier.
    pub vendor: u32,
    pub backend: String,
    pub driver: String,
    pub version: String,
    /// Whether it runs on the CPU.
    pub software: bool,
}

impl Identity {
    pub(super) fn of(adapter: &wgpu::Adapter) -> Self {
        let info = adapter.get_info();
        Self {
            name: printable(&info.name),
            vendor: info.vendor,
            backend: info.backend.to_string(),
            driver: printable(&info.driver),
            version: printable(&info.driver_info),
            software: info.device_type == wgpu::DeviceType::Cpu,
        }
    }
}
