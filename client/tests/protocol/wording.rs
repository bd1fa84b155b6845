//! Events as text, and the details that only the log has.

use crate::prelude::*;

/// RFC 7252, 12.1.2; RFC 7959, 2.9; RFC 8132, 6; RFC 8516.
#[test]
fn a_code_has_its_name() {
    for text in [
        "4.00 Bad Request",
        "4.01 Unauthorized",
        "4.02 Bad Option",
        "4.03 Forbidden",
        "4.04 Not Found",
        "4.05 Method Not Allowed",
        "4.06 Not Acceptable",
        "4.08 Request Entity Incomplete",
        "4.09 Conflict",
        "4.12 Precondition Failed",
        "4.13 Request Entity Too Large",
        "4.15 Unsupported Content-Format",
        "4.29 Too Many Requests",
        "5.00 Internal Server Error",
        "5.01 Not Implemented",
        "5.02 Bad Gateway",
        "5.03 Service Unavailable",
        "5.04 Gateway Timeout",
        "5.05 Proxying Not Supported",
        "4.31",
    ] {
        let code = message(&text[..4]).packet.header.code.into();
        assert_eq!(Cause::Code(code).to_string(), text);
    }
}

#[test]
fn a_peer_with_no_short_server_id_is_named_in_words() {
    let cause = Cause::NoAnswer;
    for (server, name, operation) in [
        (0, "the bootstrap server", Operation::Bootstrap),
        (65_535, "the file host", Operation::Download),
        (7, "server 7", Operation::Register),
    ] {
        for event in [
            Event::Secured { server },
            Event::Disconnected { server, cause },
            Event::Refused {
                server,
                code: 0x81,
                cause,
            },
        ] {
            assert!(event.to_string().contains(name), "{event}");
        }
        let text = failed(server, operation, cause).to_string();
        assert!(server == 0 || text.contains(name), "{text}");
        assert!(!text.contains("65535") && !text.contains('0'), "{text}");
    }
    let text = failed(0, Operation::Save, Cause::Storage).to_string();
    assert!(!text.contains("server"), "{text}");
}

#[cfg(feature = "log")]
mod details {
    use std::cell::RefCell;

    use crate::bootstrap::REQUEST;
    use crate::firmware;
    use crate::prelude::*;
    use crate::send::{SEND, SENDING, send_total};

    thread_local!(static LINES: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

    /// Keeps each thread's lines apart, since tests run side by side.
    struct Logger;

    impl log::Log for Logger {
        fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
            metadata.target() == "lwm2m_client::detail"
        }

        fn log(&self, record: &log::Record<'_>) {
            if self.enabled(record.metadata()) {
                LINES.with_borrow_mut(|lines| lines.push(record.args().to_string()));
            }
        }

        fn flush(&self) {}
    }

    /// The details that a story logs, with a space between two records.
    fn details(story: impl FnOnce()) -> String {
        // Only the first test to come can set it.
        _ = log::set_logger(&Logger);
        log::set_max_level(log::LevelFilter::Trace);
        LINES.take();
        story();
        LINES.take().join(" ")
    }

    fn refusal(request: &Message, code: &str, diagnostic: &[u8]) -> Message {
        let mut response = request.response(code);
        response.packet.payload = diagnostic.into();
        response
    }

    fn refuse(mut rig: Rig, line: &str, diagnostic: &[u8]) -> String {
        let request = rig.take().is(line);
        details(|| rig.tell(refusal(&request, "4.03", diagnostic)))
    }

    fn registering() -> Rig {
        Rig::new(CONFIG, Objects::with_servers(1))
    }

    fn bootstrapping() -> Rig {
        Rig::new(CONFIG, Objects::with_servers(0).and_bootstrap())
    }

    fn sending() -> Rig {
        let mut rig = Rig::registered_as(SENDING);
        send_total(&mut rig, 1).unwrap();
        rig
    }

    #[test]
    fn a_peers_diagnostic_is_logged() {
        let mut updating = Rig::registered();
        updating.client.update();
        for (rig, line) in [
            (registering(), REGISTER),
            (updating, UPDATE),
            (sending(), SEND),
            (bootstrapping(), REQUEST),
        ] {
            let text = refuse(rig, line, b"unknown endpoint");
            assert!(text.contains("unknown endpoint"), "{line}: {text}");
        }
        let (mut rig, _) = firmware::start();
        rig.set_uri("coap://2.example/fw");
        let request = rig.take();
        let text = details(|| rig.tell(refusal(&request, "4.04", b"no such file")));
        assert!(text.contains("no such file"), "{text}");
    }

    #[test]
    fn a_diagnostic_cannot_forge_a_line() {
        for diagnostic in [
            &b"no\r\nINFO registered\x1b[2K\0"[..],
            b"no\n\xff\xfe registered",
            "no\u{85}\u{2028} registered".as_bytes(),
        ] {
            let text = refuse(registering(), REGISTER, diagnostic);
            assert!(text.contains("registered"), "{text:?}");
            assert!(
                !text.contains(|it: char| it.is_control() || it == '\u{2028}'),
                "{text:?}"
            );
        }
    }

    #[test]
    fn a_host_with_no_address_is_named() {
        for (mut rig, account) in [(registering(), 1), (bootstrapping(), 0)] {
            rig.objects.account(account).uri = "coap://nowhere.example".into();
            let text = details(|| rig.poll());
            assert!(text.contains("nowhere.example"), "{text}");
        }
        let (mut rig, _) = firmware::start();
        let text = details(|| rig.set_uri("coap://nowhere.example/fw"));
        assert!(text.contains("nowhere.example"), "{text}");
    }

    #[test]
    fn the_seconds_until_the_next_try_are_logged() {
        let has_number = |text: &str, number| {
            text.split(|it: char| !it.is_ascii_digit())
                .any(|it| it == number)
        };
        for start in [registering, bootstrapping, sending] {
            for (max_age, seconds) in [(0, "60"), (777, "777")] {
                let mut rig = start();
                rig.now = 5 * SECOND;
                let request = rig.take();
                let text = details(|| rig.tell(request.response("5.03").with(MaxAge, max_age)));
                assert!(has_number(&text, seconds), "{}: {text}", request.line());
            }
        }
    }
}
