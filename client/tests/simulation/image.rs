//! Firmware images. Each byte tells which image it is from.

use lwm2m_client::CHECKPOINT;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Image {
    Good,
    Shorter,
    /// Its signature is wrong.
    Forged,
    /// These two span a checkpoint.
    Long,
    Longer,
}

impl Image {
    pub(crate) const SMALL: [Self; 3] = [Self::Good, Self::Shorter, Self::Forged];
    pub(crate) const LARGE: [Self; 2] = [Self::Long, Self::Longer];

    pub(crate) fn len(self) -> usize {
        match self {
            Self::Good => 320,
            Self::Shorter => 150,
            Self::Forged => 200,
            Self::Long => CHECKPOINT + 3000,
            Self::Longer => CHECKPOINT + 8192,
        }
    }

    fn byte(self, offset: usize) -> u8 {
        0x80 | (self as u8) << 4 | (offset / 16 % 13) as u8
    }

    /// The pattern goes on past the image's end.
    pub(crate) fn bytes(self, range: std::ops::Range<usize>) -> Vec<u8> {
        range.map(|offset| self.byte(offset)).collect()
    }

    /// The image whose first bytes these are. Blocks have 16 bytes or a multiple of that.
    pub(crate) fn begun_by(bytes: &[u8]) -> Option<Self> {
        let mut all = Self::SMALL.into_iter().chain(Self::LARGE);
        all.find(|it| {
            (0..bytes.len())
                .step_by(16)
                .all(|at| bytes[at] == it.byte(at))
        })
    }
}
