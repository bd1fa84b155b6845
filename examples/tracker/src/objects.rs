//! The tracker's eleven objects, and what they do.

use core::task::Poll;

use lwm2m_runtime::handler::Hooks;
use lwm2m_runtime::{ObjectSet, Path};

use crate::board::{Account, Fix, Measurements, PROBES};

lwm2m_runtime::include_objects!();

/// Change it with each release: a suspension is only resumed by the firmware that wrote it.
pub(crate) const FIRMWARE_VERSION: &str = "1.0";
pub(crate) const SHORT_SERVER_ID: u16 = 1;
const PRE_SHARED_KEY: u8 = 0;
const NB_IOT: u8 = 7;
const DAY: i64 = 86_400;

#[derive(ObjectSet)]
#[lwm2m(app = App)]
pub(crate) struct Objects {
    security: Security,
    server: Server,
    #[lwm2m(actions)]
    device: Device,
    connectivity: ConnectivityMonitoring,
    #[lwm2m(hooks)]
    location: Location,
    #[lwm2m(hooks, fixed)]
    probes: FixedMap<Temperature, PROBES>,
    humidity: Humidity,
    pressure: Pressure,
    pub(crate) shipment: Shipment,
    door: Door,
    shock: Shock,
}

impl Objects {
    /// Those of a new device. It gives `None` if the account does not fit.
    pub(crate) fn new(account: Account<'_>) -> Option<Self> {
        let udp = FixedString::literal("U");
        Some(Self {
            security: Security {
                lwm2m_server_uri: Some(account.server.try_into().ok()?),
                bootstrap_server: Some(false),
                security_mode: Some(PRE_SHARED_KEY),
                public_key_or_identity: Some(account.serial_number.as_bytes().try_into().ok()?),
                secret_key: Some(account.key.try_into().ok()?),
                short_server_id: Some(SHORT_SERVER_ID),
                ..Security::new()
            },
            server: Server {
                mute_send: Some(false),
                ..Server::new(SHORT_SERVER_ID, DAY, false, udp.clone())
            },
            device: Device {
                manufacturer: Some(FixedString::literal("Acme")),
                serial_number: Some(account.serial_number.try_into().ok()?),
                firmware_version: Some(FixedString::literal(FIRMWARE_VERSION)),
                ..Device::new([(0, 0)].into(), udp)
            },
            connectivity: ConnectivityMonitoring::new(
                NB_IOT,
                [(0, NB_IOT)].into(),
                0,
                FixedMap::new(),
            ),
            location: Location::new(0.0, 0.0, Time::default()),
            probes: [0, 1, 2].map(|id| (id, Temperature::new(0.0))).into(),
            humidity: Humidity::new(0.0),
            pressure: Pressure::new(0.0),
            shipment: Shipment::new(FixedString::new(), 60),
            door: Door::new(false),
            shock: Shock::new(0.0),
        })
    }

    /// Takes the values that cannot fail. The probes' come through their hook.
    pub(crate) fn show(&mut self, measurements: &Measurements) {
        self.device.battery_level = Some(measurements.battery);
        self.connectivity.radio_signal_strength = measurements.signal.into();
        self.humidity.sensor_value = measurements.humidity;
        self.pressure.sensor_value = measurements.pressure;
        self.door.open = measurements.is_door_open;
        self.shock.peak = measurements.shock;
    }
}

/// What the hooks and the main loop tell each other.
#[derive(Default)]
pub(crate) struct App {
    pub(crate) celsius: [Option<f32>; PROBES],
    pub(crate) fix: Option<Fix>,
    pub(crate) wants_fix: bool,
    pub(crate) wants_reboot: bool,
}

#[lwm2m_runtime::actions]
impl DeviceActions for App {
    fn reboot(&mut self, _: &mut Device, _: &Call<'_>) -> Result<(), Refusal> {
        self.wants_reboot = true;
        Ok(())
    }
}

impl Hooks<Temperature> for App {
    /// A server that observes a broken probe hears of it, and does not go on trusting its silence.
    fn poll_refresh(&mut self, probe: &mut Temperature, path: Path) -> Poll<Result<(), Refusal>> {
        let celsius = path
            .instance_id()
            .and_then(|id| *self.celsius.get(usize::from(id))?);
        Poll::Ready(
            celsius
                .map(|it| probe.sensor_value = it)
                .ok_or(Refusal::Internal),
        )
    }
}

impl Hooks<Location> for App {
    fn poll_refresh(&mut self, location: &mut Location, _: Path) -> Poll<Result<(), Refusal>> {
        let Some(fix) = self.fix else {
            self.wants_fix = true;
            return Poll::Pending;
        };
        *location = Location::new(fix.latitude, fix.longitude, fix.date);
        Poll::Ready(Ok(()))
    }

    /// A search costs more than all else that the tracker does.
    fn refresh_period(&self, _: Path) -> Option<u32> {
        Some(3600)
    }
}
