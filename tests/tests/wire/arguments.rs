//! The arguments of an Execute.

use lwm2m_runtime::{Call, ErrorKind, Path};

use crate::support::assert_fails;

const REBOOT: Path = Path::resource(3, 0, 4);

fn parsed(payload: &str) -> Vec<(u8, Option<&str>)> {
    let call = Call::new(REBOOT, payload.as_bytes()).unwrap();
    call.arguments()
        .map(|argument| (argument.id(), argument.value()))
        .collect()
}

#[test]
fn no_value_and_an_empty_value_differ() {
    assert_eq!(parsed(""), []);
    assert_eq!(
        parsed("0,2='10.3',7=''"),
        [(0, None), (2, Some("10.3")), (7, Some(""))]
    );
    assert_eq!(parsed("9='!a,1=~',0"), [(9, Some("!a,1=~")), (0, None)]);
}

#[test]
fn an_argument_is_found_by_its_digit() {
    let call = Call::new(REBOOT, b"5,2='on'").unwrap();
    assert_eq!(call.path(), REBOOT);
    assert_eq!(call.argument(2).unwrap().value(), Some("on"));
    assert_eq!(call.argument(0), None);
}

#[test]
fn a_bad_list_is_refused_at_the_item() {
    for (payload, offset) in [
        ("0,", 0),
        (",0", 0),
        ("10", 0),
        ("a", 0),
        ("0, 1", 2),
        ("0,,1", 2),
        ("0,1,0", 4),
        ("0=", 0),
        ("0=a", 0),
        ("0='a", 0),
        ("0='a'b", 0),
        ("1,0='a b'", 2),
        ("0='\"'", 0),
        (r"0='\'", 0),
        ("0='é'", 0),
        ("0='\x7F'", 0),
    ] {
        let call = Call::new(REBOOT, payload.as_bytes());
        assert_fails(call, ErrorKind::InvalidArguments, "/3/0/4", offset);
    }
}
