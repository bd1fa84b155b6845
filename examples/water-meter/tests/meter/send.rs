//! The readings that the meter sends by itself.

use coap_lite::CoapOption;

use crate::mock::{Mock, POST, reply};
use crate::senml::{now, resolve};

#[test]
fn sends_five_timed_readings_at_once_when_it_is_not_muted() {
    let (mut server, meter) = Mock::registered(&["--interval", "1"]);
    assert_eq!(server.read_text("/1/0/23"), "1");
    assert_eq!(server.read_text("/1/0/6"), "1");
    // A second's slack, for rounding.
    let mut last_time = now() - 1.0;
    server.write_text("/1/0/23", "0");

    let mut last_value = None;
    for _ in 0..2 {
        let send = server.expect(POST, "/dp");
        assert_eq!(
            send.get_first_option(CoapOption::ContentFormat).unwrap(),
            &[112]
        );
        let readings = resolve(&send.payload);
        assert_eq!(readings.len(), 5);
        for (name, time, value) in readings {
            assert_eq!(name, "/33001/0/0");
            assert!(last_time < time && time < now() + 1.0, "{time}");
            assert!(
                last_value.is_none_or(|last| value == last + 10.0),
                "{value}"
            );
            (last_time, last_value) = (time, Some(value));
        }
        server.send(&reply(&send, "2.04"));
        assert_eq!(meter.after("readings sent to server 1: "), "5");
    }
}
