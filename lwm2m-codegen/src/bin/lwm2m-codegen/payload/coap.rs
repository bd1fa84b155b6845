//! What a whole CoAP message says about its payload.

use coap_lite::option_value::OptionValueU32;
use coap_lite::{CoapOption, MessageClass, MessageType, Packet, RequestType};
use lwm2m_definitions::Diagnostic;
use lwm2m_runtime::{ContentFormat, Path};

use super::{Payload, hex};
use crate::console;
use crate::escape::{quoted, visible};

/// RFC 8790's numbers for SenML in a FETCH or a PATCH, which LwM2M 1.2 uses.
const SENML_ETCH: [(u32, ContentFormat); 2] = [
    (320, ContentFormat::SenmlJson),
    (322, ContentFormat::SenmlCbor),
];

/// A payload, and what is known about it.
#[derive(Default)]
pub(super) struct Message {
    pub(super) bytes: Vec<u8>,
    pub(super) format: Option<ContentFormat>,
    pub(super) path: Option<Path>,
    pub(super) is_request: bool,
    /// The version of LwM2M that a Register names.
    pub(super) lwm2m: String,
    /// What stands before the IDs in the path, such as `/lwm2m`.
    pub(super) alternate_path: String,
}

/// Prints what the message is. It gives `None` if there is no payload of values or links.
/// `given` stands in for a Content-Format that is not LwM2M's.
pub(super) fn read(
    datagram: &[u8],
    given: Option<ContentFormat>,
) -> Result<Option<Message>, Diagnostic> {
    let packet = parse(datagram)?;
    console::note(summary(&packet));
    if packet.get_first_option(CoapOption::Oscore).is_some() {
        return Err(Diagnostic::error("the payload is encrypted with OSCORE"));
    }
    if packet.payload.is_empty() {
        return Ok(None);
    }
    let as_text = || quoted(&String::from_utf8_lossy(&packet.payload));
    let is_request = matches!(packet.header.code, MessageClass::Request(_));
    if !is_request && u8::from(packet.header.code) >> 5 >= 4 {
        console::note(format!("the error's text is {}", as_text()));
        return Ok(None);
    }
    check_is_whole(&packet, is_request)?;
    let mut message = Message {
        format: format(&packet, given)?,
        is_request,
        ..Message::default()
    };
    if is_request {
        message.read_uri(&packet)?;
    }
    if packet.header.code == MessageClass::Request(RequestType::Post) {
        match (
            message.path.map(Path::ids).as_deref(),
            message.format.or(given),
        ) {
            (Some([_, _, _]), None | Some(ContentFormat::Text)) => {
                console::note(format!(
                    "it is an Execute, with the arguments {}",
                    as_text()
                ));
                return Ok(None);
            }
            (_, Some(format)) => {
                let path = message.path.unwrap_or(Path::ROOT);
                if let Some(path) =
                    Payload::captured(format, path, &packet.payload).unnumbered_instance()
                {
                    console::note(
                        "this Create leaves the instance's ID to the device: it is shown as 0",
                    );
                    message.path = Some(path);
                }
            }
            _ => {}
        }
    }
    Ok(Some(Message {
        bytes: packet.payload,
        ..message
    }))
}

impl Message {
    fn read_uri(&mut self, packet: &Packet) -> Result<(), Diagnostic> {
        let segments = texts(packet, CoapOption::UriPath);
        let queries = texts(packet, CoapOption::UriQuery);
        self.lwm2m.extend(
            queries
                .iter()
                .find_map(|query| query.strip_prefix("lwm2m=")),
        );
        if segments.first().is_some_and(|first| first == "rd") {
            self.format.get_or_insert(ContentFormat::LinkFormat);
        }
        // What follows `/rd` is the server's name for a registration, even if it is a number.
        if self.format == Some(ContentFormat::LinkFormat) || segments == ["dp"] {
            self.path = Some(Path::ROOT);
            return Ok(());
        }
        let is_id = |segment: &String| {
            !segment.is_empty() && segment.bytes().all(|byte| byte.is_ascii_digit())
        };
        let (prefix, ids) =
            segments.split_at(segments.iter().position(is_id).unwrap_or(segments.len()));
        let invalid = |_| {
            Diagnostic::error(format!(
                "`{}` is not an LwM2M path",
                visible(&joined(&segments))
            ))
        };
        self.path = Some(format!("/{}", ids.join("/")).parse().map_err(invalid)?);
        self.alternate_path = joined(prefix);
        Ok(())
    }
}

/// Whether it is a DTLS record, or a CoAP message with a payload.
pub(super) fn may_be_datagram(bytes: &[u8]) -> bool {
    is_dtls(bytes) || parse(bytes).is_ok_and(|packet| !packet.payload.is_empty())
}

fn is_dtls(datagram: &[u8]) -> bool {
    matches!(datagram, [20..=25, 0xFE, ..])
}

fn parse(datagram: &[u8]) -> Result<Packet, Diagnostic> {
    let invalid = |cause: &str| {
        Diagnostic::error(format!("the input is not a CoAP message: {cause}")).with_hint(
            match hex::spelled_by(datagram) {
                Some(_) => "the input looks like hex: add --hex",
                None => "give the whole payload of one UDP datagram, or leave out --coap",
            },
        )
    };
    match datagram {
        _ if is_dtls(datagram) => Err(Diagnostic::error(
            "the input is a DTLS record, which is encrypted",
        )
        .with_hint("give Wireshark the key, and copy the bytes that it decrypts")),
        [first, _, _, _, ..] if first >> 6 != 1 => {
            Err(invalid("its first byte does not say version 1"))
        }
        [_, _, _, _, ..] => Packet::from_bytes(datagram)
            .map_err(|cause| invalid(cause.to_string().trim_start_matches("CoAP error: "))),
        _ => Err(invalid("it is shorter than the header's 4 bytes")),
    }
}

/// Such as `CON POST /dp, message ID 7, token 0xa1, 12 bytes of senml-cbor`.
fn summary(packet: &Packet) -> String {
    let kind = match packet.header.get_type() {
        MessageType::Confirmable => "CON",
        MessageType::NonConfirmable => "NON",
        MessageType::Acknowledgement => "ACK",
        MessageType::Reset => "RST",
    };
    let code = packet.header.code;
    let mut parts = vec![match code {
        MessageClass::Request(method) => {
            let path = texts(packet, CoapOption::UriPath).join("/");
            let query = texts(packet, CoapOption::UriQuery).join("&");
            let mark = if query.is_empty() { "" } else { "?" };
            format!(
                "{kind} {} /{path}{mark}{query}",
                format!("{method:?}").to_uppercase()
            )
        }
        MessageClass::Response(status) => format!("{kind} {code} {status:?}"),
        _ => format!("{kind} {code}"),
    }];
    parts.push(format!("message ID {}", packet.header.message_id));
    let token = Some(packet.get_token()).filter(|token| !token.is_empty());
    parts.extend(token.map(|token| format!("token 0x{}", hex::encode(token))));
    parts.extend(number(packet, CoapOption::Observe).map(|count| format!("Observe {count}")));
    let location =
        Some(joined(&texts(packet, CoapOption::LocationPath))).filter(|path| !path.is_empty());
    parts.extend(location.map(|path| format!("location {path}")));
    parts.extend(
        format(packet, None)
            .ok()
            .flatten()
            .map(|format| format.to_string()),
    );
    parts.extend(packet.payload.is_empty().then(|| "no payload".into()));
    visible(&parts.join(", "))
}

/// One block may well parse, and so pass for the whole.
fn check_is_whole(packet: &Packet, is_request: bool) -> Result<(), Diagnostic> {
    let option = if is_request {
        CoapOption::Block1
    } else {
        CoapOption::Block2
    };
    match number(packet, option) {
        Some(block @ 8..) => Err(Diagnostic::error(format!(
            "the message holds only block {} of a longer payload",
            block >> 4
        ))
        .with_hint("--capture joins the blocks of a capture or a log")),
        _ => Ok(()),
    }
}

fn format(
    packet: &Packet,
    given: Option<ContentFormat>,
) -> Result<Option<ContentFormat>, Diagnostic> {
    let Some(number) = number(packet, CoapOption::ContentFormat) else {
        return Ok(None);
    };
    format_of(number).or(given).map(Some).ok_or_else(|| {
        Diagnostic::error(format!("Content-Format {number} is none of LwM2M's"))
            .with_hint("name the format to read it as with --format")
    })
}

/// The format that a Content-Format option names.
pub(crate) fn format_of(number: u32) -> Option<ContentFormat> {
    let etch = SENML_ETCH.iter().find(|(own, _)| *own == number);
    let format = u16::try_from(number)
        .ok()
        .and_then(ContentFormat::from_number);
    format.or(etch.map(|&(_, format)| format))
}

fn number(packet: &Packet, option: CoapOption) -> Option<u32> {
    Some(
        packet
            .get_first_option_as::<OptionValueU32>(option)?
            .ok()?
            .0,
    )
}

fn texts(packet: &Packet, option: CoapOption) -> Vec<String> {
    let values = packet.get_option(option).into_iter().flatten();
    values
        .map(|value| String::from_utf8_lossy(value).into_owned())
        .collect()
}

fn joined(segments: &[String]) -> String {
    segments
        .iter()
        .map(|segment| format!("/{segment}"))
        .collect()
}
