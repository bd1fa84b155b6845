//! Part of the generated program: turns samples into fields.

use std::collections::BTreeMap;

use lwm2m_runtime::{FixedBytes, FixedMap, FixedString, ObjectLink, Time};

#[derive(Debug)]
pub enum Sample {
    Integer(i64),
    Unsigned(u64),
    Float(f64),
    Boolean(bool),
    Time(i64),
    Link(u16, u16),
    Text(&'static str),
    Opaque(&'static [u8]),
    Multiple(&'static [(u16, Sample)]),
}

pub trait Fill {
    /// Panics if the generator chose a type that is not the sample's.
    fn fill(sample: &Sample) -> Self;
}

pub fn fill<T: Fill>(sample: &Sample) -> T {
    T::fill(sample)
}

impl<T: Fill> Fill for Option<T> {
    fn fill(sample: &Sample) -> Self {
        Some(fill(sample))
    }
}

macro_rules! fill_from {
    ($([$($generics:tt)*] $type:ty: $pattern:pat => $value:expr;)*) => {$(
        impl<$($generics)*> Fill for $type {
            fn fill(sample: &Sample) -> Self {
                match *sample {
                    $pattern => $value,
                    _ => panic!("{sample:?} has a field of type {}", stringify!($type)),
                }
            }
        }
    )*};
}

fill_from! {
    [] i64: Sample::Integer(value) => value;
    [] u64: Sample::Unsigned(value) => value;
    [] f64: Sample::Float(value) => value;
    [] bool: Sample::Boolean(value) => value;
    [] Time: Sample::Time(seconds) => Time::from_unix(seconds);
    [] ObjectLink: Sample::Link(object, instance) => ObjectLink::new(object, instance);
    [] String: Sample::Text(text) => text.into();
    [] Vec<u8>: Sample::Opaque(bytes) => bytes.into();
    [T: Fill] BTreeMap<u16, T>: Sample::Multiple(samples) => entries(samples).into();
    [const N: usize] FixedString<N>: Sample::Text(text) => text.try_into().unwrap();
    [const N: usize] FixedBytes<N>: Sample::Opaque(bytes) => bytes.try_into().unwrap();
    [T: Fill, const N: usize] FixedMap<T, N>: Sample::Multiple(samples) => entries(samples).into();
}

macro_rules! fill_narrow {
    ($($type:ty),*) => {$(
        impl Fill for $type {
            fn fill(sample: &Sample) -> Self {
                match *sample {
                    Sample::Integer(value) => value.try_into().unwrap(),
                    Sample::Unsigned(value) => value.try_into().unwrap(),
                    _ => panic!("{sample:?} has a field of type {}", stringify!($type)),
                }
            }
        }
    )*};
}

fill_narrow!(u8, i8, u16, i16, u32, i32);

#[allow(unused_macros, reason = "only some forms have enums")]
macro_rules! fill_enum {
    ($type:ty, $integer:ty) => {
        impl support::Fill for $type {
            fn fill(sample: &support::Sample) -> Self {
                fill::<$integer>(sample).into()
            }
        }
    };
}

fn entries<T: Fill>(samples: &[(u16, Sample)]) -> [(u16, T); 3] {
    std::array::from_fn(|index| (samples[index].0, fill(&samples[index].1)))
}

