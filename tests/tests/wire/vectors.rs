//! Every case in the folder that `LWM2M_VECTORS` names, through generated structs of both forms.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::fs;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use lwm2m_runtime::{
    ContentFormat, Error, ErrorKind, FixedMap, History, Lwm2mObject, ObjectSet, Path, Timestamp,
    senml_json,
};
use lwm2m_tests::{heapless, hex, owned};
use serde_json::{Value, json};

use crate::support::path;

/// The cases in each file today. A later copy may have more.
const FILES: [(&str, usize); 3] = [
    ("peers.json", 6),
    ("reported.json", 20),
    ("standard.json", 26),
];

/// A key that is not here would be a demand that goes unchecked.
const KEYS: [&str; 12] = [
    "name",
    "note",
    "object",
    "path",
    "format",
    "payload",
    "values",
    "exact",
    "error",
    "all_optional",
    "linked",
    "history",
];

/// Declares a set of the objects that the cases use, in version 1.0.
macro_rules! set {
    ($name:ident, $map:ident, $($module:ident)::+) => {
        #[derive(Debug, Default, ObjectSet)]
        struct $name {
            servers: $map<$($module)::+::LwM2mServer>,
            access: $map<$($module)::+::LwM2mAccessControlV1_0>,
            device: Option<$($module)::+::Device>,
            connectivity: Option<$($module)::+::ConnectivityMonitoring>,
            subscribers: $map<$($module)::+::Subscriber>,
            services: $map<$($module)::+::Service>,
            gateways: $map<$($module)::+::Gateway>,
            data: $map<$($module)::+::BinaryAppDataContainer>,
            temperatures: $map<$($module)::+::Temperature>,
        }
    };
}

type Growing<T> = BTreeMap<u16, T>;
type Fixed<T> = FixedMap<T, 2>;
set!(Owned, Growing, owned);
set!(OwnedOptional, Growing, owned::optional);
set!(Heapless, Fixed, heapless);
set!(HeaplessOptional, Fixed, heapless::optional);

#[derive(Debug, Default, ObjectSet)]
struct OwnedV1_1 {
    servers: Growing<owned::v1_1::LwM2mServer>,
    access: Growing<owned::LwM2mAccessControlV1_1>,
}

#[derive(Debug, Default, ObjectSet)]
struct HeaplessV1_1 {
    servers: Fixed<heapless::v1_1::LwM2mServer>,
    access: Fixed<heapless::LwM2mAccessControlV1_1>,
}

struct Case {
    name: String,
    format: ContentFormat,
    path: Path,
    payload: Vec<u8>,
    fields: Value,
}

impl Case {
    fn new(fields: Value) -> Self {
        let text = |key: &str| fields[key].as_str().unwrap();
        let format: ContentFormat = text("format").parse().unwrap();
        let name = format!("{} ({format})", text("name"));
        for key in fields.as_object().unwrap().keys() {
            assert!(KEYS.contains(&key.as_str()), "{name}: {key}");
        }
        let payload = match format.is_binary() {
            true => hex(text("payload")),
            false => text("payload").into(),
        };
        let path = path(text("path"));
        Self {
            name,
            format,
            path,
            payload,
            fields,
        }
    }

    fn is(&self, key: &str) -> bool {
        self.fields[key] == true
    }

    /// The cause and the place that the case's words stand for.
    fn error(&self) -> Option<(ErrorKind, Path)> {
        let (kind, place) = match (self.fields["error"].as_str()?, self.path.depth()) {
            ("instance 1 is not the one requested", _) => (ErrorKind::OutsidePath, path("/1/1")),
            ("truncated entry", 1) => (ErrorKind::Truncated, path("/1/0/6")),
            ("truncated entry", _) => (ErrorKind::Truncated, self.path),
            ("duplicate resource 1", _) => (ErrorKind::Duplicate, self.path),
            ("resource 11 is multiple", _) => (ErrorKind::IsMultiple, self.path),
            ("not a path", _) => (ErrorKind::InvalidPath, self.path),
            (other, _) => panic!("{}: unknown error `{other}`", self.name),
        };
        Some((kind, place))
    }
}

/// All that a set holds, in the notation of the cases.
fn values(set: &impl ObjectSet) -> Value {
    let pack = senml_json::to_vec(&set.at(Path::ROOT)).unwrap();
    let records: Vec<BTreeMap<String, Value>> = serde_json::from_slice(&pack).unwrap();
    let entry = |mut record: BTreeMap<String, Value>| {
        let name = format!("/{}", record["n"].as_str().unwrap());
        let value = match record.pop_last().unwrap() {
            (key, link) if key == "vlo" => json!({"link": link}),
            (key, Value::String(data)) if key == "vd" => {
                let bytes = BASE64_URL_SAFE_NO_PAD.decode(data).unwrap();
                json!({"hex": bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>()})
            }
            (_, value) => value,
        };
        (name, value)
    };
    records.into_iter().map(entry).collect()
}

fn check_set<S: ObjectSet + Debug + Default>(case: &Case) {
    let Case {
        name,
        format,
        path,
        payload,
        fields,
    } = case;
    let read = format.set_from_slice::<S>(*path, payload);
    if let Some(expected) = case.error() {
        let error = read.expect_err(name);
        assert_eq!((error.kind(), error.path()), expected, "{name}");
        return assert!(error.offset().is_some(), "{name}");
    }
    let set = read.unwrap_or_else(|error| panic!("{name}: {error}"));
    assert_eq!(values(&set), fields["values"], "{name}");
    if case.is("exact") {
        assert_eq!(
            format.to_vec(&set.at(*path)).as_ref(),
            Ok(payload),
            "{name}"
        );
    }
    if case.is("linked") {
        let names = |payload: &[u8]| {
            let root: Value = serde_json::from_slice(payload).unwrap();
            let entries = root["e"].as_array().unwrap().iter();
            (
                root["bn"].clone(),
                entries.map(|entry| entry["n"].clone()).collect::<Vec<_>>(),
            )
        };
        let ours = format.to_vec(&set.at(*path).linked()).unwrap();
        assert_eq!(names(&ours), names(payload), "{name}");
        assert_eq!(
            values(&format.set_from_slice::<S>(*path, &ours).unwrap()),
            fields["values"]
        );
    }
}

fn check_history<T: Lwm2mObject>(case: &Case) {
    let Case {
        name,
        format,
        fields,
        ..
    } = case;
    let Some(history) = fields.get("history") else {
        return;
    };
    let history: Vec<(i64, f64)> = serde_json::from_value(history.clone()).unwrap();
    let series: Vec<_> = history
        .iter()
        .map(|&(time, value)| (Timestamp::unix(time), value))
        .collect();
    let place = path(fields["values"].as_object().unwrap().keys().next().unwrap());
    let ours = format.to_vec(&History::of::<T>(place, &series)).unwrap();
    for payload in [&case.payload, &ours] {
        let samples = format
            .history_from_slice::<T, f64>(place, payload)
            .within(case.path);
        assert_eq!(
            samples.collect::<Result<Vec<_>, Error>>().as_ref(),
            Ok(&series),
            "{name}"
        );
    }
}

/// A struct on its own takes other code than a set does.
fn check_device(case: &Case) {
    let Case {
        name,
        format,
        payload,
        ..
    } = case;
    if case.path != path("/3/0") {
        return;
    }
    match format.from_slice::<owned::Device>(payload) {
        Ok(device) => {
            let set = Owned {
                device: Some(device),
                ..Owned::default()
            };
            assert_eq!(values(&set), case.fields["values"], "{name}");
        }
        Err(error) => {
            assert!(case.is("all_optional"), "{name}: {error}");
            assert_eq!(
                (error.kind(), error.path()),
                (ErrorKind::Missing, path("/3/0/16"))
            );
        }
    }
}

fn check(case: &Case) {
    if case.fields["object"].as_str().unwrap().ends_with("@1.1") {
        check_set::<OwnedV1_1>(case);
        return check_set::<HeaplessV1_1>(case);
    }
    // One resource does not make a whole struct.
    if !case.is("all_optional") && case.path.depth() <= 2 {
        check_set::<Owned>(case);
        check_set::<Heapless>(case);
    }
    check_set::<OwnedOptional>(case);
    check_set::<HeaplessOptional>(case);
    check_history::<owned::Gateway>(case);
    check_history::<heapless::Gateway>(case);
    check_device(case);
}

#[test]
fn every_case_holds() {
    let Some(dir) = lwm2m_tests::data_dir("LWM2M_VECTORS") else {
        return;
    };
    let mut checked = BTreeMap::new();
    for file in fs::read_dir(dir).unwrap().map(Result::unwrap) {
        let cases: Vec<Value> = serde_json::from_slice(&fs::read(file.path()).unwrap()).unwrap();
        for case in cases.into_iter().map(Case::new) {
            check(&case);
            *checked
                .entry(file.file_name().into_string().unwrap())
                .or_insert(0) += 1;
        }
    }
    for (file, count) in FILES {
        assert!(checked.get(file) >= Some(&count), "{file}: {checked:?}");
    }
}
