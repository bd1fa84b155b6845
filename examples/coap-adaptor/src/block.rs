//! The value of a Block1 or Block2 option. coap-lite's own stops at block 4,095.

#[derive(Clone, Copy)]
pub(crate) struct Block {
    number: u32,
    pub(crate) more: bool,
    exponent: u32,
}

impl Block {
    /// The first block of 1,024 bytes, the largest size.
    pub(crate) const FIRST: Self = Self {
        number: 0,
        more: false,
        exponent: 6,
    };

    /// `None` for the reserved size.
    pub(crate) fn from_option(value: u32) -> Option<Self> {
        let block = Self {
            number: value >> 4,
            more: value & 8 != 0,
            exponent: value & 7,
        };
        (block.exponent <= Self::FIRST.exponent).then_some(block)
    }

    pub(crate) fn to_option(self) -> u32 {
        self.number << 4 | u32::from(self.more) << 3 | self.exponent
    }

    pub(crate) fn size(self) -> usize {
        16 << self.exponent
    }

    pub(crate) fn offset(self) -> usize {
        self.number as usize * self.size()
    }

    pub(crate) fn with_more(self, more: bool) -> Self {
        Self { more, ..self }
    }
}
