//! What the device has from the factory. Each can be set in the environment of the build.

macro_rules! setting {
    ($name:literal, $default:expr) => {
        match option_env!($name) {
            Some(value) => value,
            None => $default,
        }
    };
}

pub const ENDPOINT: &str = setting!("LWM2M_ENDPOINT", "thermometer-1");
/// Under QEMU, 10.0.2.2 is the host's loopback.
pub const SERVER: &str = setting!("LWM2M_SERVER", "coaps://10.0.2.2:5684");
pub const IDENTITY: &str = setting!("LWM2M_PSK_IDENTITY", ENDPOINT);
/// Everyone knows this one. A product has a random key for each device, from its production line.
pub const KEY: &str = setting!("LWM2M_PSK_KEY", "not-a-secret-key");
/// The address of a name server, which only a `SERVER` with a host name needs.
#[cfg(not(feature = "dhcp"))]
pub const NAME_SERVER: Option<&str> = option_env!("LWM2M_NAME_SERVER");
