//! What can be read of DTLS's records without a key (RFC 6347, 4.1 and 4.2.2).

/// The type, version, epoch, sequence number and length of a record with no Connection ID.
const HEADER: usize = 13;
/// The type, length, number and fragment of a message of the handshake.
const MESSAGE_HEADER: usize = 12;
const HANDSHAKE: u8 = 22;

/// Takes the first record off a datagram, if that is whole.
pub(crate) fn split_off<'a>(datagram: &mut &'a [u8]) -> Option<&'a [u8]> {
    let [_, 0xFE, _, _, _, _, _, _, _, _, _, high, low, ..] = **datagram else {
        return None;
    };
    datagram.split_off(..HEADER + usize::from(u16::from_be_bytes([high, low])))
}

/// Only epoch 1 is, since there is no renegotiation.
pub(crate) fn is_protected(record: &[u8]) -> bool {
    matches!(record, [_, _, _, 0, 1, ..])
}

/// The room that a record of the handshake needs: for itself, and for each message that it has a part of.
pub(crate) fn room_for_handshake(record: &[u8]) -> usize {
    let ([HANDSHAKE, _, _, 0, 0, ..], Some(mut rest)) = (record, record.get(HEADER..)) else {
        return 0;
    };
    let mut room = rest.len();
    while let Some(header) = rest.first_chunk::<MESSAGE_HEADER>() {
        let [_, whole @ .., _, _, _, _, _, _, _, _] = *header;
        let [_, _, _, _, _, _, _, _, _, part @ ..] = *header;
        room = room.max(MESSAGE_HEADER + length(whole));
        rest = rest
            .get(MESSAGE_HEADER + length(part)..)
            .unwrap_or_default();
    }
    room
}

/// The certificates in a message Certificate, the server's own first (RFC 5246, 7.4.2).
#[cfg(feature = "certificates")]
pub(crate) fn certificates(message: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = message.get(MESSAGE_HEADER + 3..).unwrap_or_default();
    core::iter::from_fn(move || {
        let (len, after) = rest.split_first_chunk()?;
        rest = after;
        rest.split_off(..length(*len))
    })
}

fn length([high, middle, low]: [u8; 3]) -> usize {
    u32::from_be_bytes([0, high, middle, low]) as usize
}
