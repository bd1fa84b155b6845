//! The model back to XML.

use crate::{Object, Resource, Type};

/// One XML document that defines `objects`, in the form of OMA's `LWM2M-v1_1.xsd`.
///
/// Reading it gives the same objects, but for white space around a text and for the control
/// characters that XML cannot hold, which are spelled out as in `\u{1b}`.
/// The schema asks for at least one object, and one resource in each.
pub fn to_xml(objects: &[Object]) -> String {
    let mut xml = Writer::default();
    xml.line(r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    xml.open(concat!(
        r#"<LWM2M xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" "#,
        r#"xsi:noNamespaceSchemaLocation="http://www.openmobilealliance.org/tech/profiles/LWM2M-v1_1.xsd">"#
    ));
    objects.iter().for_each(|object| xml.object(object));
    xml.close("</LWM2M>");
    xml.text
}

#[derive(Default)]
struct Writer {
    text: String,
    depth: usize,
}

impl Writer {
    fn object(&mut self, object: &Object) {
        self.open(r#"<Object ObjectType="MODefinition">"#);
        self.element("Name", object.name());
        self.element("Description1", object.description());
        self.element("ObjectID", &object.id().to_string());
        self.element("ObjectURN", object.urn());
        self.element("LWM2MVersion", &object.lwm2m_version().to_string());
        self.element("ObjectVersion", &object.version().to_string());
        self.flags(object.is_multiple(), object.is_mandatory());
        self.open("<Resources>");
        for resource in object.resources() {
            self.resource(resource);
        }
        self.close("</Resources>");
        self.element("Description2", object.notes());
        self.close("</Object>");
    }

    fn resource(&mut self, resource: &Resource) {
        self.open(&format!(r#"<Item ID="{}">"#, resource.id()));
        self.element("Name", resource.name());
        self.element("Operations", resource.operations().as_str());
        self.flags(resource.is_multiple(), resource.is_mandatory());
        self.element("Type", resource.data_type().map_or("", Type::as_str));
        self.element("RangeEnumeration", resource.range());
        self.element("Units", resource.units());
        self.element("Description", resource.description());
        self.close("</Item>");
    }

    fn flags(&mut self, multiple: bool, mandatory: bool) {
        self.element(
            "MultipleInstances",
            if multiple { "Multiple" } else { "Single" },
        );
        self.element(
            "Mandatory",
            if mandatory { "Mandatory" } else { "Optional" },
        );
    }

    fn element(&mut self, name: &str, text: &str) {
        self.line(&format!("<{name}>{}</{name}>", escape(text)));
    }

    fn open(&mut self, tag: &str) {
        self.line(tag);
        self.depth += 1;
    }

    fn close(&mut self, tag: &str) {
        self.depth -= 1;
        self.line(tag);
    }

    fn line(&mut self, line: &str) {
        self.text.extend(std::iter::repeat_n("  ", self.depth));
        self.text.push_str(line);
        self.text.push('\n');
    }
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            // A reader turns a plain one into a line feed.
            '\r' => escaped.push_str("&#13;"),
            '\t' | '\n' => escaped.push(c),
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => escaped.extend(c.escape_unicode()),
            _ => escaped.push(c),
        }
    }
    escaped
}
