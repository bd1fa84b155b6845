//! Objects and assertions that the topics share.

use std::collections::BTreeMap;
use std::fmt::Debug;

use lwm2m_runtime::{
    ContentFormat, Error, ErrorKind, Lwm2mObject, Mode, ObjectLink, ObjectSet, Path, Time,
};
use proptest::test_runner::{Config, RngSeed};

/// One resource of each type, and a multiple one.
#[derive(Clone, Debug, Default, PartialEq, Lwm2mObject)]
#[lwm2m(id = 99, multiple)]
pub struct Sample {
    #[lwm2m(id = 0, ops = "RW")]
    pub integer: Option<i64>,
    #[lwm2m(id = 1, ops = "RW")]
    pub unsigned: Option<u64>,
    #[lwm2m(id = 2, ops = "RW")]
    pub float: Option<f64>,
    #[lwm2m(id = 3, ops = "RW")]
    pub boolean: Option<bool>,
    #[lwm2m(id = 4, ops = "RW")]
    pub string: Option<String>,
    #[lwm2m(id = 5, ops = "RW")]
    pub opaque: Option<Vec<u8>>,
    #[lwm2m(id = 6, ops = "RW")]
    pub list: Option<BTreeMap<u16, i64>>,
    #[lwm2m(id = 7, ops = "RW")]
    pub time: Option<Time>,
    #[lwm2m(id = 8, ops = "RW")]
    pub link: Option<ObjectLink>,
    #[lwm2m(id = 9, ops = "RW", type = "Corelnk")]
    pub core_link: Option<String>,
    #[lwm2m(id = 256, ops = "RW")]
    pub wide: Option<u8>,
}

pub type Samples = BTreeMap<u16, Sample>;
pub type List = BTreeMap<u16, i64>;

/// A [`Sample`] that holds only the fields named.
macro_rules! sample {
    ($($field:ident: $value:expr),*) => {
        $crate::support::Sample { $($field: Some($value),)* ..Default::default() }
    };
}
pub(crate) use sample;

/// A value of each type.
pub fn filled() -> Sample {
    Sample {
        integer: Some(-750),
        unsigned: Some(u64::MAX),
        float: Some(0.1),
        boolean: Some(true),
        string: Some("\"é\"".into()),
        opaque: Some(vec![0xFB, 0xFF]),
        list: Some([(0, 1), (300, 5)].into()),
        time: Some(Time::from_unix(1_700_000_000)),
        link: Some(ObjectLink::new(3, 0)),
        core_link: Some("</3>".into()),
        wide: Some(7),
    }
}

/// The formats that carry an object or anything below it.
pub const ANY_DEPTH: [ContentFormat; 5] = [
    ContentFormat::Tlv,
    ContentFormat::Json,
    ContentFormat::SenmlJson,
    ContentFormat::SenmlCbor,
    ContentFormat::Lwm2mCbor,
];

// Each use of a struct with a format is slow to compile in a release build, so topics share these.

pub fn decode(format: ContentFormat, payload: &[u8]) -> Result<Sample, Error> {
    format.instance_from_slice(0, payload)
}

pub fn encode(format: ContentFormat, value: &Sample) -> Result<Vec<u8>, Error> {
    format.to_vec(value)
}

/// What is at `place` in an object that has these instances.
pub fn encode_at(format: ContentFormat, place: &str, samples: Samples) -> Result<Vec<u8>, Error> {
    #[derive(ObjectSet)]
    struct Set {
        samples: Samples,
    }
    format.to_vec(&Set { samples }.at(path(place)))
}

/// An empty sample, after a write.
pub fn written(
    format: ContentFormat,
    place: &str,
    payload: &[u8],
    mode: Mode,
) -> Result<Sample, Error> {
    let mut value = Sample::default();
    format
        .write(&mut value, path(place), payload, mode)
        .map(|()| value)
}

pub fn path(text: &str) -> Path {
    text.parse().unwrap()
}

pub fn utf8(encoded: Result<Vec<u8>, Error>) -> String {
    String::from_utf8(encoded.unwrap()).unwrap()
}

/// Asserts an error's cause, its path and its offset in the payload.
#[track_caller]
pub fn assert_fails<T: Debug>(
    result: Result<T, Error>,
    kind: ErrorKind,
    place: &str,
    offset: impl Into<Option<usize>>,
) {
    let error = result.unwrap_err();
    assert_eq!(
        (error.kind(), error.path(), error.offset()),
        (kind, path(place), offset.into())
    );
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(11542),
        failure_persistence: None,
        ..Config::default()
    }
}
