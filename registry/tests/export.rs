//! The model back to XML.

use lwm2m_definitions::{
    Object, Operations, Resource, Type, Version, bundled, read_bytes, to_server_xml, to_xml,
};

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

fn valve(id: u16) -> Object {
    Object::new(id, "Valve")
        .with_urn(format!("urn:oma:lwm2m:x:{id}"))
        .with_resource(Resource::new(0, "Open").with_data_type(Type::Boolean))
}

const V1_1: Version = Version::new(1, 1);

#[test]
fn the_schema_fits_the_version() {
    let (old, new) = (valve(33000), valve(33001).with_lwm2m_version(V1_1));
    let alone = to_xml(std::slice::from_ref(&old));
    assert!(alone.contains("/LWM2M.xsd\">") && alone.contains("<LWM2MVersion>1.0<"));
    let objects = [old, new];
    let (both, warnings) = to_server_xml(&objects).unwrap();
    assert!(both.contains("/LWM2M-v1_1.xsd\">") && !both.contains("<LWM2MVersion>1.0<"));
    assert!(warnings.is_empty(), "{warnings:?}");
    assert_eq!(
        read_bytes("a.xml", both.as_bytes()).unwrap().objects(),
        objects
    );
}

#[test]
fn each_change_for_a_server_has_a_warning() {
    let sound = || valve(33000);
    let with = |resource| sound().with_resource(resource);
    let typed = |name, data_type| Resource::new(1, name).with_data_type(data_type);
    let action = Resource::new(1, "Go").with_operations(Operations::Execute);
    let count = with(typed("Count", Type::UnsignedInteger));
    let second = sound().with_version(V1_1);
    let for_lwm2m = |major, minor| sound().with_lwm2m_version(Version::new(major, minor));
    for (source, exported, warning) in [
        (for_lwm2m(1, 2), for_lwm2m(1, 1), "LwM2M 1.2"),
        (for_lwm2m(0, 9), sound(), "LwM2M 0.9"),
        (
            count.clone(),
            count.with_lwm2m_version(V1_1),
            "lacks the type",
        ),
        (sound().with_urn(""), sound(), "no URN"),
        (
            valve(3400),
            valve(3400).with_urn("urn:oma:lwm2m:ext:3400"),
            "x:3400",
        ),
        (
            second.clone(),
            second.with_urn("urn:oma:lwm2m:x:33000:1.1"),
            "URN",
        ),
        (
            sound().with_name(""),
            sound().with_name("Object 33000"),
            "no name",
        ),
        (
            sound().with_notes("\0"),
            sound().with_notes(r"\u{0}"),
            "cannot hold",
        ),
        (
            with(Resource::new(1, "Key")),
            with(typed("Key", Type::Opaque)),
            "no type",
        ),
        (
            with(action.clone().with_data_type(Type::String)),
            with(action),
            "executable",
        ),
        (
            with(typed("", Type::Time)),
            with(typed("Resource 1", Type::Time)),
            "no name",
        ),
        (
            with(typed("\x07", Type::Time)),
            with(typed(r"\u{7}", Type::Time)),
            "cannot hold",
        ),
    ] {
        let (xml, warnings) = to_server_xml(&[source]).unwrap();
        assert_eq!(
            read_bytes("a.xml", xml.as_bytes()).unwrap().objects(),
            [exported]
        );
        assert!(
            matches!(&warnings[..], [one] if one.message().contains(warning)),
            "{warning}: {warnings:?}"
        );
    }
}

#[test]
fn what_only_the_author_can_mend_is_an_error() {
    let sound = || valve(33000);
    for (objects, message) in [
        (vec![], "no object"),
        (vec![valve(1500)], "object ID 1500"),
        (vec![valve(42801)], "object ID 42801"),
        (
            vec![sound().with_resource(Resource::new(40000, "Far"))],
            "resource ID 40000",
        ),
        (vec![sound().with_resources([])], "no resources"),
        (
            vec![sound().with_version(Version::new(32768, 0))],
            "too high",
        ),
        (
            vec![sound(), sound().with_name("Tap")],
            "defined differently",
        ),
    ] {
        let error = to_server_xml(&objects).unwrap_err();
        let first = &error.diagnostics()[0];
        assert!(
            first.message().contains(message) && first.hint().is_some(),
            "{first}"
        );
    }
}
