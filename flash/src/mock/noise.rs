//! The bits that a power cut leaves.

/// The generator SplitMix64, whose numbers differ well even for seeds that follow each other.
#[derive(Clone)]
pub(super) struct Noise(u64);

impl Noise {
    pub(super) const fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub(super) fn byte(&mut self) -> u8 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed >> 56) as u8
    }

    pub(super) fn below(&mut self, bound: usize) -> usize {
        usize::from(self.byte()) % bound
    }

    /// One bit in about 32 bytes, so that much of a page stays as it was.
    pub(super) fn rare_bits(&mut self) -> u8 {
        1_u8.checked_shl(self.byte().into()).unwrap_or(0)
    }
}
