//! A device with two servers, and secrets that neither may see.

use lwm2m_runtime::handler::{Hooks, Piece};
use lwm2m_runtime::prelude::*;
use lwm2m_runtime::{ObjectSet, Path, Value};

use crate::objects::{Fixed, Small};

/// The instance ID of the secrets, and a number in them.
pub const SECRET_NUMBER: u16 = 0xA7B9;
pub const SECRET_TEXT: &str = "Zq9#xW4!";

/// Every resource is readable and writable, so that only the handler's own rule hides it.
macro_rules! secret_object {
    ($name:ident, $id:literal) => {
        #[derive(Clone, Debug, Default, Lwm2mObject)]
        #[lwm2m(id = $id, multiple)]
        pub struct $name {
            #[lwm2m(id = 0, ops = "RW")]
            text: Option<FixedString<8>>,
            #[lwm2m(id = 1, ops = "RW")]
            is_bootstrap: Option<bool>,
            #[lwm2m(id = 2, ops = "RW")]
            number: Option<u16>,
        }

        impl $name {
            fn instances() -> FixedMap<Self, 3> {
                let secret = Self {
                    text: Some(FixedString::literal(SECRET_TEXT)),
                    is_bootstrap: Some(false),
                    number: Some(SECRET_NUMBER),
                };
                [(0, secret.clone()), (SECRET_NUMBER, secret)].into()
            }
        }
    };
}

secret_object!(Security, 0);
secret_object!(Oscore, 21);

#[derive(Clone, Debug, Lwm2mObject)]
#[lwm2m(id = 1, multiple, actions = ServerActions, execute(id = 8, method = update, mandatory))]
pub struct Server {
    #[lwm2m(id = 0)]
    short_id: u16,
    #[lwm2m(id = 2, ops = "RW")]
    pmin: Option<u32>,
    #[lwm2m(id = 3, ops = "RW")]
    pmax: Option<u32>,
}

pub trait ServerActions {
    const SUPPORTED: &'static [u16] = &[];

    fn update(&mut self, server: &mut Server, call: &Call<'_>) -> Result<(), Refusal>;
}

#[derive(Clone, Debug, Lwm2mObject)]
#[lwm2m(id = 2, multiple)]
pub struct Guard {
    #[lwm2m(id = 0)]
    object: u16,
    #[lwm2m(id = 1)]
    instance: u16,
    #[lwm2m(id = 2, ops = "RW")]
    rights: Option<FixedMap<u8, 3>>,
    #[lwm2m(id = 3, ops = "RW")]
    owner: u16,
}

#[derive(Clone, Debug, ObjectSet)]
pub struct Device {
    pub security: FixedMap<Security, 3>,
    #[lwm2m(actions)]
    servers: FixedMap<Server, 3>,
    guards: FixedMap<Guard, 9>,
    #[lwm2m(hooks)]
    pub many: FixedMap<Fixed, 3>,
    one: Option<Small>,
    pub oscore: FixedMap<Oscore, 3>,
}

impl Default for Device {
    /// Even the guards and a link lead to the secrets.
    fn default() -> Self {
        let server = |short_id| Server {
            short_id,
            pmin: None,
            pmax: None,
        };
        let guard = |object, instance, owner| Guard {
            object,
            instance,
            rights: Some([(1, 31), (2, 1)].into()),
            owner,
        };
        let linked = Fixed {
            integer: Some(1),
            float: Some(0.5),
            flag: Some(false),
            link: Some(ObjectLink::new(0, 0)),
            numbers: Some([(0, 1)].into()),
            ..Fixed::default()
        };
        let guards = [
            (0, 0, 1),
            (21, 0, 1),
            (1, 0, 1),
            (7, 0, 2),
            (7, u16::MAX, u16::MAX),
            (8, u16::MAX, u16::MAX),
        ];
        let mut id = 0..;
        Self {
            security: Security::instances(),
            servers: [(0, server(1)), (1, server(2))].into(),
            guards: guards
                .map(|(object, instance, owner)| {
                    (id.next().unwrap(), guard(object, instance, owner))
                })
                .into(),
            many: [(0, linked)].into(),
            one: None,
            oscore: Oscore::instances(),
        }
    }
}

/// It refuses whatever has 13 in it, and counts what it has done.
#[derive(Debug, Default)]
pub struct App {
    done: usize,
}

fn unless(is_refused: bool) -> Result<(), Refusal> {
    if is_refused {
        Err(Refusal::Unavailable)
    } else {
        Ok(())
    }
}

impl ServerActions for App {
    fn update(&mut self, _: &mut Server, _: &Call<'_>) -> Result<(), Refusal> {
        self.done += 1;
        Ok(())
    }
}

impl Hooks<Fixed> for App {
    fn create(&mut self, instance: &mut Fixed, _: Path) -> Result<(), Refusal> {
        unless(instance.integer == Some(13))
    }

    fn before_write(&mut self, _: &Fixed, _: Path, value: Value<'_>) -> Result<(), Refusal> {
        unless(matches!(value, Value::Integer(13)))
    }

    fn written(&mut self, _: &mut Fixed, _: Path) {
        self.done += 1;
    }

    fn deleted(&mut self, _: Path) {
        self.done += 1;
    }

    fn streams(&self, _: Path) -> bool {
        true
    }

    fn write_piece(&mut self, _: &mut Fixed, _: Path, piece: &Piece<'_>) -> Result<(), Refusal> {
        unless(piece.bytes.len() == 13).map(|()| self.done += 1)
    }
}
