//! Whole numbers at fixed places in a header.

/// Bytes past the end are left out.
#[derive(Clone, Copy)]
pub(crate) struct Fields<'a>(pub(crate) &'a [u8]);

impl Fields<'_> {
    pub(crate) fn little(self, offset: usize, bytes: usize) -> u64 {
        self.0.iter().skip(offset).take(bytes).rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
    }

    pub(crate) fn big(self, offset: usize, bytes: usize) -> u64 {
        self.0.iter().skip(offset).take(bytes).fold(0, |value, &byte| value << 8 | u64::from(byte))
    }
}
