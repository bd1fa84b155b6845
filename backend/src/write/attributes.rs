//! The query of a Write-Attributes (Core 1.2, "Attributes").

use std::collections::BTreeSet;

use lwm2m_runtime::link_format::Lwm2mVersion::{self, V1_0, V1_1, V1_2};
use lwm2m_runtime::{Attributes, ErrorKind, Path, Type};

use super::error::WriteError;
use super::input::{Given, Input};
use crate::view::View;

/// The most bytes of a Uri-Query option (RFC 7252, 5.10).
const LONGEST_ITEM: usize = 255;

const SECONDS: &str = "whole seconds, from 0 to 4294967295";
const FLAG: &str = "true or false";

/// Each attribute, the version that brought it, and the values that it takes.
const KNOWN: [(&str, Lwm2mVersion, &str); 10] = [
    ("pmin", V1_0, SECONDS),
    ("pmax", V1_0, SECONDS),
    ("gt", V1_0, "a number"),
    ("lt", V1_0, "a number"),
    ("st", V1_0, "a number that is not negative"),
    ("epmin", V1_1, SECONDS),
    ("epmax", V1_1, SECONDS),
    ("edge", V1_2, FLAG),
    ("con", V1_2, FLAG),
    ("hqmax", V1_2, "a count, from 0 to 4294967295"),
];

/// `ty` is that of the resource at `path`, if it has one.
pub(crate) fn query(
    view: &View<'_>,
    path: Path,
    ty: Option<Type>,
    attributes: impl Iterator<Item = (String, Input)>,
) -> Result<Vec<String>, WriteError> {
    let (mut query, mut faults, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
    for (name, Input(given)) in attributes {
        let item = match seen.insert(name.clone()) {
            true => item(view, path, ty, &name, &given),
            false => Err(view.refuse(ErrorKind::Duplicate, path, format!("{name} is given twice"))),
        };
        match item {
            Ok(item) => query.push(item),
            Err(error) => faults.push(error.keyed(name)),
        }
    }
    if seen.is_empty() {
        return Err(view.refuse(ErrorKind::NoValue, path, "no attribute was given"));
    }
    let all = query.join("&").parse().unwrap_or_default();
    faults.extend(conflicts(&all).map(|(name, rule)| {
        (view.refuse(ErrorKind::ConflictingAttributes, path, rule)).keyed(name)
    }));
    WriteError::gather(faults).map(|()| query)
}

fn item(
    view: &View<'_>,
    path: Path,
    ty: Option<Type>,
    name: &str,
    given: &Given,
) -> Result<String, WriteError> {
    let Some(&(_, since, takes)) = KNOWN.iter().find(|(known, ..)| *known == name) else {
        let known = KNOWN.map(|(name, ..)| name).join(", ");
        let cause = format!("no attribute is named {name:?}: there are {known}");
        return Err(view.refuse(ErrorKind::InvalidAttribute, path, cause));
    };
    view.check_since(since, path, name)?;
    if matches!(given, Given::Null) {
        return Ok(name.into());
    }
    let unsuited = match (name, ty) {
        // The resource has no definition.
        (_, None) if path.depth() > 2 => None,
        ("edge", Some(Type::Boolean)) => None,
        ("edge", _) => Some("Boolean"),
        (_, Some(Type::Integer | Type::Unsigned | Type::Float | Type::Time)) => None,
        ("gt" | "lt" | "st", _) => Some("numeric"),
        _ => None,
    };
    if let Some(kind) = unsuited {
        let cause = format!("{name} is only for a {kind} resource");
        return Err(view.refuse(ErrorKind::UnsuitedAttribute, path, cause));
    }
    let item = digits(given, takes == FLAG).map(|digits| format!("{name}={digits}"));
    item.filter(|item| item.len() <= LONGEST_ITEM && item.parse::<Attributes>().is_ok())
        .ok_or_else(|| {
            let cause = format!("{name} takes {takes}, but the value is {given}");
            view.refuse(ErrorKind::InvalidAttribute, path, cause)
        })
}

/// A form's text is read and written again, so that a query holds only digits, and no exponent.
fn digits(given: &Given, is_flag: bool) -> Option<String> {
    match given {
        Given::Whole(number) => Some(number.to_string()),
        Given::Float(number) | Given::JsonFloat(number) => Some(number.to_string()),
        Given::Float32(number) => Some(number.to_string()),
        Given::Boolean(flag) if is_flag => Some(u8::from(*flag).to_string()),
        Given::Text(text) | Given::JsonText(text) => {
            let read = (text.parse().map(Given::Whole).ok())
                .or_else(|| text.parse().map(Given::Float).ok())
                .or_else(|| text.parse().map(Given::Boolean).ok());
            digits(&read?, is_flag)
        }
        _ => None,
    }
}

/// The rules between attributes that are broken, each with the attribute that it is told of.
fn conflicts(all: &Attributes) -> impl Iterator<Item = (&'static str, &'static str)> {
    let step = all.st().unwrap_or(0.0);
    // In binary, 0.1 + 2 × 0.35 falls just short of 0.8, but a device counts in decimal.
    let is_narrow =
        |(lt, gt): (f64, f64)| gt - lt - 2.0 * step <= 4.0 * f64::EPSILON * lt.abs().max(gt.abs());
    let band = match all.st() {
        Some(_) => "lt plus twice st must be below gt",
        None => "lt must be below gt",
    };
    let (periods, evaluations) = (all.pmin().zip(all.pmax()), all.epmin().zip(all.epmax()));
    [
        (periods.is_some_and(|(least, most)| most != 0 && most < least))
            .then_some(("pmax", "pmax must be 0, or at least pmin")),
        (all.lt().zip(all.gt()).is_some_and(is_narrow)).then_some(("gt", band)),
        (evaluations.is_some_and(|(least, most)| most <= least))
            .then_some(("epmax", "epmin must be below epmax")),
    ]
    .into_iter()
    .flatten()
}
