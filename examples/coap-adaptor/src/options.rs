//! Reads and checks the options of a request.

use std::net::SocketAddr;

use coap_lite::{CoapOption, Packet};
use lwm2m_runtime::handler::{Code, Method};

use crate::block::Block;
use crate::message::values;

pub(crate) const BAD_OPTION: u8 = 0x82;
const PROXYING_NOT_SUPPORTED: u8 = 0xA5;

/// What the blocks of one transfer have in common.
#[derive(Clone, PartialEq)]
pub(crate) struct Target {
    pub(crate) peer: SocketAddr,
    pub(crate) method: Method,
    pub(crate) path: Vec<Vec<u8>>,
    pub(crate) query: Vec<String>,
    pub(crate) accept: Vec<u16>,
}

pub(crate) struct Options {
    pub(crate) target: Target,
    pub(crate) content_format: Option<u16>,
    pub(crate) observe: Option<u32>,
    pub(crate) block1: Option<Block>,
    pub(crate) block2: Option<Block>,
}

/// The code and the diagnostic of a refusal.
pub(crate) type Fault = (u8, String);

impl Options {
    pub(crate) fn of(request: &Packet, peer: SocketAddr) -> Result<Self, Fault> {
        check_critical(request)?;
        let method = Method::from_code(request.header.code.into()).ok_or_else(|| {
            let diagnostic = "LwM2M has no use for this method";
            (Code::METHOD_NOT_ALLOWED.into(), diagnostic.into())
        })?;
        let bad_request = |diagnostic: &str| (Code::BAD_REQUEST.into(), diagnostic.into());
        let query = values(request, CoapOption::UriQuery)
            .map(|item| String::from_utf8(item.clone()))
            .collect::<Result<_, _>>()
            .map_err(|_| bad_request("the query is not UTF-8"))?;
        let block = |option| {
            numbers(request, option, 3)
                .next()
                .map(|value| Block::from_option(value).ok_or_else(|| bad_request("bad block size")))
                .transpose()
        };
        let formats = |option| numbers(request, option, 2).map(|number| number as u16);
        Ok(Self {
            target: Target {
                peer,
                method,
                path: values(request, CoapOption::UriPath).cloned().collect(),
                query,
                accept: formats(CoapOption::Accept).collect(),
            },
            content_format: formats(CoapOption::ContentFormat).next(),
            observe: numbers(request, CoapOption::Observe, 3).next(),
            block1: block(CoapOption::Block1)?,
            block2: block(CoapOption::Block2)?,
        })
    }
}

/// An option with an odd number is critical: it must be known and well formed.
fn check_critical(request: &Packet) -> Result<(), Fault> {
    for (&number, values) in request.options().filter(|(number, _)| *number % 2 == 1) {
        let (max_len, max_count) = match CoapOption::from(number) {
            CoapOption::UriPath | CoapOption::UriQuery => (255, usize::MAX),
            CoapOption::Accept => (2, usize::MAX),
            CoapOption::UriHost => (255, 1),
            CoapOption::UriPort => (2, 1),
            CoapOption::Block1 | CoapOption::Block2 => (3, 1),
            CoapOption::ProxyUri | CoapOption::ProxyScheme => {
                return Err((PROXYING_NOT_SUPPORTED, "this is no proxy".into()));
            }
            _ => return Err((BAD_OPTION, format!("option {number} is not supported"))),
        };
        if values.len() > max_count || values.iter().any(|value| value.len() > max_len) {
            return Err((BAD_OPTION, format!("option {number} is malformed")));
        }
    }
    Ok(())
}

/// A value that is too long is skipped, as an elective option's must be.
fn numbers(request: &Packet, option: CoapOption, max_len: usize) -> impl Iterator<Item = u32> {
    values(request, option)
        .filter(move |bytes| bytes.len() <= max_len)
        .map(|bytes| bytes.iter().fold(0, |n, &byte| n << 8 | u32::from(byte)))
}
