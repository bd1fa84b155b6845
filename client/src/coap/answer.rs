//! What has come of one of the client's messages.

use lwm2m_runtime::handler::Code;

use super::numbers::option;
use super::read::Message;
use crate::event::Cause;
use crate::time::Duration;

/// The response, or why there is none.
#[derive(Clone, Copy)]
pub(crate) struct Answer<'a>(Result<&'a Message<'a>, Cause>);

/// Why an operation has failed, and for how long its peer wants to be left alone.
#[derive(Clone, Copy)]
pub(crate) struct Failure {
    pub(crate) cause: Cause,
    pub(crate) max_age: Duration,
}

impl From<Cause> for Failure {
    fn from(cause: Cause) -> Self {
        Self {
            cause,
            max_age: Duration::ZERO,
        }
    }
}

impl<'a> Answer<'a> {
    pub(super) fn of(message: &'a Message<'a>) -> Self {
        Self(Ok(message))
    }

    pub(crate) fn none(cause: Cause) -> Self {
        Self(Err(cause))
    }

    /// The message, whatever its code.
    pub(crate) fn message(&self) -> Result<&'a Message<'a>, Cause> {
        self.0
    }

    /// The response, if it is a final success.
    pub(crate) fn success(&self) -> Result<&'a Message<'a>, Failure> {
        let response = self.0?;
        let max_age = match response.header.code {
            Code::CONTINUE => return Err(Cause::Protocol.into()),
            code if code.is_success() => return Ok(response),
            // RFC 7252, 5.9.3.4, and RFC 8516. No peer can silence the client for more than a day.
            Code::UNAVAILABLE | Code::TOO_MANY_REQUESTS => response.number(option::MAX_AGE),
            _ => None,
        };
        Err(Failure {
            cause: Cause::refused(response.header.code),
            max_age: Duration::from_seconds(max_age.unwrap_or(0)).min(Duration::DAY),
        })
    }

    /// The longest body that the peer takes, if it has said that this one is too long. That is zero
    /// if it has not said how long (RFC 7959, 4).
    pub(crate) fn size_limit(&self) -> Option<usize> {
        let response = self.0.ok().filter(|it| it.header.code == Code::TOO_LARGE)?;
        Some(response.number(option::SIZE1).unwrap_or(0) as usize)
    }
}
