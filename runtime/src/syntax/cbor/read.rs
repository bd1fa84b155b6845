//! Reading CBOR. It borrows from the payload, and checks each length against what is left.

use super::{
    ARRAY, BREAK, BYTES, DATE_TAG, DECIMAL_TAG, DOUBLE, EPOCH_TAG, FALSE, HALF, INDEFINITE, MAJOR,
    MAP, NEGATIVE, SELF_DESCRIBED_TAG, SINGLE, TAG, TEXT, TRUE, UNSIGNED,
};
use crate::syntax::decimal::Number;
use crate::syntax::float::Float;
use crate::syntax::{Kind, MAX_NESTING, Token};
use crate::{Bytes, ErrorKind, tuning};

/// A string's contents.
#[inline]
pub(crate) fn contents<'de>(string: &Token<'de>) -> Bytes<'de> {
    match string.is_encoded {
        false => Bytes::new(string.raw),
        true => Bytes::encoded(string.raw, |raw, _| {
            let (mut cbor, mut piece) = (Decoder::new(raw, 0), Token::default());
            let found = cbor.leaf(&mut piece);
            (piece.raw, found.map_or(raw.len(), |()| cbor.offset()))
        }),
    }
}

/// A number times ten to the `scale`, as a whole number.
pub(crate) fn scaled(token: &Token<'_>, scale: u8) -> Result<Number, ErrorKind> {
    let (negative, magnitude) = match token.kind {
        Kind::Single => return Float::Single(f32::from_bits(token.number as u32)).scaled(scale),
        Kind::Double => return Float::Double(f64::from_bits(token.number)).scaled(scale),
        Kind::Unsigned => (false, token.number),
        Kind::Negative => (
            true,
            token.number.checked_add(1).ok_or(ErrorKind::Overflow)?,
        ),
        _ => return Err(ErrorKind::WrongType),
    };
    let mut number = Number::new(negative, magnitude, token.exponent.into());
    number.scale(scale).map(|()| number)
}

/// How many items or pairs an array or a map has left.
#[derive(Clone, Copy, Default)]
pub(crate) struct Length(usize);

impl Length {
    pub(crate) const ONE: Self = Self(1);
}

/// It stays above any definite length, however many items are counted off it.
const UNTIL_BREAK: usize = usize::MAX;

/// After an error, `offset` is that of the head at fault.
#[derive(Clone, Copy)]
pub(crate) struct Decoder<'de> {
    payload: &'de [u8],
    offset: usize,
}

impl<'de> Decoder<'de> {
    #[inline]
    pub(crate) fn new(payload: &'de [u8], offset: usize) -> Self {
        Self { payload, offset }
    }

    #[inline]
    pub(crate) fn offset(&self) -> usize {
        self.offset
    }

    #[inline]
    pub(crate) fn move_to(&mut self, offset: usize) {
        self.offset = offset;
    }

    /// Takes the next byte, if it is one that `fits`.
    #[inline]
    pub(crate) fn byte_if(&mut self, fits: impl FnOnce(u8) -> bool) -> Option<u8> {
        let byte = self
            .payload
            .get(self.offset)
            .copied()
            .filter(|&it| fits(it))?;
        self.offset += 1;
        Some(byte)
    }

    #[inline]
    fn skip(&mut self, byte: u8) -> bool {
        self.byte_if(|next| next == byte).is_some()
    }

    /// The next item's major type, past any tags that change nothing.
    #[inline]
    pub(crate) fn peek(&mut self) -> Result<u8, ErrorKind> {
        match self.payload.get(self.offset) {
            Some(first) if first & MAJOR != TAG => Ok(first & MAJOR),
            _ => self.on_copy(Self::peek_past_tags),
        }
    }

    #[cold]
    fn peek_past_tags(&mut self) -> Result<u8, ErrorKind> {
        loop {
            let (first, mut ahead) = (self.payload.get(self.offset), *self);
            let major = first.ok_or(ErrorKind::Truncated)? & MAJOR;
            if major != TAG || ahead.head()?.1 != SELF_DESCRIBED_TAG {
                return Ok(major);
            }
            *self = ahead;
        }
    }

    /// Takes a rare step on a copy, so that this decoder can stay in registers.
    #[inline]
    pub(crate) fn on_copy<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        let mut copy = *self;
        let result = step(&mut copy);
        self.offset = copy.offset;
        result
    }

    /// Reads a head's first byte and its argument.
    #[inline]
    pub(crate) fn head(&mut self) -> Result<(u8, u64), ErrorKind> {
        let first = *self.payload.get(self.offset).ok_or(ErrorKind::Truncated)?;
        let rest = self.payload.get(self.offset + 1..).unwrap_or_default();
        let (argument, width) = match first & !MAJOR {
            small @ ..24 => (small.into(), 0),
            size @ 24..28 => tuning::sized_number(size - 24, rest).ok_or(ErrorKind::Truncated)?,
            _ => return Err(ErrorKind::Syntax),
        };
        self.offset += 1 + width;
        Ok((first, argument))
    }

    /// Reads a text string of under 24 bytes, if one is next.
    #[inline]
    pub(crate) fn short_text(&mut self) -> Option<&'de [u8]> {
        let first = usize::from(*self.payload.get(self.offset)?);
        let len = Some(first.wrapping_sub(TEXT.into())).filter(|&len| len < 24)?;
        let end = self.offset + 1 + len;
        let text = self.payload.get(self.offset + 1..end)?;
        self.offset = end;
        Some(text)
    }

    /// Reads an integer of up to 32 bits and a sign, if one is next.
    #[inline]
    pub(crate) fn small_number(&mut self) -> Option<i64> {
        let first = *self.payload.get(self.offset)?;
        let rest = self.payload.get(self.offset + 1..)?;
        let (argument, width) = match first & !NEGATIVE {
            small @ ..24 => (small.into(), 0),
            size @ 24..27 => tuning::sized_number(size - 24, rest)?,
            _ => return None,
        };
        self.offset += 1 + width;
        // A negative integer is its argument with every bit flipped.
        Some(argument.cast_signed() ^ -i64::from(first >= NEGATIVE))
    }

    /// Opens an array or a map.
    #[inline]
    pub(crate) fn open(&mut self, major: u8) -> Result<Length, ErrorKind> {
        match self.byte_if(|first| first.wrapping_sub(major) < 24) {
            Some(first) => Ok(Length((first - major).into())),
            None => self.on_copy(|cbor| cbor.open_any(major)),
        }
    }

    #[cold]
    fn open_any(&mut self, major: u8) -> Result<Length, ErrorKind> {
        if self.peek()? != major {
            return Err(ErrorKind::Syntax);
        } else if self.skip(major | INDEFINITE) {
            return Ok(Length(UNTIL_BREAK));
        }
        let mut ahead = *self;
        let count = ahead.head()?.1;
        if count > (ahead.payload.len() - ahead.offset) as u64 {
            return Err(ErrorKind::Truncated);
        }
        *self = ahead;
        Ok(Length(count as usize))
    }

    /// Says whether an array has another item, or a map another pair.
    #[inline]
    pub(crate) fn more(&mut self, length: &mut Length) -> bool {
        let Some(left) = length.0.checked_sub(1) else {
            return false;
        };
        length.0 = left;
        left.cast_signed() >= 0 || !self.skip(BREAK)
    }

    /// Reads any item.
    #[inline(always)]
    pub(crate) fn item(&mut self, item: &mut Token<'de>) -> Result<(), ErrorKind> {
        match self.common_item(item) {
            Some(()) => Ok(()),
            None => self.on_copy(|cbor| cbor.rare_item().map(|rare| *item = rare)),
        }
    }

    /// Reads any item, where speed does not matter.
    pub(crate) fn rare_item(&mut self) -> Result<Token<'de>, ErrorKind> {
        self.item_within(MAX_NESTING)
    }

    /// Reads an item that has no others inside it, if a whole one is next.
    #[inline(always)]
    fn common_item(&mut self, item: &mut Token<'de>) -> Option<()> {
        let (mut start, mut ahead) = (self.offset, *self);
        let (first, mut number) = ahead.head().ok()?;
        let kind = match first {
            UNSIGNED..NEGATIVE => Kind::Unsigned,
            NEGATIVE..BYTES => Kind::Negative,
            BYTES..ARRAY => {
                start = ahead.offset;
                ahead.offset = start.checked_add(number.try_into().ok()?)?;
                if first < TEXT {
                    Kind::Bytes
                } else {
                    Kind::Text
                }
            }
            DOUBLE => Kind::Double,
            SINGLE => Kind::Single,
            FALSE | TRUE => {
                number &= 1;
                Kind::Boolean
            }
            _ => return None,
        };
        let raw = self.payload.get(start..ahead.offset)?;
        self.offset = ahead.offset;
        *item = Token::new(kind, number, raw);
        Some(())
    }

    /// Reads an item that has no others inside it, out of line.
    #[inline(never)]
    fn leaf(&mut self, item: &mut Token<'de>) -> Option<()> {
        self.common_item(item)
    }

    #[cold]
    fn item_within(&mut self, levels: u8) -> Result<Token<'de>, ErrorKind> {
        let major = self.peek()?;
        let (start, mut item) = (self.offset, Token::default());
        if self.leaf(&mut item).is_some() {
            return Ok(item);
        }
        let deeper = levels.checked_sub(1).ok_or(ErrorKind::TooDeep);
        match major {
            BYTES | TEXT => return self.pieces(major),
            ARRAY | MAP => {
                let (deeper, mut length) = (deeper?, self.open(major)?);
                while self.more(&mut length) {
                    self.item_within(deeper)?;
                    if major == MAP {
                        self.item_within(deeper)?;
                    }
                }
            }
            TAG => {
                let (deeper, tag) = (deeper?, self.head()?.1);
                let mut contents = *self;
                item = self.item_within(deeper)?;
                let is_number = !matches!(item.kind, Kind::Bytes | Kind::Text | Kind::Boolean);
                match tag {
                    DATE_TAG if item.kind == Kind::Text => item.is_time = true,
                    EPOCH_TAG if is_number => item.is_time = true,
                    DECIMAL_TAG if contents.decimal(&mut item).is_some() => {}
                    _ => item = Token::bare(item.raw),
                }
                return Ok(item);
            }
            _ => {
                if let (HALF, bits) = self.head()? {
                    (item.kind, item.number) = (Kind::Single, widen_half(bits as u32).into());
                }
            }
        }
        item.raw = self.since(start);
        Ok(item)
    }

    fn since(&self, start: usize) -> &'de [u8] {
        self.payload.get(start..self.offset).unwrap_or_default()
    }

    /// Reads a string of indefinite length. One of definite length is only here if it is faulty.
    fn pieces(&mut self, major: u8) -> Result<Token<'de>, ErrorKind> {
        let is_open = self.skip(major | INDEFINITE);
        let kind = if major == TEXT {
            Kind::Text
        } else {
            Kind::Bytes
        };
        let (start, mut string) = (self.offset, Token::new(kind, 0, &[]));
        while !(is_open && self.skip(BREAK)) {
            if { *self }.head()?.0 & MAJOR != major {
                return Err(ErrorKind::Syntax);
            }
            self.leaf(&mut Token::default())
                .ok_or(ErrorKind::Truncated)?;
            string.raw = self.since(start);
        }
        string.is_encoded = true;
        Ok(string)
    }

    /// Reads `[exponent, mantissa]` into a token.
    fn decimal(&mut self, token: &mut Token<'_>) -> Option<()> {
        let mut length = self.open(ARRAY).ok()?;
        let mut next = || {
            let item = self.more(&mut length).then(|| self.item_within(0))?.ok()?;
            matches!(item.kind, Kind::Unsigned | Kind::Negative).then_some((item.kind, item.number))
        };
        let ((sign, size), mantissa) = (next()?, next()?);
        // Far beyond any type, every exponent acts alike.
        let size = size.min(i16::MAX as u64) as i16;
        token.exponent = if sign == Kind::Negative { !size } else { size };
        (token.kind, token.number) = mantissa;
        (!self.more(&mut length)).then_some(())
    }

    /// Checks that nothing is left.
    #[inline]
    pub(crate) fn end(&self) -> Result<(), ErrorKind> {
        match self.offset == self.payload.len() {
            true => Ok(()),
            false => Err(ErrorKind::TrailingBytes),
        }
    }
}

/// The bits of the `f32` that equals a half float.
fn widen_half(bits: u32) -> u32 {
    let (sign, exponent, mantissa) = ((bits & 0x8000) << 16, bits >> 10 & 0x1F, bits & 0x3FF);
    sign | match exponent {
        0 if mantissa == 0 => 0,
        // A subnormal half is a normal single, once its first 1 is moved up and made implicit.
        0 => {
            let shift = mantissa.leading_zeros() - 21;
            (113 - shift) << 23 | (mantissa << shift & 0x3FF) << 13
        }
        0x1F => 0xFF << 23 | mantissa << 13,
        _ => (exponent + 112) << 23 | mantissa << 13,
    }
}
