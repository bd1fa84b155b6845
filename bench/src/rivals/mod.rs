//! Other ways to carry the same Device, each with a `to_slice` and a `from_slice`.

pub mod by_hand;
pub mod with_minicbor;
pub mod with_serde_json;

use lwm2m_runtime::{FixedMap, FixedString};

type Text = FixedString<32>;
type Integers = FixedMap<i64, 8>;

/// Has `$each!` handle each resource of Device: its ID, the kind of its value, and its field.
macro_rules! resources {
    ($each:ident) => {
        $each! {
            0 text manufacturer,
            1 text model_number,
            2 text serial_number,
            3 text firmware_version,
            6 integers available_power_sources,
            7 integers power_source_voltage,
            8 integers power_source_current,
            9 integer battery_level,
            10 integer memory_free,
            11 integers error_code,
            13 time current_time,
            14 text utc_offset,
            16 text supported_binding_and_modes,
        }
    };
}
use resources;

/// A bit for each mandatory resource.
const MANDATORY: u32 = 1 << 11 | 1 << 16;

/// A field, optional or not.
trait Field<T> {
    fn present(&self) -> Option<&T>;
}

impl<T> Field<T> for T {
    fn present(&self) -> Option<&T> {
        Some(self)
    }
}

impl<T> Field<T> for Option<T> {
    fn present(&self) -> Option<&T> {
        self.as_ref()
    }
}
