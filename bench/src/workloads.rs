//! The values that are measured.

use lwm2m_runtime::{FixedBytes, FixedMap, FixedString, Path, Time};

#[allow(dead_code)]
mod objects {
    lwm2m_runtime::include_objects!();
}

/// The objects of a client whose handler is measured. Its Device also has a Timezone.
#[allow(dead_code)]
pub mod served {
    lwm2m_runtime::include_objects!("served.rs");
}

pub use objects::{
    BinaryAppDataContainer as Container, Device, LwM2mAccessControl as Guard, Temperature,
};

pub type Guards = FixedMap<Guard, 100>;

/// What the standard gives for [`device`].
pub const DEVICE_TLV: &[u8; 121] = b"\
    \xC8\x00\x14Open Mobile Alliance\
    \xC8\x01\x16Lightweight M2M Client\
    \xC8\x02\x09345000123\
    \xC3\x031.0\
    \x86\x06\x41\x00\x01\x41\x01\x05\
    \x88\x07\x08\x42\x00\x0E\xD8\x42\x01\x13\x88\
    \x87\x08\x41\x00\x7D\x42\x01\x03\x84\
    \xC1\x09\x64\
    \xC1\x0A\x0F\
    \x83\x0B\x41\x00\x00\
    \xC4\x0D\x51\x82\x42\x8F\
    \xC6\x0E+02:00\
    \xC1\x10U";

/// The standard's example of a Device.
pub fn device() -> Device {
    let text = |text| Some(FixedString::literal(text));
    Device {
        manufacturer: text("Open Mobile Alliance"),
        model_number: text("Lightweight M2M Client"),
        serial_number: text("345000123"),
        firmware_version: text("1.0"),
        available_power_sources: Some([(0, 1), (1, 5)].into()),
        power_source_voltage: Some([(0, 3800), (1, 5000)].into()),
        power_source_current: Some([(0, 125), (1, 900)].into()),
        battery_level: Some(100),
        memory_free: Some(15),
        error_code: [(0, 0)].into(),
        current_time: Some(Time::from_unix(1_367_491_215)),
        utc_offset: text("+02:00"),
        supported_binding_and_modes: FixedString::literal("U"),
    }
}

pub fn guard(id: u16) -> Guard {
    Guard {
        object_id: 3300 + i64::from(id / 4),
        object_instance_id: i64::from(id % 4),
        acl: Some([(0, 1), (101, 15)].into()),
        access_control_owner: 101,
    }
}

/// Access Control with 100 instances.
pub fn guards() -> Guards {
    Guards::from(std::array::from_fn::<_, 100, _>(|id| {
        (id as u16, guard(id as u16))
    }))
}

pub fn bytes(len: usize) -> Vec<u8> {
    (0..len)
        .map(|index| (index * 31 + index / 251) as u8)
        .collect()
}

pub fn container_of(bytes: &[u8]) -> Container {
    let mut data = FixedBytes::new();
    data.extend_from_slice(bytes).unwrap();
    Container::new([(0, data)].into())
}

/// Object 19 with 64 KiB.
pub fn container() -> Container {
    container_of(&bytes(65536))
}

/// The Floats of [`temperature`], by resource ID.
pub const TEMPERATURES: [(u16, f64); 5] = [
    (5601, 18.25),
    (5602, 24.7),
    (5603, -40.0),
    (5604, 125.0),
    (5700, 21.37),
];

pub fn temperature() -> Temperature {
    let [least, most, floor, ceiling, now] = TEMPERATURES.map(|(_, number)| number);
    Temperature {
        min_measured_value: Some(least),
        max_measured_value: Some(most),
        min_range_value: Some(floor),
        max_range_value: Some(ceiling),
        sensor_units: Some(FixedString::literal("Cel")),
        ..Temperature::new(now)
    }
}

/// The Unix time of the first of [`readings`].
pub const SENT_AT: i64 = 1_700_000_000;
pub const LAST_READ_AT: i64 = SENT_AT + 19 * 60;

/// A temperature, a humidity and a latitude for each of 20 minutes, with their Unix times.
pub fn readings() -> [(Path, i64, f64); 60] {
    // In millionths, so that each reading is the Float nearest to a short decimal.
    const FIRST: [(Path, i64); 3] = [
        (Path::resource(3303, 0, 5700), 21_370_000),
        (Path::resource(3304, 0, 5700), 48_500_000),
        (Path::resource(6, 0, 0), 59_913_868),
    ];
    std::array::from_fn(|index| {
        let ((path, first), minute) = (FIRST[index % 3], index as i64 / 3);
        (
            path,
            SENT_AT + 60 * minute,
            (first + 10_000 * minute) as f64 / 1e6,
        )
    })
}

/// What a server writes to Device: Current Time, UTC Offset and Timezone.
pub const CLOCK: (i32, &str, &str) = (1_700_000_000, "+01:00", "Europe/Oslo");
