//! What a device says of itself when it registers. One odd link loses nothing else.

use lwm2m_definitions::Version;
use lwm2m_runtime::link_format::{self, Link, Lwm2mVersion};
use lwm2m_runtime::{ErrorKind, Path};

use crate::note::Note;
use crate::versions::Versions;

#[derive(Clone, Debug)]
pub(crate) struct Registration {
    pub(crate) versions: Versions,
    pub(crate) paths: Vec<Path>,
    /// With what is wrong in them left out.
    pub(crate) links: String,
    /// The alternate path, spelled as a payload's names start after their first slash: `lwm2m/`.
    pub(crate) root: String,
    pub(crate) notes: Vec<Note>,
}

impl Registration {
    pub(crate) fn read(lwm2m: &str, links: &[u8]) -> Self {
        let protocol = protocol(lwm2m);
        let mut registration = Self {
            versions: Versions::new(protocol.unwrap_or_else(|| nearest_protocol(lwm2m))),
            paths: Vec::new(),
            links: String::new(),
            root: String::new(),
            notes: Vec::from_iter(
                protocol
                    .is_none()
                    .then(|| Note::UnknownProtocol(lwm2m.into())),
            ),
        };
        registration.list(links);
        registration
    }

    pub(crate) fn update(&mut self, links: &[u8]) {
        if !links.trim_ascii().is_empty() {
            self.versions.reset();
            self.paths.clear();
            self.notes
                .retain(|note| matches!(note, Note::UnknownProtocol(_)));
            self.list(links);
        }
    }

    fn list(&mut self, links: &[u8]) {
        let text = mended(links, &mut self.notes);
        if let Ok(links) = link_format::from_slice(text.as_bytes()) {
            if let Some(root) = links.alternate_root() {
                self.root = format!("{}/", root.trim_start_matches('/'));
            }
            links.for_each(|link| self.add(&link));
        }
        // An object that is registered with no version has the implied one just as surely.
        for id in self.paths.iter().filter_map(|path| path.object_id()) {
            let version = self.versions.of(id);
            self.versions.stated.insert(id, version);
        }
        self.links = text;
    }

    /// A list with no root link, such as a Discover's reply, may have the alternate path or lack it.
    pub(crate) fn path_of(&self, link: &Link<'_>) -> Result<Path, Note> {
        let below_root = || link.target().strip_prefix('/')?.strip_prefix(&self.root);
        let path = link.path().or_else(|| {
            below_root()
                .filter(|rest| !rest.starts_with('/'))?
                .parse()
                .ok()
        });
        path.ok_or_else(|| Note::OddLink {
            link: format!("<{}>", link.target()),
            cause: ErrorKind::InvalidPath,
        })
    }

    fn add(&mut self, link: &Link<'_>) {
        let path = match self.path_of(link) {
            Ok(path) => path,
            Err(note) => return self.notes.push(note),
        };
        if let Some(id) = path.object_id() {
            self.paths.push(path);
            if let Some((major, minor)) = link.version() {
                self.versions
                    .stated
                    .entry(id)
                    .or_insert(Version::new(major.into(), minor.into()));
            }
        }
    }
}

/// A device that names none speaks 1.0. A third number, as in `1.1.1`, changes no object.
fn protocol(lwm2m: &str) -> Option<Lwm2mVersion> {
    match Vec::from_iter(lwm2m.trim().splitn(3, '.'))[..] {
        [""] | ["1"] | ["1", "0", ..] => Some(Lwm2mVersion::V1_0),
        ["1", "1", ..] => Some(Lwm2mVersion::V1_1),
        ["1", "2", ..] => Some(Lwm2mVersion::V1_2),
        _ => None,
    }
}

/// A later version keeps the objects of the latest that is known.
fn nearest_protocol(lwm2m: &str) -> Lwm2mVersion {
    match lwm2m.trim().parse::<Version>() {
        Ok(version) if version > Version::new(1, 2) => Lwm2mVersion::V1_2,
        _ => Lwm2mVersion::V1_0,
    }
}

/// The links, with what is wrong in each left out and noted.
pub(crate) fn mended(links: &[u8], notes: &mut Vec<Note>) -> String {
    let text = String::from_utf8_lossy(links);
    match link_format::from_slice(text.as_bytes()) {
        Ok(_) => text.into_owned(),
        Err(_) => mend(&text, notes),
    }
}

fn mend(text: &str, notes: &mut Vec<Note>) -> String {
    // A link's start is a surer mark than a comma, which may be missing, doubled or in quotes.
    let mut starts = Vec::from_iter(text.match_indices('<').map(|(at, _)| at));
    starts.insert(0, 0);
    starts.push(text.len());
    let mut kept = Vec::new();
    for bounds in starts.windows(2) {
        let written = text[bounds[0]..bounds[1]].trim();
        let is_last = bounds[1] == text.len();
        let link = written
            .strip_suffix(',')
            .filter(|_| !is_last)
            .unwrap_or(written);
        let cause = match link_format::from_slice(link.as_bytes()) {
            _ if written.is_empty() => continue,
            Ok(_) if link.is_empty() || link == written && !is_last => Some(ErrorKind::Syntax),
            Ok(_) => None,
            Err(error) => Some(error.kind()),
        };
        notes.extend(cause.map(|cause| Note::OddLink {
            link: link.into(),
            cause,
        }));
        kept.extend(if cause.is_some() {
            sound_part(link)
        } else {
            Some(link.into())
        });
    }
    kept.join(",")
}

/// A link's target, with those of its parameters that can be read.
fn sound_part(link: &str) -> Option<String> {
    let is_sound = |link: &str| link_format::from_slice(link.as_bytes()).is_ok();
    let mut parts = link
        .trim_end_matches(|c: char| c == ',' || c.is_whitespace() || c == '\0')
        .split(';');
    let target = parts.next()?;
    let target = target
        .split_inclusive('>')
        .next()
        .filter(|target| is_sound(target))?;
    let mut kept = target.to_owned();
    for parameter in parts {
        // `ver=1` can only mean 1.0.
        let spellings = [
            format!(";{parameter}"),
            format!(";{}.0", parameter.replace('"', "")),
        ];
        kept.extend(
            spellings
                .into_iter()
                .find(|it| is_sound(&format!("</>{it}"))),
        );
    }
    Some(kept)
}
