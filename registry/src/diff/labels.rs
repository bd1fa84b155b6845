//! What became of the values that a resource labels.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::change::{Change, ChangeKind, VersionStep, differs};
use crate::{Label, Resource, Type};

type Labels = BTreeMap<i128, Label>;

/// The changes to labels, and then one to the description if they do not account for it.
pub(super) fn with_description(old: &Resource, new: &Resource) -> Vec<Change> {
    // One label is no list, unless it is what a list started from or has shrunk to.
    let is_list = !old.labels().is_empty() || !new.labels().is_empty();
    let [before, after] = [old, new].map(|resource| {
        let mut labels = resource.labels();
        if is_list && labels.is_empty() {
            labels = resource.labels_from(1);
        }
        Labels::from_iter(labels.into_iter().map(|label| (label.value(), label)))
    });
    let is_integer =
        |it: &Resource| matches!(it.data_type(), Some(Type::Integer | Type::UnsignedInteger));
    let mut changes = compare(&before, &after, is_integer(old) && is_integer(new));

    let is_explained_anew = before.values().any(|label| {
        let kept = after.get(&label.value()).filter(|it| is_same(it, label));
        kept.is_some_and(|kept| differs(label.text(), kept.text()))
    });
    let is_described_anew = if changes.is_empty() {
        differs(old.description(), new.description())
    } else {
        let labels = before.values().chain(after.values());
        let listed = String::from_iter(labels.map(|it| format!("{} {} ", it.value(), it.text())));
        let listed = HashSet::<&str>::from_iter(words(&listed));
        let [old, new] =
            [old, new].map(|it| words(it.description()).filter(|word| !listed.contains(word)));
        old.ne(new)
    };
    if is_explained_anew || is_described_anew {
        changes.push(Change::new(ChangeKind::Description, "description"));
    }
    changes
}

/// Unless the resource `is_integer`, the list may be of anything, so only a move is told.
fn compare(before: &Labels, after: &Labels, is_integer: bool) -> Vec<Change> {
    let mut arrived = HashMap::<_, Vec<_>>::new();
    for label in lacking_in(before, after).rev() {
        arrived.entry(key(label)).or_default().push(label.value());
    }
    let moves = BTreeMap::from_iter(
        lacking_in(after, before)
            .filter_map(|label| Some((label.value(), arrived.get_mut(&key(label))?.pop()?))),
    );
    let mut unclaimed = BTreeMap::from_iter(lacking_in(before, after).map(|it| (it.value(), it)));
    for to in moves.values() {
        unclaimed.remove(to);
    }

    let change = |phrase: String| Change::new(ChangeKind::Label, phrase);
    let mut changes = Vec::new();
    for label in lacking_in(after, before) {
        let (value, name) = (label.value(), label.name());
        changes.push(if let Some(to) = moves.get(&value) {
            change(format!("label {name}: {value} -> {to}")).breaking_if(true)
        } else if !is_integer {
            continue;
        } else if let Some(reworded) = unclaimed.remove(&value) {
            change(format!("label of {value}: {name} -> {}", reworded.name()))
        } else {
            // With the whole list gone, no value is singled out as no longer meant.
            change(format!("label {name} ({value}) removed")).breaking_if(!after.is_empty())
        });
    }
    // The first list of a resource only writes down what its values meant.
    let step = match before.is_empty() {
        true => VersionStep::None,
        false => VersionStep::Minor,
    };
    let added = unclaimed.values().filter(|_| is_integer);
    changes.extend(
        added.map(|it| change(format!("label {} ({}) added", it.name(), it.value())).needing(step)),
    );
    changes
}

/// Those of `labels` that `other` does not have with the same value and name.
fn lacking_in<'a>(
    other: &'a Labels,
    labels: &'a Labels,
) -> impl DoubleEndedIterator<Item = &'a Label> {
    let is_kept = |label: &Label| {
        other
            .get(&label.value())
            .is_some_and(|it| is_same(it, label))
    };
    labels.values().filter(move |label| !is_kept(label))
}

fn is_same(one: &Label, other: &Label) -> bool {
    key(one) == key(other)
}

fn key(label: &Label) -> String {
    label.name().to_ascii_lowercase()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
}
