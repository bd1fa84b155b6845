//! The ETag of a response that goes in blocks (RFC 7959, 2.4).
//!
//! It is a digest of what the payload is made from, so no byte has to be encoded twice for it.

use core::hash::{Hash, Hasher};

use super::encode;
use crate::Path;
use crate::codec::Filter;
use crate::handler::exchange::Exchange;
use crate::handler::tables::snapshot::Snapshot;

impl Hasher for Snapshot {
    fn write(&mut self, bytes: &[u8]) {
        self.add(bytes);
    }

    fn finish(&self) -> u64 {
        self.digest
    }
}

fn note(exchange: &mut Exchange<'_>, describe: &dyn Fn(&Exchange<'_>, &mut Snapshot)) {
    if exchange.reply.total_len > exchange.state.longest_untagged {
        let mut digest = Snapshot::EMPTY;
        digest.add_bits(
            u64::from(exchange.reply.content_format) << 32 | exchange.reply.total_len as u64,
        );
        describe(exchange, &mut digest);
        exchange.state.etag = Some((digest.digest >> 32 ^ digest.digest) as u32);
    }
}

pub(in crate::handler) fn note_values(exchange: &mut Exchange<'_>, filter: Option<&Filter<'_>>) {
    note(exchange, &|exchange, digest| {
        encode::for_each_value(exchange, &exchange.target, |path, value| {
            if filter.is_none_or(|is_wanted| is_wanted(path)) {
                digest.add_bits(path.to_bits());
                digest.note(value);
                (exchange.optional.note_float)(digest, value, false);
            }
        });
    });
}

/// A Discover shows what exists, and the caller's attributes.
pub(in crate::handler) fn note_links(exchange: &mut Exchange<'_>) {
    note(exchange, &|exchange, digest| {
        let mut instance = Path::ROOT;
        while let Some(object) = exchange
            .set()
            .next_instance(&mut instance, &exchange.target)
        {
            digest.add_bits(instance.to_bits());
            _ = object.try_for_each_value(&instance, &mut |_, path, _| {
                digest.add_bits(path.to_bits());
                Ok(())
            });
        }
        for row in exchange
            .stored
            .iter()
            .filter(|row| row.server == exchange.server)
        {
            digest.add_bits(row.path.to_bits());
            row.attributes.hash(digest);
        }
    });
}
