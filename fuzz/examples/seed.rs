//! Writes valid inputs into `corpus/`, from which the fuzzer starts.

use std::{fs, io};

use lwm2m_fuzz::objects::{Owned, OwnedSet};
use lwm2m_fuzz::payload;
use lwm2m_runtime::link_format::{Discover, Lwm2mVersion, Registration};
use lwm2m_runtime::{Attributes, ContentFormat, History, ObjectSet, Path, Timestamp};

fn main() -> io::Result<()> {
    let set = OwnedSet::filled();
    let series = [
        (Timestamp::unix(1_700_000_000), 1),
        (Timestamp::relative_micros(-1500), 2),
    ];
    let history = History::of::<Owned>(payload::path(0), &series);
    for &format in ContentFormat::ALL {
        let target = match format.names_paths() || format.shows_empty() {
            true => format.name().replace('-', "_"),
            false => "one_value".to_owned(),
        };
        for selector in 0..16 {
            let view = set.at(payload::path(selector));
            let payloads = [
                format.to_vec(&view),
                format.to_vec(&view.linked()),
                format.to_vec(&history),
            ];
            for (index, bytes) in payloads.iter().flatten().enumerate() {
                save(
                    &target,
                    &format!("{format}-{selector}-{index}"),
                    &[&[selector], &bytes[..]].concat(),
                )?;
            }
        }
    }
    let attributes: Attributes = "pmin=1&gt=2.5&edge=1".parse().map_err(io::Error::other)?;
    let lists = [
        Registration::new(&set, Lwm2mVersion::V1_1)
            .formats(ContentFormat::ALL)
            .to_vec(),
        Discover::new(&set, Path::object(7), Lwm2mVersion::V1_2)
            .attributes(&|_| attributes)
            .to_vec(),
    ];
    for (index, list) in lists.into_iter().enumerate() {
        save(
            "link_format",
            &index.to_string(),
            &list.map_err(io::Error::other)?,
        )?;
    }
    save(
        "xml",
        "19",
        include_bytes!("../../registry/objects/19-1_0.xml"),
    )?;
    save(
        "xml",
        "2",
        include_bytes!("../../registry/objects/2-1_0.xml"),
    )
}

fn save(target: &str, name: &str, input: &[u8]) -> io::Result<()> {
    let folder = format!("{}/corpus/{target}", env!("CARGO_MANIFEST_DIR"));
    fs::create_dir_all(&folder)?;
    fs::write(format!("{folder}/{name}"), input)
}
