//! A message in one line.

use std::time::Duration;

use coap_lite::MessageClass;
use lwm2m_runtime::Timestamp;

use crate::escape::visible;
use crate::traffic::Step;

/// Such as `12    2023-11-14T22:13:20.125Z meter ->`. The arrow leaves the device, or points at it.
pub(super) fn start(
    frame: u64,
    time: Option<Duration>,
    device: &str,
    is_from_device: bool,
) -> String {
    let time = time.and_then(|time| {
        let date = Timestamp::unix(u32::try_from(time.as_secs()).ok()?.into()).to_string();
        Some(format!(
            "{}.{:03}Z ",
            date.strip_suffix('Z')?,
            time.subsec_millis()
        ))
    });
    let arrow = if is_from_device { "->" } else { "<-" };
    format!(
        "{frame:<5} {}{} {arrow}",
        time.unwrap_or_default(),
        visible(device)
    )
}

/// Such as `4     meter -> Read /3/0: 2.05 Content, for frame 3`.
pub(super) fn of(step: &Step<'_>) -> String {
    let mut line = start(
        step.frame.number,
        step.frame.time,
        step.device,
        step.is_from_device,
    );
    line.extend([" ", step.operation.name()]);
    line.extend(step.uri.map(|uri| visible(&format!(" {uri}"))));
    match MessageClass::from(step.code) {
        MessageClass::Request(_) => {}
        MessageClass::Empty => line += ": Reset",
        code @ MessageClass::Response(status) => line += &format!(": {code} {status:?}"),
        code => line += &format!(": {code}"),
    }
    if !step.location.is_empty() {
        line += &format!(", at {}", visible(step.location));
    }
    line.extend(step.block.map(|number| format!(", block {number}")));
    line.extend(
        step.wanted_block
            .map(|number| format!(", asks for block {number}")),
    );
    line.extend(step.answers.map(|frame| format!(", for frame {frame}")));
    line
}
