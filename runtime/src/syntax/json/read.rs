//! The JSON tokenizer. It borrows from the payload and never allocates.

use core::num::NonZero;

use super::string::{contents, split_escape};
use crate::syntax::decimal::Number;
use crate::syntax::{Kind, MAX_NESTING, Token};
use crate::{ErrorKind, tuning};

type Brackets = [u8; 2];
pub(crate) const ARRAY: Brackets = *b"[]";
pub(crate) const OBJECT: Brackets = *b"{}";

/// After an error, `offset` is that of the byte at fault.
#[derive(Clone, Copy)]
pub(crate) struct Tokenizer<'de> {
    text: &'de [u8],
    offset: usize,
}

impl<'de> Tokenizer<'de> {
    #[inline]
    pub(crate) fn new(text: &'de [u8], offset: usize) -> Self {
        Self { text, offset }
    }

    #[inline]
    pub(crate) fn offset(&self) -> usize {
        self.offset
    }

    #[inline]
    pub(crate) fn move_to(&mut self, offset: usize) {
        self.offset = offset;
    }

    #[inline]
    fn rest(&self) -> &'de [u8] {
        self.text.get(self.offset..).unwrap_or_default()
    }

    #[inline]
    fn since(&self, start: usize) -> &'de [u8] {
        self.text.get(start..self.offset).unwrap_or_default()
    }

    /// The next byte that is not white space.
    #[inline]
    pub(crate) fn peek(&mut self) -> Result<u8, ErrorKind> {
        match self.text.get(self.offset) {
            Some(&byte @ b'!'..) => Ok(byte),
            _ => {
                self.offset = skip_white_space(self.text, self.offset);
                match self.text.get(self.offset) {
                    Some(&byte @ b'!'..) => Ok(byte),
                    Some(_) => Err(ErrorKind::Syntax),
                    None => Err(ErrorKind::Truncated),
                }
            }
        }
    }

    /// Takes `byte`, after any white space.
    #[inline]
    fn expect(&mut self, byte: u8) -> Result<(), ErrorKind> {
        if self.text.get(self.offset) != Some(&byte) && self.peek()? != byte {
            return Err(ErrorKind::Syntax);
        }
        self.offset += 1;
        Ok(())
    }

    /// Takes a rare step on a copy, so that this tokenizer can stay in registers.
    #[inline]
    pub(crate) fn on_copy<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        let mut copy = *self;
        let result = step(&mut copy);
        self.offset = copy.offset;
        result
    }

    /// Opens an array or object, and says whether it has a first item.
    #[inline]
    pub(crate) fn open(&mut self, [open, close]: Brackets) -> Result<bool, ErrorKind> {
        self.expect(open)?;
        if self.peek() != Ok(close) {
            return Ok(true);
        }
        self.offset += 1;
        Ok(false)
    }

    /// Ends an item, and says whether another follows.
    #[inline]
    pub(crate) fn more(&mut self, [_, close]: Brackets) -> Result<bool, ErrorKind> {
        let byte = self.peek()?;
        if byte != b',' && byte != close {
            return Err(ErrorKind::Syntax);
        }
        self.offset += 1;
        Ok(byte == b',')
    }

    /// Reads a key and its colon.
    #[inline(always)]
    pub(crate) fn key(&mut self) -> Result<Key, ErrorKind> {
        self.peek()?;
        let (key, len) = match self.text.get(self.offset..).and_then(<[u8]>::first_chunk) {
            Some(&[b'"', only @ b'a'..=b'z', b'"', b':', _]) => (only.into(), 4),
            Some(&[b'"', first @ b'a'..=b'z', second @ b'a'..=b'z', b'"', b':']) => {
                (u32::from(first) << 8 | u32::from(second), 5)
            }
            _ => return self.on_copy(Self::any_key),
        };
        self.offset += len;
        Ok(Key(key))
    }

    /// Reads a key and its colon, where speed does not matter.
    #[cold]
    #[inline(never)]
    pub(crate) fn any_key(&mut self) -> Result<Key, ErrorKind> {
        self.expect(b'"')?;
        let mut key = Key(0);
        contents(&self.string()?).for_each_chunk(|chunk| key = key.with(chunk));
        self.expect(b':').map(|()| key)
    }

    /// Reads from after a string's opening quote. It checks the escapes, but not the UTF-8.
    fn string(&mut self) -> Result<Token<'de>, ErrorKind> {
        let (start, mut is_encoded) = (self.offset, false);
        loop {
            self.offset += tuning::plain_json_len(self.rest());
            match self.text.get(self.offset) {
                Some(b'"') => {
                    let string = Token::new(Kind::Text, 0, self.since(start));
                    self.offset += 1;
                    return Ok(Token {
                        is_encoded,
                        ..string
                    });
                }
                Some(b'\\') => {
                    let escape = self.text.get(self.offset + 1..).and_then(split_escape);
                    self.offset = self.text.len() - escape.ok_or(ErrorKind::InvalidEscape)?.1.len();
                    is_encoded = true;
                }
                Some(_) => return Err(ErrorKind::Syntax),
                None => return Err(ErrorKind::Truncated),
            }
        }
    }

    /// Reads a string that has no escapes, if one is next.
    #[inline]
    pub(crate) fn plain_string(&mut self) -> Option<&'de [u8]> {
        let [b'"', rest @ ..] = self.text.get(self.offset..)? else {
            return None;
        };
        let (text, [b'"', ..]) = rest.split_at_checked(tuning::plain_json_len(rest))? else {
            return None;
        };
        self.offset += text.len() + 2;
        Some(text)
    }

    /// Reads any digits onto the end of `number`, which may wrap, and counts them.
    #[inline]
    fn digits(&mut self, number: &mut u64) -> usize {
        let start = self.offset;
        while let Some(&byte) = self.text.get(self.offset)
            && let digit @ ..10 = u64::from(byte).wrapping_sub(b'0'.into())
        {
            *number = number.wrapping_mul(10).wrapping_add(digit);
            self.offset += 1;
        }
        self.offset - start
    }

    /// Reads a number with no sign and no exponent whose digits surely fit, if one is next.
    #[inline]
    fn short_number(&mut self) -> Option<Token<'de>> {
        let (mut ahead, mut number, mut decimals) = (*self, 0, 0);
        let whole = NonZero::new(ahead.digits(&mut number))?.get();
        if *ahead.text.get(ahead.offset)? == b'.' {
            ahead.offset += 1;
            decimals = NonZero::new(ahead.digits(&mut number))?.get();
        }
        let (b'}' | b',' | ..=b' ', ..20) = (*ahead.text.get(ahead.offset)?, whole + decimals)
        else {
            return None;
        };
        let raw = self.text.get(self.offset..ahead.offset)?;
        self.offset = ahead.offset;
        Some(Token {
            exponent: -(decimals as i16),
            ..Token::new(Kind::Unsigned, number, raw)
        })
    }

    /// Reads a whole number of up to ten digits and a sign, if one is next.
    #[inline]
    pub(crate) fn small_number(&mut self) -> Option<i64> {
        let (mut ahead, mut number) = (*self, 0);
        let is_negative = *self.text.get(self.offset)? == b'-';
        ahead.offset += usize::from(is_negative);
        let (1..=10, b'}' | b',' | ..=b' ') =
            (ahead.digits(&mut number), *ahead.text.get(ahead.offset)?)
        else {
            return None;
        };
        self.offset = ahead.offset;
        let number = number.cast_signed();
        Some(if is_negative { -number } else { number })
    }

    /// Reads a value. An array or an object is checked and passed over.
    #[inline(always)]
    pub(crate) fn value(&mut self, value: &mut Token<'de>) -> Result<(), ErrorKind> {
        if let Some(text) = self.plain_string() {
            *value = Token::new(Kind::Text, 0, text);
        } else if let Some(number) = tuning::shortcut(|| self.short_number()) {
            *value = number;
        } else {
            self.on_copy(|json| json.any_value().map(|any| *value = any))?;
        }
        Ok(())
    }

    /// Reads a value, out of line.
    #[cold]
    pub(crate) fn any_value(&mut self) -> Result<Token<'de>, ErrorKind> {
        self.value_within(MAX_NESTING)
    }

    /// Passes over an array of records, whose fields may nest as deep as when they are read.
    pub(crate) fn skip_records(&mut self) -> Result<(), ErrorKind> {
        self.value_within(MAX_NESTING + 2).map(drop)
    }

    #[inline(never)]
    fn value_within(&mut self, levels: u8) -> Result<Token<'de>, ErrorKind> {
        match self.peek()? {
            b'"' => {
                self.offset += 1;
                self.string()
            }
            b'-' | b'0'..=b'9' => self.number(),
            _ => self.word_or_nested(levels),
        }
    }

    /// Reads a number of JSON's grammar, which may also have leading zeros.
    fn number(&mut self) -> Result<Token<'de>, ErrorKind> {
        let start = self.offset;
        while let b'0'..=b'9' | b'.' | b'e' | b'E' | b'-' | b'+' =
            self.text.get(self.offset).ok_or(ErrorKind::Truncated)?
        {
            self.offset += 1;
        }
        let text = self.since(start);
        Number::parse(text).inspect_err(|_| self.offset = start)?;
        Ok(Token::new(Kind::Decimal, 0, text))
    }

    fn word_or_nested(&mut self, levels: u8) -> Result<Token<'de>, ErrorKind> {
        let (word, kind): (&[u8], _) = match self.peek()? {
            b't' => (b"true", Kind::Boolean),
            b'f' => (b"false", Kind::Boolean),
            b'n' => (b"null", Kind::Other),
            b'[' => return self.nested(ARRAY, levels),
            _ => return self.nested(OBJECT, levels),
        };
        for &expected in word {
            if *self.text.get(self.offset).ok_or(ErrorKind::Truncated)? != expected {
                return Err(ErrorKind::Syntax);
            }
            self.offset += 1;
        }
        Ok(Token::new(kind, (word.len() == 4).into(), word))
    }

    fn nested(&mut self, brackets: Brackets, levels: u8) -> Result<Token<'de>, ErrorKind> {
        let mut more = self.open(brackets)?;
        let levels = levels.checked_sub(1).ok_or(ErrorKind::TooDeep)?;
        while more {
            if brackets == OBJECT {
                self.any_key()?;
            }
            self.value_within(levels)?;
            more = self.more(brackets)?;
        }
        Ok(Token::default())
    }

    /// Checks that only white space is left.
    #[inline]
    pub(crate) fn end(&mut self) -> Result<(), ErrorKind> {
        match self.peek() {
            Err(ErrorKind::Truncated) => Ok(()),
            _ => Err(ErrorKind::TrailingBytes),
        }
    }
}

#[cold]
#[inline(never)]
fn skip_white_space(text: &[u8], mut offset: usize) -> usize {
    while let Some(b' ' | b'\n' | b'\t' | b'\r') = text.get(offset) {
        offset += 1;
    }
    offset
}

/// A key's last four bytes, so that it is matched as one integer. No known key is longer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Key(u32);

impl Key {
    pub(crate) const fn new(name: &str) -> Self {
        Self(0).with(name.as_bytes())
    }

    pub(crate) const fn ends_with(self, byte: u8) -> bool {
        self.0 as u8 == byte
    }

    /// A longer key keeps its top byte set, and one with a NUL gets it set, so neither equals a known one.
    const fn with(mut self, mut text: &[u8]) -> Self {
        while let [byte, rest @ ..] = text {
            let is_unknown = self.0 >> 24 != 0 || *byte == 0;
            self.0 = self.0 << 8 | *byte as u32 | if is_unknown { 0xFF << 24 } else { 0 };
            text = rest;
        }
        self
    }
}
