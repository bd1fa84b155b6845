//! The choice of a format.

use lwm2m_runtime::handler::{Format, Handler};

use crate::rig::Rig;

#[test]
fn each_format_is_given_when_asked_for() {
    Rig::one_server().play(
        r#"1 GET /3/0/9 accept=text => 2.05 text | 100
           1 GET /3/0/9 accept=tlv => 2.05 tlv | C1 09 64
           1 GET /3/0/9 accept=cbor => 2.05 cbor | 18 64
           1 GET /3/0/9 accept=json => 2.05 json | {"bn":"/3/0/","e":[{"n":"9","v":100}]}
           1 GET /3/0/9 accept=senml => 2.05 senml | [{"bn":"/3/0/","n":"9","v":100}]
           1 GET /3/0/9 accept=senml-cbor => 2.05 senml-cbor | 81 A3 21 65 2F 33 2F 30 2F 00 61 39 02 18 64
           1 GET /3/0/9 accept=lwm2m-cbor => 2.05 lwm2m-cbor | A1 83 03 00 09 18 64
           1 PUT /99/0/7 opaque | FB FF => 2.04
           1 GET /99/0/7 accept=opaque => 2.05 opaque | FB FF
           1 GET /99/0/7 accept=text => 2.05 text | +/8="#,
    );
}

#[test]
fn the_first_that_is_known_and_can_carry_the_target_wins() {
    let mut rig = Rig::one_server();
    rig.objects.valve().flow = Some(f64::INFINITY);
    rig.play(
        "1 GET /3/0/9 accept=50,opaque,cbor,text => 2.05 cbor | 18 64
         1 GET /3/0/11 accept=text,cbor,tlv => 2.05 tlv | 83 0B 41 00 00
         1 GET /3/0/11/0 accept=text,tlv => 2.05 text | 0
         1 GET /3/0/9 accept=text,link => 2.05 text | 100
         1 GET /3/0/9 accept=50,link,text => 2.05 link | </3/0/9>
         1 GET /3/0/9 accept=link observe=a => 4.06
         1 GET /99/0/6 accept=text,senml,json => 4.06
         1 GET /99/0/6 accept=text,senml,tlv => 2.05 tlv | C4 06 7F 80 00 00",
    );
}

#[test]
fn a_handler_has_only_its_own_formats_in_its_own_order() {
    let mut rig = Rig::one_server();
    rig.handler = Handler::new(&[Format::CBOR, Format::CBOR, Format::TLV]);
    rig.play(
        "1 GET /3/0/9 => 2.05 cbor | 18 64
         1 GET /3/0/11 => 2.05 tlv | 83 0B 41 00 00
         1 GET /3/0/9 accept=text => 4.06
         1 PUT /99/0/0 text | 5 => 4.15
         1 FETCH / senml | [] => 4.15
         1 POST /3/0/4 text | 0 => 2.04",
    );
    assert_eq!(rig.send(1, &["/3/0/9"]), "4.06");
}

#[test]
fn a_legacy_number_is_taken_and_given_only_when_asked_for() {
    let mut rig = Rig::one_server();
    rig.play(
        r#"1 PUT /99/0/0 1541 | 1 => 2.04
           1 GET /99/0/0 accept=1542 => 2.05 1542 | C1 00 01
           1 PUT /99/0/0 1542 | C1 00 02 => 2.04
           1 GET /99/0/0 accept=1543 => 2.05 1543 | {"bn":"/99/0/","e":[{"n":"0","v":2}]}
           1 PUT /99/0/0 1543 | {"bn":"/99/0/","e":[{"n":"0","v":3}]} => 2.04
           1 GET /99/0/0 => 2.05 text | 3
           1 PUT /99/0/7 1544 | 01 => 2.04
           1 GET /99/0/7 accept=1544 => 2.05 1544 | 01
           1 POST /3/0/4 1541 | 0 => 2.04
           1 GET /99/0/0 accept=1541 observe=a => 2.05 1541 | 3
           1 PUT /99/0/0 text | 4 => 2.04"#,
    );
    assert_eq!(rig.due(0), ["1 a 2.05 1541 | 4"]);
}
