//! The model back to XML.

use lwm2m_definitions::{Object, Resource, bundled, read_bytes, to_xml};

#[test]
fn text_stays_text() {
    let text = "a ]]> <b> &amp; \"c\"\r\n\t<!-- \u{85}\u{202e}é";
    let resource = Resource::new(1, text)
        .with_range(text)
        .with_units(text)
        .with_description(text);
    let objects = [Object::new(9, text)
        .with_urn(text)
        .with_description(text)
        .with_notes(text)
        .with_resource(resource)];
    let xml = to_xml(&objects);
    assert!(xml.contains(
        "<Units>a ]]&gt; &lt;b&gt; &amp;amp; \"c\"&#13;\n\t&lt;!-- \u{85}\u{202e}é</Units>"
    ));
    assert_eq!(
        read_bytes("a.xml", xml.as_bytes()).unwrap().objects(),
        objects
    );
}

#[test]
fn what_xml_cannot_hold_is_spelled_out() {
    let xml = to_xml(&[Object::new(9, "a\0\x1b\u{ffff}")]);
    assert!(xml.contains(r"<Name>a\u{0}\u{1b}\u{ffff}</Name>"), "{xml}");
}

#[test]
fn several_objects_share_a_file() {
    let objects = bundled();
    assert_eq!(
        read_bytes("a.xml", to_xml(&objects).as_bytes())
            .unwrap()
            .objects(),
        objects
    );
}
