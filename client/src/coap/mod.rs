//! CoAP (RFC 7252). Nothing above this knows of Message IDs, Acknowledgements or retransmission.

// Messages, read in place and written into a buffer.
mod block;
mod header;
mod numbers;
mod read;
mod reply;
#[cfg(test)]
mod tests;
mod write;

// The client's own requests.
mod answer;
mod channel;
mod ids;
mod outbox;
mod parameters;
mod request;
mod upload;

// Its answers to a peer's.
mod block1;
mod block2;
mod responder;
mod separate;

pub(crate) use answer::{Answer, Failure};
pub(crate) use block::Block;
pub(crate) use block1::{Block1, Body, Incoming, Position, Transfer, busy};
pub(crate) use block2::{Block2, Representation, Selection};
pub(crate) use channel::{Channel, ChannelMut, Channels, Outcome};
pub(crate) use header::{Header, Kind, Token};
pub(crate) use ids::MessageIds;
pub(crate) use numbers::{format, option};
pub(crate) use parameters::Parameters;
pub(crate) use read::Message;
pub(crate) use reply::Reply;
pub(crate) use request::{Content, Location, Request, Target};
pub(crate) use responder::{Duplicate, Received, Responder, Row, Unsent};
pub(crate) use separate::{Promise, Promises};
pub(crate) use upload::Upload;
pub(crate) use write::Options;
