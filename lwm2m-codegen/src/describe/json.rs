//! JSON whose keys keep their order, and whose integers are exact.

use serde::{Serialize, Serializer};

/// `serde_json::Value` sorts its keys, and its feature against that would change other crates' output.
#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Json {
    Null,
    Boolean(bool),
    Integer(i128),
    Float(f64),
    Text(String),
    Array(Vec<Json>),
    Object(Members),
}

#[derive(Default)]
pub(super) struct Members(Vec<(String, Json)>);

impl Members {
    pub(super) fn with(mut self, key: &str, value: impl Into<Json>) -> Self {
        self.0.push((key.into(), value.into()));
        self
    }

    pub(super) fn with_some(self, key: &str, value: Option<impl Into<Json>>) -> Self {
        value
            .into_iter()
            .fold(self, |members, it| members.with(key, it))
    }

    pub(super) fn and(mut self, more: Self) -> Self {
        self.0.extend(more.0);
        self
    }
}

impl Serialize for Members {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl Json {
    /// Indented. It has no `<`, so it is safe inside a page's `<script>` too.
    pub(super) fn to_text(&self) -> String {
        let text = serde_json::to_string_pretty(self).expect("its keys are strings");
        text.replace('<', "\\u003c")
    }
}

macro_rules! from {
    ($($type:ty: $make:expr;)*) => {$(
        impl From<$type> for Json {
            fn from(value: $type) -> Self {
                $make(value)
            }
        }
    )*};
}

from! {
    bool: Self::Boolean;
    i128: Self::Integer;
    usize: |it| Self::Integer(it as i128);
    f64: Self::Float;
    String: Self::Text;
    &str: |it: &str| Self::Text(it.into());
    Vec<Json>: Self::Array;
    Members: Self::Object;
}
