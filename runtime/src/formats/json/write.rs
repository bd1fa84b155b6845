//! The LwM2M JSON writer.

use crate::encode::output::Output;
use crate::encode::source::{Sink, Source};
use crate::formats::text;
use crate::syntax::{decimal, json};
use crate::{ErrorKind, Path, Value};

#[cfg_attr(for_speed, inline(always))]
pub(super) fn write(source: &impl Source, target: Path, out: &mut Output<'_>) {
    let mut writer = Writer {
        out,
        target,
        base_depth: None,
    };
    source.walk(&mut writer);
    if writer.base_depth.is_none() {
        writer.open(target);
    }
    out.put(b"]}");
}

struct Writer<'a, 'b> {
    out: &'a mut Output<'b>,
    target: Path,
    /// How many IDs the base name has, once it is written.
    base_depth: Option<usize>,
}

impl Writer<'_, '_> {
    fn open(&mut self, base: Path) -> usize {
        self.out.put(br#"{"bn":"/"#);
        for &id in base.ids() {
            decimal::write(self.out, id.into());
            self.out.byte(b'/');
        }
        self.out.put(br#"","e":["#);
        *self.base_depth.insert(base.depth())
    }
}

impl Sink for Writer<'_, '_> {
    #[cfg_attr(for_speed, inline(always))]
    fn value(&mut self, path: Path, value: &Value<'_>) {
        let base_depth = match self.base_depth {
            Some(depth) => {
                self.out.byte(b',');
                depth
            }
            // Some peers misread an empty name, so a lone value's base is its parent.
            None => self.open(self.target.truncate(path.depth() - 1)),
        };
        let out = &mut *self.out;
        out.put(br#"{"n":"#);
        let mut separator = b'"';
        for &id in path.ids().iter().skip(base_depth) {
            out.byte(core::mem::replace(&mut separator, b'/'));
            decimal::write(out, id.into());
        }
        let (key, close): (&[u8], &[u8]) = match value {
            Value::Boolean(_) => (br#"","bv":"#, b"}"),
            Value::String(_) | Value::Opaque(_) => (br#"","sv":""#, br#""}"#),
            Value::ObjectLink(_) => (br#"","ov":""#, br#""}"#),
            _ => (br#"","v":"#, b"}"),
        };
        out.put(key);
        match *value {
            Value::Boolean(flag) => out.put(if flag { b"true" } else { b"false" }),
            Value::String(string) => json::write_string(out, string),
            _ => text::write_value(out, path, value),
        }
        out.put(close);
    }

    #[inline(always)]
    fn container<C: Source>(&mut self, _: Path, contents: &C) {
        contents.walk(self);
    }

    #[inline(always)]
    fn fail(&mut self, kind: ErrorKind, path: Path) {
        self.out.fail(kind, path);
    }
}
