//! The client's memory, in its parts.

use super::Buffers;
use crate::coap::Location;

/// The longest header and options of a request, less the endpoint's name or the location.
const REQUEST_HEAD: usize = 72;

/// The length of each part.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    /// The endpoint's name, the alternate path, and the URI, identity and key of an account in code.
    pub(super) names: [usize; 5],
    pub(super) block: usize,
    pub(super) request: usize,
    pub(super) response: usize,
    pub(super) accounts: usize,
    pub(super) batch: usize,
    pub(super) history: usize,
    pub(super) owned: usize,
    pub(super) promises: usize,
}

pub(super) const ENDPOINT: usize = 0;
pub(super) const ROOT: usize = 1;

const fn larger(a: usize, b: usize) -> usize {
    if a > b { a } else { b }
}

impl Sizes {
    /// Room for a response's header and options.
    pub(super) const fn reply_head(&self) -> usize {
        56 + 2 * self.names[ROOT]
    }

    /// Room for a channel's datagram. A Register has the endpoint's name, and an Update the location.
    pub(super) const fn datagram(&self) -> usize {
        REQUEST_HEAD + larger(self.names[ENDPOINT], Location::CAPACITY) + self.block
    }

    pub(super) fn batch_in<'a>(&self, memory: &'a mut [u8]) -> &'a mut [u8] {
        memory.get_mut(..self.batch).unwrap_or_default()
    }

    /// In the order of the memory, which ends with the channels' datagrams.
    const fn parts(&self) -> [usize; 13] {
        let [endpoint, root, uri, identity, key] = self.names;
        let (reply, response) = (
            self.reply_head() + self.block,
            larger(self.response, self.block),
        );
        [
            self.batch,
            endpoint,
            root,
            uri,
            identity,
            key,
            reply,
            self.request,
            response,
            self.accounts,
            self.history,
            self.owned,
            self.promises,
        ]
    }

    /// The memory for a client with so many servers.
    pub(super) const fn total(&self, servers: usize) -> usize {
        let (parts, mut index, mut total) = (self.parts(), 0, servers * self.datagram());
        while index < parts.len() {
            total = total.saturating_add(parts[index]);
            index += 1;
        }
        total
    }
}

impl<'a> Buffers<'a> {
    /// They, the endpoint's name and the account in code, and the channels' datagrams.
    pub(super) fn of(
        mut memory: &'a mut [u8],
        sizes: &Sizes,
    ) -> (Self, [&'a [u8]; 4], &'a mut [u8]) {
        let mut parts: [&mut [u8]; 13] = Default::default();
        for (part, len) in parts.iter_mut().zip(&sizes.parts()) {
            *part = memory.split_off_mut(..*len).unwrap_or_default();
        }
        let [
            batch,
            endpoint,
            root,
            uri,
            identity,
            key,
            reply,
            request,
            response,
            backup,
            history,
            owned,
            promises,
        ] = parts;
        (
            Self {
                batch,
                root,
                reply,
                request,
                response,
                backup,
                history,
                owned,
                promises,
            },
            [endpoint, uri, identity, key],
            memory,
        )
    }
}
