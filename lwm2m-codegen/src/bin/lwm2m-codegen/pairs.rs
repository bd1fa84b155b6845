//! Which old definition `diff` compares with which new one.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use lwm2m_definitions::{Diagnostic, Object, Version};

use crate::lookup::{as_reference, is_folder};

/// The old and the new. `None` stands for an object that one side lacks.
pub(crate) type Pair<'a> = (Option<&'a Object>, Option<&'a Object>);

/// An argument, and the objects that it names.
pub(crate) type Side<'a> = (&'a Path, &'a [Object]);

type Versions<'a> = BTreeMap<Version, &'a Object>;

/// Matches by ID. Against an ID, a file's other objects do not count, nor against a file a folder's.
pub(crate) fn pairs<'a>(old: Side<'a>, new: Side<'a>) -> Result<Vec<Pair<'a>>, Diagnostic> {
    let breadth = |input| (as_reference(input).is_none(), is_folder(input));
    let (old_breadth, new_breadth) = (breadth(old.0), breadth(new.0));
    if let ([old], [new], false) = (old.1, new.1, old_breadth.1 || new_breadth.1) {
        return Ok(vec![(Some(old), Some(new))]);
    }
    let (old, new) = (by_id(old)?, by_id(new)?);
    let mut ids = BTreeSet::new();
    if old_breadth <= new_breadth {
        ids.extend(old.keys());
    }
    if new_breadth <= old_breadth {
        ids.extend(new.keys());
    }
    let (none, is_new_whole) = (Versions::new(), new_breadth >= old_breadth);
    let of_id = |id: &u16| {
        let [old, new] = [&old, &new].map(|side| side.get(id).unwrap_or(&none));
        of_versions(old, new, is_new_whole)
    };
    Ok(ids.into_iter().flat_map(of_id).collect())
}

/// A version on both sides is compared with itself, and a new one with the version before it. One
/// that is gone is compared with what takes its place, if the new side `is_whole`.
fn of_versions<'a>(old: &Versions<'a>, new: &Versions<'a>, is_whole: bool) -> Vec<Pair<'a>> {
    let mut pairs = BTreeSet::new();
    for &version in new.keys() {
        if let Some((&base, _)) = old.range(..=version).next_back() {
            let between = new.range(base..version).next_back();
            pairs.insert((Some(between.map_or(base, |(&it, _)| it)), Some(version)));
        }
    }
    if is_whole || pairs.is_empty() {
        let compared = BTreeSet::from_iter(pairs.iter().filter_map(|&(old, _)| old));
        for &version in old.keys().filter(|it| !compared.contains(it)) {
            let heir = new.range(version..).next().or(new.last_key_value());
            pairs.insert((Some(version), heir.map(|(&it, _)| it)));
        }
    }
    let compared = BTreeSet::from_iter(pairs.iter().filter_map(|&(_, new)| new));
    let added = new.keys().filter(|it| !compared.contains(it));
    pairs.extend(added.map(|&version| (None, Some(version))));

    let objects = |(from, to): (Option<Version>, Option<Version>)| {
        let from = from.and_then(|it| old.get(&it).or(new.get(&it)));
        (from.copied(), to.map(|it| new[&it]))
    };
    pairs.into_iter().map(objects).collect()
}

fn by_id((input, objects): Side<'_>) -> Result<BTreeMap<u16, Versions<'_>>, Diagnostic> {
    let mut by_id = BTreeMap::<_, Versions<'_>>::new();
    for object in objects {
        let versions = by_id.entry(object.id()).or_default();
        versions.insert(object.version(), object);
        if versions.len() > 1 && !is_folder(input) {
            let error = format!(
                "the file has more than one version of object {}",
                object.id()
            );
            return Err(Diagnostic::error(error)
                .with_file(input)
                .with_hint("put each version in a file of its own"));
        }
    }
    Ok(by_id)
}
