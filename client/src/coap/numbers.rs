//! The numbers of options and of Content-Formats.

pub(crate) mod option {
    pub(crate) const URI_HOST: u16 = 3;
    pub(crate) const ETAG: u16 = 4;
    pub(crate) const OBSERVE: u16 = 6;
    pub(crate) const URI_PORT: u16 = 7;
    pub(crate) const LOCATION_PATH: u16 = 8;
    pub(crate) const URI_PATH: u16 = 11;
    pub(crate) const CONTENT_FORMAT: u16 = 12;
    pub(crate) const MAX_AGE: u16 = 14;
    pub(crate) const URI_QUERY: u16 = 15;
    pub(crate) const ACCEPT: u16 = 17;
    pub(crate) const BLOCK2: u16 = 23;
    pub(crate) const BLOCK1: u16 = 27;
    pub(crate) const SIZE2: u16 = 28;
    pub(crate) const PROXY_URI: u16 = 35;
    pub(crate) const PROXY_SCHEME: u16 = 39;
    pub(crate) const SIZE1: u16 = 60;
    pub(crate) const ECHO: u16 = 252;
    pub(crate) const REQUEST_TAG: u16 = 292;
}

/// Content-Format numbers.
pub(crate) mod format {
    pub(crate) const TEXT: u16 = 0;
    pub(crate) const LINKS: u16 = 40;
    pub(crate) const OPAQUE: u16 = 42;
    pub(crate) const SENML_JSON: u16 = 110;
    pub(crate) const SENML_CBOR: u16 = 112;
    pub(crate) const ETCH_JSON: u16 = 320;
    pub(crate) const ETCH_CBOR: u16 = 322;
    pub(crate) const TLV: u16 = 11542;
    pub(crate) const JSON: u16 = 11543;
    pub(crate) const LWM2M_CBOR: u16 = 11544;

    /// The first of some formats that the client has.
    pub(crate) fn first_of(
        engine: &lwm2m_runtime::__private::Engine<'_>,
        numbers: &[u16],
    ) -> Option<u16> {
        let is_known = |number: &u16| engine.formats().any(|format| format.number() == *number);
        numbers.iter().copied().find(is_known)
    }
}
