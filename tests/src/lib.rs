//! Support for the tests that cross crates.

mod outside;

pub use outside::{data_dir, program, skip, stdout_of};

/// The bytes that pairs of hex digits spell. White space is ignored.
///
/// # Panics
///
/// If `text` holds anything else.
#[track_caller]
pub fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<u8> = text
        .chars()
        .filter(|c| !c.is_whitespace())
        .map(|c| c.to_digit(16).expect("a hex digit") as u8)
        .collect();
    assert!(
        digits.len().is_multiple_of(2),
        "odd number of hex digits: {text}"
    );
    digits
        .chunks(2)
        .map(|pair| pair[0] << 4 | pair[1])
        .collect()
}

/// Generated objects, with owned storage.
pub mod owned {
    lwm2m_runtime::include_objects!("owned.rs");

    /// The same, with every field an `Option`.
    pub mod optional {
        lwm2m_runtime::include_objects!("owned_optional.rs");
    }

    /// Version 1.1 of the Server object, with every field an `Option`.
    pub mod v1_1 {
        lwm2m_runtime::include_objects!("owned_v1_1.rs");
    }
}

/// Generated objects, with fixed-capacity storage.
pub mod heapless {
    lwm2m_runtime::include_objects!("heapless.rs");

    /// The same, with every field an `Option`.
    pub mod optional {
        lwm2m_runtime::include_objects!("heapless_optional.rs");
    }

    /// Version 1.1 of the Server object, with every field an `Option`.
    pub mod v1_1 {
        lwm2m_runtime::include_objects!("heapless_v1_1.rs");
    }
}

#[cfg(doctest)]
mod docs;
