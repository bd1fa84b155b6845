//! Chooses a value for every resource of an object, from its definition alone.

use lwm2m_definitions::{Limit, Object, Resource, Type};

/// The resource instances of a multiple resource: with a gap, and one ID that needs 16 bits.
const INSTANCE_IDS: [u16; 3] = [1, 101, 300];

/// One value. `scratch/support.rs` has a twin of this, which `program` spells through `Debug`.
#[derive(Clone, Debug)]
pub enum Sample {
    Integer(i64),
    Unsigned(u64),
    Float(f64),
    Boolean(bool),
    Time(i64),
    Link(u16, u16),
    Text(String),
    Opaque(Vec<u8>),
}

/// Which integers are chosen.
#[derive(Clone, Copy, PartialEq)]
pub enum Integers {
    /// Whatever the range says, as a device may report them.
    AnyWidth,
    /// The least or the greatest that a range allows, which is all that a narrow type must hold.
    EndsOfRange,
}

#[derive(Clone)]
pub enum Values {
    Single(Sample),
    Multiple(Vec<(u16, Sample)>),
}

#[derive(Clone)]
pub struct Field {
    pub id: u16,
    pub readable: bool,
    pub values: Values,
}

/// Instance 0 of an object.
pub struct Instance {
    pub object: u16,
    /// Ordered by ID.
    pub fields: Vec<Field>,
}

impl Instance {
    /// An instance with every resource set.
    pub fn filled(object: &Object, integers: Integers) -> Self {
        let resources = object.resources().iter();
        let mut fields: Vec<Field> = resources
            .filter(|resource| !resource.operations().is_executable())
            .map(|resource| field(resource, integers))
            .collect();
        fields.sort_by_key(|field| field.id);
        Self {
            object: object.id(),
            fields,
        }
    }

    /// Each value, with its path below the instance.
    pub fn values(&self) -> Vec<(String, &Sample)> {
        let mut all = Vec::new();
        for Field { id, values, .. } in &self.fields {
            match values {
                Values::Single(sample) => all.push((id.to_string(), sample)),
                Values::Multiple(samples) => {
                    all.extend(
                        samples
                            .iter()
                            .map(|(key, sample)| (format!("{id}/{key}"), sample)),
                    );
                }
            }
        }
        all
    }

    /// What a Read returns of it.
    pub fn readable(&self) -> Self {
        let fields = self.fields.iter().filter(|field| field.readable);
        Self {
            object: self.object,
            fields: fields.cloned().collect(),
        }
    }
}

fn field(resource: &Resource, integers: Integers) -> Field {
    let id = resource.id();
    let values = if resource.is_multiple() {
        let entry = |instance| {
            (
                instance,
                sample(resource, id.wrapping_add(instance), integers),
            )
        };
        Values::Multiple(INSTANCE_IDS.map(entry).to_vec())
    } else {
        Values::Single(sample(resource, id, integers))
    };
    Field {
        id,
        readable: resource.operations().is_readable(),
        values,
    }
}

/// Values differ with `seed`, so that two resources cannot change places unnoticed.
fn sample(resource: &Resource, seed: u16, integers: Integers) -> Sample {
    // Spreads integers over every width.
    let magnitude = (i64::from(seed) + 1) << (seed % 5 * 10);
    let is_even = seed.is_multiple_of(2);
    let end = match resource.limit() {
        Some(Limit::Integers(ranges)) if integers == Integers::EndsOfRange => {
            let ends = ranges
                .iter()
                .flat_map(|range| [*range.start(), *range.end()]);
            let end = if is_even { ends.max() } else { ends.min() };
            end.map(|end| end.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
        }
        _ => None,
    };
    // A fixed-capacity field holds no more than the definition allows.
    let max_length = match resource.limit() {
        Some(Limit::Length(length)) => *length.end(),
        _ => usize::MAX,
    };
    match resource.data_type() {
        Some(Type::Integer) => {
            Sample::Integer(end.unwrap_or(if is_even { magnitude } else { -magnitude }))
        }
        Some(Type::UnsignedInteger) => {
            Sample::Unsigned(end.unwrap_or(magnitude).max(0).unsigned_abs())
        }
        // A half fits 32 bits, and a tenth needs 64.
        Some(Type::Float) => Sample::Float(f64::from(seed) + if is_even { 0.5 } else { 0.1 }),
        Some(Type::Boolean) => Sample::Boolean(is_even),
        Some(Type::Time) => Sample::Time(1_700_000_000 + i64::from(seed)),
        Some(Type::Objlnk) => Sample::Link(seed, 7),
        Some(Type::String | Type::Corelnk) => {
            let mut text = format!("{seed} \"é\"");
            while text.len() > max_length {
                text.pop();
            }
            Sample::Text(text)
        }
        Some(Type::Opaque) | None => {
            let bytes = seed.to_le_bytes().into_iter().chain([0xFB, 0xFF, 0x00]);
            Sample::Opaque(bytes.take(max_length).collect())
        }
        Some(other) => panic!("no sample of the type {other}"),
    }
}
