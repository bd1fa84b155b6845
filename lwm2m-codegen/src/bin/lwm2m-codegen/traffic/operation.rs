//! Which operation a request is (LwM2M Transport, 6.4).

use coap_lite::CoapOption;

use super::message::{DELETE, FETCH, GET, IPATCH, Message, PATCH, POST, PUT, Uri};

const LINK_FORMAT: u32 = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operation {
    BootstrapRequest,
    BootstrapPack,
    BootstrapRead,
    BootstrapDiscover,
    BootstrapWrite,
    BootstrapDelete,
    BootstrapFinish,
    Register,
    Update,
    Deregister,
    Read,
    Discover,
    Write,
    WriteAttributes,
    Execute,
    Create,
    Delete,
    Observe,
    Cancel,
    ReadComposite,
    WriteComposite,
    ObserveComposite,
    CancelComposite,
    Notify,
    Send,
    /// CoAP that is not LwM2M, such as a firmware's download. It holds the method.
    Other(u8),
    /// A response or a Reset whose request is not in the capture.
    Unknown,
}

impl Operation {
    /// What a device asks of a server, if the request is that.
    pub(super) fn of_device(method: u8, uri: &Uri, is_location: bool) -> Option<Self> {
        let is_location = is_location || uri.path.starts_with("/rd/");
        let is_named = uri.parameter("ep").is_some();
        Some(match (method, uri.path.rsplit('/').next()?) {
            (POST, "rd") if is_named || uri.path == "/rd" => Self::Register,
            (POST | PUT, _) if is_location => Self::Update,
            (DELETE, _) if is_location => Self::Deregister,
            (POST, "bs") if !uri.query.is_empty() => Self::BootstrapRequest,
            (GET, "bspack") => Self::BootstrapPack,
            (POST, "dp") => Self::Send,
            _ => return None,
        })
    }

    /// What a server asks of a device, if the request is that.
    pub(super) fn of_server(request: &Message, uri: &Uri, is_bootstrap: bool) -> Option<Self> {
        let (prefix, ids) = uri.split();
        let depth = ids.matches('/').count();
        let wants_links = request.number(CoapOption::Accept) == Some(LINK_FORMAT);
        let format = request.number(CoapOption::ContentFormat);
        let is_bootstrap = is_bootstrap || uri.path.is_empty();
        Some(match (request.code, request.number(CoapOption::Observe)) {
            (POST, _) if uri.path == "/bs" => Self::BootstrapFinish,
            (FETCH, Some(0)) => Self::ObserveComposite,
            (FETCH, Some(_)) => Self::CancelComposite,
            (FETCH, None) => Self::ReadComposite,
            (PATCH | IPATCH, _) if depth == 0 => Self::WriteComposite,
            _ if depth == 0 && !prefix.is_empty() || depth > 4 => return None,
            (GET, _) if is_bootstrap && wants_links => Self::BootstrapDiscover,
            (GET, _) if is_bootstrap => Self::BootstrapRead,
            (PUT | POST, _) if is_bootstrap => Self::BootstrapWrite,
            (DELETE, _) if is_bootstrap => Self::BootstrapDelete,
            (GET, _) if wants_links => Self::Discover,
            (GET, Some(0)) => Self::Observe,
            (GET, Some(_)) => Self::Cancel,
            (GET, None) => Self::Read,
            (PUT, _) if !uri.query.is_empty() && request.payload().is_empty() => {
                Self::WriteAttributes
            }
            (POST, _) if depth == 1 => Self::Create,
            // A multiple resource is updated in a format that can hold several values.
            (POST, _) if depth == 3 && matches!(format, None | Some(0)) => Self::Execute,
            (DELETE, _) => Self::Delete,
            _ => Self::Write,
        })
    }

    pub(super) fn starts_observation(self) -> bool {
        matches!(self, Self::Observe | Self::ObserveComposite)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::BootstrapRequest => "Bootstrap-Request",
            Self::BootstrapPack => "Bootstrap-Pack-Request",
            Self::BootstrapRead => "Bootstrap-Read",
            Self::BootstrapDiscover => "Bootstrap-Discover",
            Self::BootstrapWrite => "Bootstrap-Write",
            Self::BootstrapDelete => "Bootstrap-Delete",
            Self::BootstrapFinish => "Bootstrap-Finish",
            Self::Register => "Register",
            Self::Update => "Update",
            Self::Deregister => "De-register",
            Self::Read => "Read",
            Self::Discover => "Discover",
            Self::Write => "Write",
            Self::WriteAttributes => "Write-Attributes",
            Self::Execute => "Execute",
            Self::Create => "Create",
            Self::Delete => "Delete",
            Self::Observe => "Observe",
            Self::Cancel => "Cancel-Observation",
            Self::ReadComposite => "Read-Composite",
            Self::WriteComposite => "Write-Composite",
            Self::ObserveComposite => "Observe-Composite",
            Self::CancelComposite => "Cancel-Observation-Composite",
            Self::Notify => "Notify",
            Self::Send => "Send",
            Self::Other(GET) => "GET",
            Self::Other(POST) => "POST",
            Self::Other(PUT) => "PUT",
            Self::Other(DELETE) => "DELETE",
            Self::Other(_) => "Request",
            Self::Unknown => "Response",
        }
    }
}
