//! `decode --capture`: what each device and its servers said, as text or as rows of JSON.

mod contents;
mod headline;
mod output;

use std::io::Read;

use lwm2m_definitions::Diagnostic;

use crate::console::Failure;
use crate::escape::visible;
use crate::traffic::{self, Event, Totals};
use crate::words::count;

pub(crate) use contents::Contents;
use output::Output;

/// It fails at the end if a frame or a payload could not be read.
pub(crate) fn tell(input: impl Read, mut contents: Contents, as_json: bool) -> Result<(), Failure> {
    let mut output = Output::new(as_json);
    let totals = traffic::read(input, &mut |event| match event {
        Event::Step(step) => {
            output.line(|| headline::of(&step));
            contents.explain(&step, &mut output);
        }
        Event::Copy {
            frame,
            device,
            is_from_device,
            of,
        } => output.line(|| {
            let start = headline::start(frame.number, frame.time, device, is_from_device);
            format!("{start} a copy of frame {of}")
        }),
        Event::Unanswered(request) | Event::Unfinished(request) => {
            let what = match event {
                Event::Unanswered(_) => "no answer to",
                _ => "no further block of",
            };
            let (device, name, uri) = (&request.device, request.operation.name(), &request.uri);
            output.remark(
                request.frame,
                &visible(&format!("{device}: {what} {name} {uri}")),
            );
        }
        Event::Fault { frame, problem } => output.fault(frame, problem),
        Event::Pause => output.flush(),
    });
    output.flush();
    let totals =
        totals.map_err(|cause| Diagnostic::error(format!("cannot read the capture: {cause}")))?;
    let faults = output.faults();
    output.finish(&summary(&totals, faults))?;
    contents.report_warnings();
    let problem = match totals {
        _ if faults > 0 => Diagnostic::error(format!("the capture has {}", count(faults, "fault"))),
        Totals {
            messages: 0,
            encrypted: 0,
            ..
        } => Diagnostic::error("the input holds no CoAP message").with_hint(
            "give pcap or pcapng, not compressed, or a log with a message in hex on each line",
        ),
        Totals { messages: 0, .. } => {
            let warning = Diagnostic::warning("all of the capture's messages are encrypted");
            let hint = "decrypt them with `tshark -r FILE -o dtls.psk:HEX -d udp.port==PORT,dtls -d dtls.port==PORT,coap -U 'OSI layer 7' -w plain.pcapng`, where PORT is the server's";
            crate::console::report(&[warning.with_hint(hint)]);
            return Ok(());
        }
        _ => return Ok(()),
    };
    Err(problem.into())
}

fn summary(totals: &Totals, faults: usize) -> String {
    let number = |number: u64, noun| count(number as usize, noun);
    format!(
        "{}, {}, {} ({}), {}, {} with no answer\n{}, {}, {} with no CoAP",
        number(totals.messages, "message"),
        number(totals.bytes, "byte"),
        number(totals.copies, "retransmission"),
        number(totals.copied_bytes, "byte"),
        number(totals.errors, "error"),
        number(totals.unanswered, "request"),
        count(faults, "fault"),
        number(totals.encrypted, "encrypted record"),
        number(totals.others, "frame"),
    )
}
