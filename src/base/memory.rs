//! Notices that memory is running out while there is still enough to print an answer.

/// The share of the address space, in percent, at which a run under `ulimit -v` stops.
const ADDRESS_SPACE_SHARE: u64 = 90;

pub(crate) struct Memory {
    /// In resident bytes.
    limit: Option<u64>,
    address_space: Option<u64>,
}

impl Memory {
    pub(crate) fn new(limit: Option<u64>) -> Self {
        Self { limit, address_space: address_space_limit() }
    }

    pub(crate) fn is_limited(&self) -> bool {
        self.limit.or(self.address_space).is_some()
    }

    /// The limit that has been reached, if one has.
    pub(crate) fn exhausted(&self) -> Option<u64> {
        self.limit.or(self.address_space)?;
        let used = memory_stats::memory_stats()?;
        let resident = self.limit.filter(|&limit| used.physical_mem as u64 > limit);
        let is_close = |&limit: &u64| used.virtual_mem as u64 > limit / 100 * ADDRESS_SPACE_SHARE;
        resident.or(self.address_space.filter(is_close))
    }
}

/// Only Linux tells without `unsafe`.
fn address_space_limit() -> Option<u64> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    limits.split_once("Max address space")?.1.split_whitespace().next()?.parse().ok()
}
