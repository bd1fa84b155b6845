//! The values that are measured.

use lwm2m_runtime::{FixedBytes, FixedMap, FixedString, Time};

#[allow(dead_code)]
mod objects {
    lwm2m_runtime::include_objects!();
}

pub use objects::{BinaryAppDataContainer as Container, Device, LwM2mAccessControl as Guard};

pub type Guards = FixedMap<Guard, 100>;

/// The standard's example of a Device: 121 bytes as TLV.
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

/// Access Control with 100 instances.
pub fn guards() -> Guards {
    let guard = |id: u16| Guard {
        object_id: 3300 + i64::from(id / 4),
        object_instance_id: i64::from(id % 4),
        acl: Some([(0, 1), (101, 15)].into()),
        access_control_owner: 101,
    };
    Guards::from(std::array::from_fn::<_, 100, _>(|id| (id as u16, guard(id as u16))))
}

/// Object 19 with 64 KiB.
pub fn container() -> Container {
    let bytes: [u8; 65536] = std::array::from_fn(|index| (index * 31 + index / 251) as u8);
    Container::new([(0, FixedBytes::from(bytes))].into())
}
