//! The hash by which a result knows its model. Saved results carry it, so it must never change.

const FNV_OFFSET_BASIS: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
const FNV_PRIME: u128 = (1 << 88) + 0x13b;

/// FNV-1a.
#[derive(Clone, Copy)]
pub struct Fingerprint(u128);

impl Fingerprint {
    pub fn new() -> Self {
        Self(FNV_OFFSET_BASIS)
    }

    pub fn add(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = (self.0 ^ u128::from(byte)).wrapping_mul(FNV_PRIME);
        }
    }

    pub fn text(self) -> String {
        format!("{:032x}", self.0)
    }
}
