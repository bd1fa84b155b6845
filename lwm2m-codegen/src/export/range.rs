//! The range of a field: its attribute, cut to what its type holds.

use lwm2m_definitions::{Limit, Resource, Type};
use lwm2m_runtime::__private::{Bound, Domain, ResourceNotes};

/// Both ends are included.
type Span = (i128, i128);

const ANY_LENGTH: Span = (0, i128::MAX);

/// Gives `resource` the range that its field enforces. The text that it has stays, if it says that.
pub(super) fn enforced(resource: Resource, notes: &ResourceNotes) -> Resource {
    let spelled = match resource.data_type() {
        Some(Type::Integer | Type::Time) => integers(notes, (i64::MIN.into(), i64::MAX.into())),
        Some(Type::UnsignedInteger) => integers(notes, (0, u64::MAX.into())),
        Some(Type::Float) => floats(notes),
        Some(Type::String | Type::Corelnk | Type::Opaque) => text_or_bytes(notes),
        _ => String::new(),
    };
    let limit = |it: &Resource| it.limit().filter(|it| *it != Limit::Length(0..=usize::MAX));
    let exact = resource.clone().with_range(&spelled).with_description("");
    let says_the_same = match limit(&exact) {
        None => spelled.is_empty() && (limit(&resource).is_none() || is_whole_type(&resource)),
        // It is only the most of several lengths.
        Some(Limit::Length(_)) if spelled.contains(',') => false,
        exact => exact == limit(&resource),
    };
    if says_the_same {
        resource
    } else {
        resource.with_range(spelled)
    }
}

fn is_whole_type(resource: &Resource) -> bool {
    let all = match resource.data_type() {
        Some(Type::UnsignedInteger) => 0..=u64::MAX.into(),
        _ => i64::MIN.into()..=i64::MAX.into(),
    };
    resource.limit() == Some(Limit::Integers(vec![all]))
}

fn integers(notes: &ResourceNotes, wire: Span) -> String {
    let spans = taken(notes, wire);
    if spans == [wire] {
        return String::new();
    }
    // An unsigned number's 0 is worth saying.
    let end = |end: i128, open: i128| (end != open || end == 0).then_some(end);
    list(spans.iter().map(|&(low, high)| match low == high {
        true => (Some(low), Some(high)),
        false => (end(low, wire.0), end(high, wire.1)),
    }))
}

/// XML has no exclusive bound, so that of a float is written as an inclusive one.
fn floats(notes: &ResourceNotes) -> String {
    let end = |bound| match bound {
        Bound::Open => None,
        Bound::Integer(number) => Some(number as f64),
        Bound::Float(number) => Some(number),
    };
    list(
        notes
            .spans
            .iter()
            .map(|&(low, high, _)| (end(low), end(high))),
    )
}

fn text_or_bytes(notes: &ResourceNotes) -> String {
    let lengths = taken(notes, ANY_LENGTH);
    if !notes.choices.is_empty() {
        let fits = |choice: &&str| {
            lengths
                .iter()
                .any(|&(low, high)| (low..=high).contains(&(choice.len() as i128)))
        };
        return Vec::from_iter(notes.choices.iter().copied().filter(fits)).join(";");
    }
    if lengths == [ANY_LENGTH] {
        return String::new();
    }
    // A lone number of bytes would mean a maximum, so both ends are always written.
    let spans = lengths
        .iter()
        .map(|&(low, high)| span(Some(low), (high != ANY_LENGTH.1).then_some(high)));
    Vec::from_iter(spans).join(", ") + " bytes"
}

/// Lone numbers by themselves might be bounds or a maximum, so then each is written as `8..8`.
fn list<T: ToString + PartialEq>(spans: impl Iterator<Item = (Option<T>, Option<T>)>) -> String {
    let spans = Vec::from_iter(spans);
    let has_span = spans.iter().any(|(low, high)| low != high);
    let spelled = spans.into_iter().map(|ends| match ends {
        (Some(low), Some(high)) if low == high && has_span => low.to_string(),
        (low, high) => span(low, high),
    });
    Vec::from_iter(spelled).join(", ")
}

fn span<T: ToString>(low: Option<T>, high: Option<T>) -> String {
    let [low, high] = [low, high].map(|end| end.map(|end| end.to_string()).unwrap_or_default());
    format!("{low}..{high}")
}

/// The numbers or lengths within `wire` that both the attribute and the type take.
///
/// XML cannot say "none", so where they share none, it is those of the attribute.
fn taken(notes: &ResourceNotes, wire: Span) -> Vec<Span> {
    let written = notes.spans.iter().map(|&(low, high, includes_high)| {
        let low = if let Bound::Integer(low) = low {
            low
        } else {
            wire.0
        };
        match high {
            Bound::Integer(high) => (low, high.saturating_sub((!includes_high).into())),
            _ => (low, wire.1),
        }
    });
    let mut written = Vec::from_iter(written);
    if written.is_empty() {
        written.push(wire);
    }
    let shared = common(&common(&written, &held(notes.domain)), &[wire]);
    if shared.is_empty() { written } else { shared }
}

fn held(domain: Domain) -> Vec<Span> {
    match domain {
        Domain::Any => vec![(i128::MIN, i128::MAX)],
        Domain::Integers(least, most) => vec![(least, most)],
        Domain::Bytes(capacity) => vec![(0, capacity as i128)],
        Domain::Variants(_, Some(other)) => held(*other),
        Domain::Variants(variants, None) => {
            variants.iter().map(|it| (it.value, it.value)).collect()
        }
    }
}

/// What lies in both, as ascending spans that neither overlap nor touch.
fn common(left: &[Span], right: &[Span]) -> Vec<Span> {
    let pairs = left
        .iter()
        .flat_map(|a| right.iter().map(|b| (a.0.max(b.0), a.1.min(b.1))));
    let mut spans: Vec<Span> = pairs.filter(|(low, high)| low <= high).collect();
    spans.sort_unstable();
    spans.dedup_by(|next, last| {
        let touches = next.0 <= last.1.saturating_add(1);
        if touches {
            last.1 = last.1.max(next.1);
        }
        touches
    });
    spans
}
