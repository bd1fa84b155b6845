//! The URI of a server or of a firmware image (RFC 7252, 6).

/// `coap://host:port/path?query` or the same with `coaps`. All after the host may be left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Uri<'a> {
    pub(crate) is_secure: bool,
    /// A name or an address, with no brackets. It is ASCII.
    pub(crate) host: &'a [u8],
    pub(crate) port: u16,
    /// The path and the query, as they are written.
    rest: &'a [u8],
}

impl<'a> Uri<'a> {
    pub(crate) fn parse(mut text: &'a [u8]) -> Option<Self> {
        let is_coap = text.split_off(..4)?.eq_ignore_ascii_case(b"coap");
        let (is_secure, mut rest) = match text {
            [b's' | b'S', b':', b'/', b'/', rest @ ..] => (true, rest),
            [b':', b'/', b'/', rest @ ..] => (false, rest),
            _ => return None,
        };
        let (host, after_host) = match take_until(&mut rest, b"/?") {
            [b'[', inner @ ..] => {
                let mut inner = inner;
                (take_until(&mut inner, b"]"), inner.strip_prefix(b"]")?)
            }
            mut authority => (take_until(&mut authority, b":"), authority),
        };
        let port = match after_host {
            [] => 5683 + u16::from(is_secure),
            [b':', digits @ ..] => digits.iter().try_fold(0u16, |port, digit| {
                let digit = Some(digit.wrapping_sub(b'0')).filter(|&digit| digit < 10)?;
                port.checked_mul(10)?.checked_add(digit.into())
            })?,
            _ => return None,
        };
        let is_host_byte = |byte: &u8| byte.is_ascii_alphanumeric() || b"-._:%".contains(byte);
        let is_valid = is_coap
            && port != 0
            && !host.is_empty()
            && host.iter().all(is_host_byte)
            && rest
                .iter()
                .all(|byte| byte.is_ascii_graphic() && *byte != b'#');
        is_valid.then_some(Self {
            is_secure,
            host,
            port,
            rest,
        })
    }

    /// Whether its host is a name, and not an address.
    pub(crate) fn has_name(&self) -> bool {
        let is_ipv4 = self
            .host
            .iter()
            .all(|byte| matches!(byte, b'0'..=b'9' | b'.'));
        !is_ipv4 && self.host.iter().all(|&byte| byte != b':')
    }

    /// Its path from the first slash on, and its query from the question mark on.
    pub(crate) fn path_and_query(&self) -> (&'a [u8], &'a [u8]) {
        let mut rest = self.rest;
        (take_until(&mut rest, b"?"), rest)
    }
}

/// Takes the bytes ahead of the first that is one of `ends`.
pub(crate) fn take_until<'a>(text: &mut &'a [u8], ends: &[u8]) -> &'a [u8] {
    let len = text
        .iter()
        .take_while(|byte| ends.iter().all(|end| end != *byte))
        .count();
    text.split_off(..len).unwrap_or_default()
}

/// Takes the first byte, or the one that an escape such as `%2F` stands for (RFC 3986, 2.1).
pub(crate) fn take_unescaped(text: &mut &[u8]) -> Option<u8> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    if let [b'%', high, low, rest @ ..] = *text
        && let Some((high, low)) = digit(high).zip(digit(low))
    {
        *text = rest;
        return Some((high << 4 | low) as u8);
    }
    text.split_off_first().copied()
}

/// Whether it starts like a URI, but not one of CoAP over UDP.
pub(crate) fn has_other_scheme(text: &[u8]) -> bool {
    let len = text
        .iter()
        .take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'+')
        .count();
    let (scheme, rest) = text.split_at_checked(len).unwrap_or_default();
    let is_coap = scheme.eq_ignore_ascii_case(b"coap") || scheme.eq_ignore_ascii_case(b"coaps");
    len != 0 && rest.starts_with(b"://") && !is_coap
}

/// Whether an account can have this URI: `coap://` or `coaps://`, a host, and perhaps a port, a path
/// and a query.
pub fn is_server_uri(text: &str) -> bool {
    Uri::parse(text.as_bytes()).is_some()
}

#[cfg(test)]
mod tests {
    use super::Uri;

    #[test]
    fn reads_names_addresses_and_default_ports() {
        for (text, is_secure, host, port) in [
            ("coap://example.org", false, "example.org", 5683),
            ("COAPS://example.org/", true, "example.org", 5684),
            ("coap://example.org:1/a:2?b", false, "example.org", 1),
            ("coap://192.0.2.1:65535", false, "192.0.2.1", 65535),
            ("coap://[2001:db8::1]", false, "2001:db8::1", 5683),
            ("coaps://[fe80::1%3]:1/", true, "fe80::1%3", 1),
        ] {
            let uri = Uri::parse(text.as_bytes()).unwrap();
            assert_eq!(
                (uri.is_secure, uri.host, uri.port),
                (is_secure, host.as_bytes(), port)
            );
        }
    }

    #[test]
    fn refuses_all_else() {
        for text in [
            "",
            "example.org",
            "http://a",
            "coap+tcp://a",
            "coap://",
            "coap://:1",
            "coap://a:",
            "coap://a:0",
            "coap://a:65536",
            "coap://a:1x",
            "coap://a/r d",
            "coap://a?b#c",
            "coap://u@a",
            "coap://[::1",
            "coap://[::1]1",
            "coap://::1",
            "coap://ä",
        ] {
            assert_eq!(Uri::parse(text.as_bytes()), None, "{text}");
        }
    }
}
