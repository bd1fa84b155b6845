//! Read-Composite, Write-Composite and Send.

use crate::rig::{Rig, path};

#[test]
fn a_read_gives_what_it_can_once_and_in_order() {
    Rig::two_servers().play(
        r#"2 FETCH / senml | [{"n":"/4/0/2"},{"n":"/3/0/9"},{"n":"/3/0/9"},{"n":"/99"},{"n":"/98"},{"n":"/3/0/4"}] => 2.05 senml | [{"bn":"/","n":"3/0/9","v":100},{"n":"4/0/2","v":-70}]
           2 FETCH / senml | [{"n":"/99"},{"n":"/1/0/1"}] => 4.01
           2 FETCH / senml | [{"n":"/98"},{"n":"/3/0/0"}] => 4.04
           2 FETCH / senml | [] => 4.04
           2 FETCH / senml | [{"n":"/3/0/9","v":1}] => 4.00
           2 FETCH / senml | [{"n":"/3/0/9"} => 4.00
           2 FETCH / | [{"n":"/3/0/9"}] => 4.00
           2 FETCH /3 senml | [{"n":"/3/0/9"}] => 4.05"#,
    );
}

#[test]
fn only_formats_that_span_objects_serve() {
    Rig::one_server().play(
        r#"1 FETCH / senml-cbor | 81 A1 00 66 2F 33 2F 30 2F 39 => 2.05 senml-cbor | 81 A3 21 61 2F 00 65 33 2F 30 2F 39 02 18 64
           1 FETCH / senml accept=tlv,json,lwm2m-cbor | [{"n":"/3/0/9"}] => 2.05 lwm2m-cbor | A1 03 A1 00 A1 09 18 64
           1 FETCH / senml accept=text,tlv | [{"n":"/3/0/9"}] => 4.06
           1 FETCH / tlv | C0 09 => 4.15
           1 FETCH / lwm2m-cbor | A0 => 4.15
           1 IPATCH / tlv | C1 00 05 => 4.15
           1 IPATCH / json | {"bn":"/99/0/","e":[{"n":"0","v":3}]} => 4.15
           1 IPATCH / 320 | [{"n":"/99/0/2/0","v":null}] => 4.15
           1 IPATCH / lwm2m-cbor | A1 83 18 63 00 00 05 => 2.04
           1 GET /99/0/0 => 2.05 text | 5"#,
    );
}

#[test]
fn a_write_is_a_partial_update_of_several_objects() {
    let mut rig = Rig::two_servers();
    rig.play(
        r#"1 IPATCH / senml | [{"n":"/99/0/2/5","v":9},{"n":"/3/0/14","vs":"Z"},{"n":"/99/0/0","v":5}] => 2.04
           1 GET /3/0/14 => 2.05 text | Z
           1 GET /99/0 => 2.05 tlv | C1 00 05 C1 01 61 88 02 09 41 00 01 41 01 02 41 05 09 C1 04 07
           1 IPATCH /99 senml | [{"n":"/99/0/0","v":6}] => 4.05"#,
    );
    let written = ["written /3/0/14", "written /99/0/0", "written /99/0/2"];
    assert_eq!(rig.done(), written);
}

#[test]
fn one_fault_anywhere_keeps_every_object_as_it_was() {
    // In the order in which they are checked.
    let faults = [
        (r#"{"n":"/99/1/0","v":1}"#, "4.04"),
        (r#"{"n":"/99/0/50","v":1}"#, "4.04"),
        (r#"{"n":"/98/0/0","v":1}"#, "4.04"),
        (r#"{"n":"/1/1/1","v":1}"#, "4.01"),
        (r#"{"n":"/99/0/4","v":1}"#, "4.05"),
        (r#"{"n":"/3/0/4","v":1}"#, "4.05"),
        (r#"{"n":"/99/0/0","v":101}"#, "4.00"),
        (r#"{"n":"/99/0/5","vs":"x"}"#, "4.00"),
        (r#"{"n":"/3/0/14","vs":"Y"}"#, "4.00"),
        (r#"{"n":"/99/0/3","vlo":"5:0"}"#, "4.00"),
        (r#"{"n":"/99/0/6","v":1}"#, "5.03"),
    ];
    let mut rig = Rig::two_servers();
    rig.app.refuses = Some(path("/99/0/6"));
    for (index, (first, code)) in faults.iter().enumerate() {
        let later = faults[index + 1..].iter().map(|it| format!("{},", it.0));
        for second in later.chain([String::new()]) {
            rig.play(&format!(
                r#"1 IPATCH / senml | [{{"n":"/3/0/14","vs":"Z"}},{second}{first}] => {code}"#
            ));
        }
    }
    rig.play(
        r#"1 IPATCH / senml | [{"n":"/3/0/14","vs":"Z"},{"n":"/99/0/1","vs":"123456789"}] => 4.13
           1 IPATCH / senml | [{"n":"/3/0/14","vs":"Z"},{"n":"/99/0/2/2","v":1},{"n":"/99/0/2/3","v":1}] => 4.13
           1 IPATCH / senml | [{"n":"/3/0/14","vs":"Z"},{"n" => 4.00"#,
    );
}

#[test]
fn a_send_holds_what_the_server_may_read_unless_it_is_muted() {
    let mut rig = Rig::two_servers();
    let paths = ["/3/0/9", "/99/0/0"];
    let battery = r#"2.05 senml | [{"bn":"/","n":"3/0/9","v":100}"#;
    assert_eq!(rig.send(2, &paths), format!("{battery}]"));
    rig.objects.servers.get_mut(&1).unwrap().mute_send = Some(true);
    assert_eq!(rig.send(2, &paths), "4.05");
    let both = format!(r#"{battery},{{"n":"99/0/0","v":10}}]"#);
    assert_eq!(rig.send(1, &paths), both);
}
