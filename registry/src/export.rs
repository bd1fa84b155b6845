//! The model back to XML.

use crate::loadable::{self, V1_1};
use crate::{Object, Resource, Type, Version, xml};

/// One XML document that defines `objects`, as they are.
///
/// It names OMA's `LWM2M.xsd` if LwM2M 1.0 can carry them all, and otherwise `LWM2M-v1_1.xsd`.
/// Reading it gives the same objects, but for white space around a text and for the control
/// characters that XML cannot hold, which are spelled out as in `\u{1b}`.
/// For a file that a server is sure to load, use [`to_server_xml`](crate::to_server_xml).
pub fn to_xml(objects: &[Object]) -> String {
    let mut xml = Writer::default();
    xml.line(r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    let is_all_1_0 = objects.iter().all(|object| {
        let mut types = object.resources().iter().filter_map(Resource::data_type);
        object.lwm2m_version() == Version::V1_0 && !types.any(loadable::is_new_in_1_1)
    });
    let schema = if is_all_1_0 { Version::V1_0 } else { V1_1 };
    xml.open(&format!("<LWM2M {}>", loadable::schema_attributes(schema)));
    objects.iter().for_each(|object| xml.object(object, schema));
    xml.close("</LWM2M>");
    xml.text
}

#[derive(Default)]
struct Writer {
    text: String,
    depth: usize,
}

impl Writer {
    fn object(&mut self, object: &Object, schema: Version) {
        self.open(r#"<Object ObjectType="MODefinition">"#);
        self.element("Name", object.name());
        self.element("Description1", object.description());
        self.element("ObjectID", &object.id().to_string());
        self.element("ObjectURN", object.urn());
        // Leshan refuses a version other than the schema's, but takes none to mean 1.0.
        if object.lwm2m_version() != Version::V1_0 || schema == Version::V1_0 {
            self.element("LWM2MVersion", &object.lwm2m_version().to_string());
        }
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
            _ if xml::is_character(c) => escaped.push(c),
            _ => escaped.extend(c.escape_unicode()),
        }
    }
    escaped
}
