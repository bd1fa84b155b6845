//! Times and linked instances without structs.

use lwm2m_runtime::ContentFormat::{self, Json, Lwm2mCbor, SenmlJson, Tlv};
use lwm2m_runtime::untyped::{self, Entry, Records};
use lwm2m_runtime::{Error, ErrorKind, Type};

use crate::support::{assert_fails, bytes, pack, path, utf8};

fn convert(request: &str, records: &str, format: ContentFormat) -> Result<Vec<u8>, Error> {
    let (payload, mut entries) = (pack(records), Vec::new());
    for record in Records::new(SenmlJson, path(request), &payload) {
        let record = record?;
        entries.push(Entry::value(record.path(), record.value(Type::Integer)?).at(record.time()));
    }
    untyped::to_vec(format, path(request), &mut entries)
}

#[test]
fn times_are_kept_or_refused() {
    let records = "/3/0/9=2@1700000005 /3/0/10=3 /3/0/9=1@1700000000";
    assert_eq!(
        utf8(convert("/3/0", records, Json)),
        concat!(
            r#"{"bn":"/3/0/","bt":1700000005,"e":[{"n":"9","v":2},{"n":"9","v":1,"t":-5},"#,
            r#"{"n":"10","v":3,"t":-1700000005}]}"#
        )
    );
    assert_fails(convert("/3/0", records, Tlv), ErrorKind::NoTimes, "/3/0/9");
    assert_fails(
        convert("/3/0", "/3/0/9=1@-1 /3/0/9=2@-1", Json),
        ErrorKind::Duplicate,
        "/3/0/9",
    );
}

#[test]
fn linked_instances_follow_in_the_order_they_came() {
    let records = "/5/1/1=1 /3/0/9=2 /4/0/0=3 /5/1/0=4";
    assert_eq!(
        utf8(convert("/3/0", records, SenmlJson)),
        r#"[{"bn":"/","n":"3/0/9","v":2},{"n":"5/1/0","v":4},{"n":"5/1/1","v":1},{"n":"4/0/0","v":3}]"#
    );
    assert_eq!(
        convert("/3/0", records, Lwm2mCbor).unwrap(),
        bytes("A3 82 03 00 A1 09 02  82 05 01 A2 00 04 01 01  82 04 00 A1 00 03")
    );
    assert_fails(
        convert("/3/0", records, Tlv),
        ErrorKind::OutsidePath,
        "/4/0/0",
    );
    assert_fails(
        convert("/3/0", "/4/0/0=3", SenmlJson),
        ErrorKind::OutsidePath,
        "/4/0/0",
    );
}
