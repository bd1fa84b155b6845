//! Reading a message.

use lwm2m_runtime::handler::Code;

use super::block::Block;
use super::header::{Header, Kind, PAYLOAD_MARKER, Token, VERSION};
use super::numbers::option;

/// A message whose form has been checked.
pub(crate) struct Message<'a> {
    pub(crate) header: Header,
    /// From the first option to the datagram's end.
    options: &'a [u8],
    pub(crate) payload: &'a [u8],
}

impl<'a> Message<'a> {
    /// The error holds the ID of a confirmable message, which must be reset (RFC 7252, 4.2).
    pub(crate) fn parse(datagram: &'a [u8]) -> Result<Self, Option<u16>> {
        let [first, code, high, low, ref rest @ ..] = *datagram else {
            return Err(None);
        };
        let kind = match first >> 4 {
            _ if first & 0xC0 != VERSION => return Err(None),
            4 => Kind::Confirmable,
            5 => Kind::NonConfirmable,
            6 => Kind::Acknowledgement,
            _ => Kind::Reset,
        };
        let id = u16::from_be_bytes([high, low]);
        let malformed = Some(id).filter(|_| kind == Kind::Confirmable);
        let (token, options) = rest
            .split_at_checked((first & 15).into())
            .ok_or(malformed)?;
        let (mut number, mut left) = (0, options);
        while left.first().is_some_and(|&byte| byte != PAYLOAD_MARKER) {
            take_option(&mut number, &mut left).ok_or(malformed)?;
        }
        let code = Code::from_byte(code);
        let is_valid = match code.class() {
            _ if code == Code::EMPTY => datagram.len() == 4 && kind != Kind::NonConfirmable,
            0 => matches!(kind, Kind::Confirmable | Kind::NonConfirmable),
            2 | 4 | 5 => kind != Kind::Reset,
            _ => false,
        };
        if !is_valid || token.len() > 8 || left.len() == 1 {
            return Err(malformed);
        }
        let token = Token::new(token);
        Ok(Self {
            header: Header {
                kind,
                code,
                id,
                token,
            },
            options,
            payload: left.get(1..).unwrap_or_default(),
        })
    }

    pub(crate) fn is_request(&self) -> bool {
        self.header.code.class() == 0 && self.header.code != Code::EMPTY
    }

    pub(super) fn options(&self) -> impl Iterator<Item = (u16, &'a [u8])> + Clone + use<'a> {
        let (mut number, mut left) = (0, self.options);
        core::iter::from_fn(move || {
            take_option(&mut number, &mut left).map(|value| (number, value))
        })
    }

    /// How many bytes its options below this number take, and the number of the last of them.
    pub(super) fn options_below(&self, limit: u16) -> (usize, u16) {
        let (mut number, mut left, mut below) = (0, self.options, (0, 0));
        while take_option(&mut number, &mut left).is_some() && number < limit {
            below = (self.options.len() - left.len(), number);
        }
        below
    }

    /// The first value of an option that has up to eight bytes.
    pub(crate) fn tag(&self, wanted: u16) -> Option<Token> {
        self.values(wanted).next().map(Token::new)
    }

    /// Each value of one option.
    pub(crate) fn values(&self, wanted: u16) -> impl Iterator<Item = &'a [u8]> + Clone + use<'a> {
        (self.options()).filter_map(move |(number, value)| (number == wanted).then_some(value))
    }

    /// The first value of an option, as a number. One that is too long counts as absent.
    pub(crate) fn number(&self, wanted: u16) -> Option<u32> {
        let value = self.values(wanted).next()?;
        (value.len() <= longest(wanted).unwrap_or(4)).then(|| to_number(value))
    }

    pub(crate) fn content_format(&self) -> Option<u16> {
        self.number(option::CONTENT_FORMAT).map(|it| it as u16)
    }

    /// Each Accept option. LwM2M 1.0 lets a server give several.
    pub(crate) fn accepted(&self) -> impl Iterator<Item = u16> {
        self.values(option::ACCEPT).map(|it| to_number(it) as u16)
    }

    /// Block1 or Block2, if it is there and has no reserved size.
    pub(crate) fn block(&self, wanted: u16) -> Option<Block> {
        Block::from_option(self.number(wanted)?)
    }

    /// The first critical option that is unknown, too long or repeated (RFC 7252, 5.4.1).
    pub(crate) fn bad_option(&self) -> Option<u16> {
        let mut previous = 0;
        self.options().find_map(|(number, value)| {
            let is_single = !matches!(
                number,
                option::URI_PATH | option::URI_QUERY | option::ACCEPT
            );
            let is_repeated = core::mem::replace(&mut previous, number) == number && is_single;
            let is_known = longest(number).is_some_and(|longest| value.len() <= longest);
            (number & 1 == 1 && (is_repeated || !is_known)).then_some(number)
        })
    }
}

/// The longest value of each critical option that is understood, and of the short elective ones.
fn longest(number: u16) -> Option<usize> {
    Some(match number {
        option::URI_HOST | option::URI_PATH | option::URI_QUERY => 255,
        option::URI_PORT | option::CONTENT_FORMAT | option::ACCEPT => 2,
        option::OBSERVE | option::BLOCK1 | option::BLOCK2 => 3,
        _ => return None,
    })
}

fn to_number(bytes: &[u8]) -> u32 {
    (bytes.iter()).fold(0, |number, &byte| number << 8 | u32::from(byte))
}

/// Reads the option after `number`, unless the options end or it is malformed.
fn take_option<'a>(number: &mut u16, left: &mut &'a [u8]) -> Option<&'a [u8]> {
    let first = *left.split_off_first()?;
    let mut field = |nibble: u8| match nibble {
        ..13 => Some(nibble.into()),
        13 => Some(13 + to_number(left.split_off(..1)?)),
        14 => Some(269 + to_number(left.split_off(..2)?)),
        _ => None,
    };
    let (delta, len) = (field(first >> 4)?, field(first & 15)?);
    *number = (u32::from(*number) + delta).try_into().ok()?;
    left.split_off(..len as usize)
}
