//! The JSON tokenizer. It borrows from the payload and never allocates.

mod string;

pub(crate) use string::{JsonString, write_string};

use super::MAX_NESTING;
use super::decimal::Number;
use crate::ErrorKind;

/// A value. Arrays and objects are checked and passed over.
#[derive(Clone, Copy)]
pub(crate) enum Token<'de> {
    String(JsonString<'de>),
    Number(&'de [u8]),
    Boolean(bool),
    Null,
    Nested,
}

/// After an error, `offset` is that of the byte at fault.
#[derive(Clone, Copy)]
pub(crate) struct Tokenizer<'de> {
    rest: &'de [u8],
    len: usize,
}

impl<'de> Tokenizer<'de> {
    #[inline(always)]
    pub(crate) fn new(text: &'de [u8], offset: usize) -> Self {
        Self {
            rest: text.get(offset..).unwrap_or_default(),
            len: text.len(),
        }
    }

    #[inline(always)]
    pub(crate) fn offset(&self) -> usize {
        self.len - self.rest.len()
    }

    /// The next byte that is not white space.
    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn peek(&mut self) -> Result<u8, ErrorKind> {
        loop {
            match *self.rest {
                [byte @ b'!'..=0xFF, ..] => return Ok(byte),
                [b' ' | b'\t' | b'\n' | b'\r', ref rest @ ..] => self.rest = rest,
                [_, ..] => return Err(ErrorKind::Syntax),
                [] => return Err(ErrorKind::Truncated),
            }
        }
    }

    #[inline(always)]
    fn advance(&mut self, count: usize) {
        self.rest = self.rest.get(count..).unwrap_or_default();
    }

    #[inline(always)]
    pub(crate) fn rest(&self) -> &'de [u8] {
        self.rest
    }

    /// Goes on from a later part of `rest`.
    #[inline(always)]
    pub(crate) fn resume_at(&mut self, rest: &'de [u8]) {
        self.rest = rest;
    }

    /// Takes `byte` if it is next.
    #[cfg_attr(for_speed, inline(always))]
    fn take(&mut self, byte: u8) -> Result<bool, ErrorKind> {
        let found = self.peek()? == byte;
        if found {
            self.advance(1);
        }
        Ok(found)
    }

    #[cfg_attr(for_speed, inline(always))]
    fn expect(&mut self, byte: u8) -> Result<(), ErrorKind> {
        if self.take(byte)? {
            Ok(())
        } else {
            Err(ErrorKind::Syntax)
        }
    }

    /// Opens an array or object, and says whether it has a first item.
    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn open(&mut self, [open, close]: Brackets) -> Result<bool, ErrorKind> {
        self.expect(open)?;
        Ok(!self.take(close)?)
    }

    /// Ends an item, and says whether another follows.
    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn more(&mut self, [_, close]: Brackets) -> Result<bool, ErrorKind> {
        if self.take(b',')? {
            Ok(true)
        } else {
            self.expect(close).map(|()| false)
        }
    }

    /// Reads a key and its colon.
    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn key(&mut self) -> Result<Key, ErrorKind> {
        if crate::FOR_SPEED
            && let [b'"', rest @ ..] = self.rest
            && let Some((key, rest)) = Key::split_short(rest)
        {
            self.rest = rest;
            return Ok(key);
        }
        let key = Key::of(self.string()?);
        self.expect(b':')?;
        Ok(key)
    }

    #[cfg_attr(for_speed, inline(always))]
    pub(crate) fn string(&mut self) -> Result<JsonString<'de>, ErrorKind> {
        self.expect(b'"')?;
        JsonString::split(&mut self.rest)
    }

    #[inline(always)]
    pub(crate) fn value(&mut self) -> Result<Token<'de>, ErrorKind> {
        self.value_within(MAX_NESTING)
    }

    /// Passes over an array of records, whose fields may nest as deep as when they are read.
    pub(crate) fn skip_records(&mut self) -> Result<(), ErrorKind> {
        self.value_within(MAX_NESTING + 2).map(drop)
    }

    #[cfg_attr(for_speed, inline(always))]
    fn value_within(&mut self, levels: u8) -> Result<Token<'de>, ErrorKind> {
        match self.peek()? {
            b'"' => self.string().map(Token::String),
            b'-' | b'0'..=b'9' => self.number().map(Token::Number),
            _ => self.aside(|json| json.rare_value(levels)),
        }
    }

    /// Takes a rare step on a copy, which lets the hot path keep the tokenizer in registers.
    #[inline(always)]
    pub(crate) fn aside<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        if !crate::FOR_SPEED {
            return step(self);
        }
        let mut copy = *self;
        let result = step(&mut copy);
        *self = copy;
        result
    }

    #[cfg_attr(for_speed, inline(always))]
    fn number(&mut self) -> Result<&'de [u8], ErrorKind> {
        let mut only_digits = true;
        let mut len = 0;
        for byte in self.rest {
            match byte {
                b'0'..=b'9' => {}
                b'-' | b'+' | b'.' | b'e' | b'E' => only_digits = false,
                _ => break,
            }
            len += 1;
        }
        let text = self.rest.get(..len).unwrap_or_default();
        if len == self.rest.len() {
            self.advance(len);
            return Err(ErrorKind::Truncated);
        } else if !only_digits && Number::parse(text).is_err() {
            return Err(ErrorKind::InvalidNumber);
        }
        self.advance(len);
        Ok(text)
    }

    #[inline(never)]
    fn rare_value(&mut self, levels: u8) -> Result<Token<'de>, ErrorKind> {
        let (word, token): (&[u8], _) = match self.peek()? {
            b't' => (b"true", Token::Boolean(true)),
            b'f' => (b"false", Token::Boolean(false)),
            b'n' => (b"null", Token::Null),
            b'[' => return self.skip_nested(ARRAY, levels),
            _ => return self.skip_nested(OBJECT, levels),
        };
        for &expected in word {
            match self.rest.first() {
                Some(&byte) if byte == expected => self.advance(1),
                Some(_) => return Err(ErrorKind::Syntax),
                None => return Err(ErrorKind::Truncated),
            }
        }
        Ok(token)
    }

    fn skip_nested(&mut self, brackets: Brackets, levels: u8) -> Result<Token<'de>, ErrorKind> {
        let mut more = self.open(brackets)?;
        let levels = levels.checked_sub(1).ok_or(ErrorKind::TooDeep)?;
        while more {
            if brackets == OBJECT {
                self.key()?;
            }
            self.value_within(levels)?;
            more = self.more(brackets)?;
        }
        Ok(Token::Nested)
    }

    /// Checks that only white space is left.
    pub(crate) fn end(&mut self) -> Result<(), ErrorKind> {
        match self.peek() {
            Err(ErrorKind::Truncated) => Ok(()),
            _ => Err(ErrorKind::TrailingBytes),
        }
    }
}

type Brackets = [u8; 2];
pub(crate) const ARRAY: Brackets = *b"[]";
pub(crate) const OBJECT: Brackets = *b"{}";

/// A key's last four bytes, so that it is matched as one integer. No known key is longer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Key(u32);

impl Key {
    pub(crate) const fn new(name: &str) -> Self {
        let (mut key, mut rest) = (Self(0), name.as_bytes());
        while let [byte, others @ ..] = rest {
            (key, rest) = (key.push(*byte), others);
        }
        key
    }

    /// Splits off a key of one or two letters, with its closing quote and its colon.
    #[inline(always)]
    pub(crate) fn split_short(text: &[u8]) -> Option<(Self, &[u8])> {
        match *text {
            [only @ b'a'..=b'z', b'"', b':', ref rest @ ..] => Some((Self(0).push(only), rest)),
            [
                first @ b'a'..=b'z',
                second @ b'a'..=b'z',
                b'"',
                b':',
                ref rest @ ..,
            ] => Some((Self(0).push(first).push(second), rest)),
            _ => None,
        }
    }

    pub(crate) const fn ends_with(self, byte: u8) -> bool {
        self.0 as u8 == byte
    }

    /// A longer key keeps its top byte set, and one with a NUL gets it set, so neither equals a known one.
    #[inline(always)]
    const fn push(self, byte: u8) -> Self {
        Self(
            self.0 << 8
                | byte as u32
                | if self.0 >> 24 != 0 || byte == 0 {
                    0xFF << 24
                } else {
                    0
                },
        )
    }

    #[cfg_attr(for_speed, inline(always))]
    fn of(name: JsonString<'_>) -> Self {
        let mut key = Self(0);
        name.bytes()
            .for_each_chunk(|chunk| key = chunk.iter().fold(key, |key, &byte| key.push(byte)));
        key
    }
}
