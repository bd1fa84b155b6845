//! What a client is made from.

use core::fmt;

use lwm2m_runtime::__private::Extension;
use lwm2m_runtime::Path;
use lwm2m_runtime::link_format::Lwm2mVersion;

use super::memory::{ROOT, Sizes};
use super::{
    Parts, Setup, State, bootstrap, notifications, receive, release, send, slow, suspension,
};
use crate::account::{Kind, Source};
use crate::bootstrap::Bootstrap;
use crate::bytes;
use crate::coap::{Block2, Parameters, Promises};
use crate::error::Error;
use crate::event::{self, Events};
use crate::firmware::FirmwareUpdate;
use crate::retries::Retries;
use crate::server::{History, WhenFull};
use crate::settings::Settings;
use crate::store::{PATH_LEN, Store};
use crate::time::Calendar;
use crate::uri::Uri;

/// A client's name, its accounts' source, its timing and the sizes of its buffers.
///
/// A part that no method asks for is not linked.
///
/// ```
/// use lwm2m_client::{Config, WhenFull};
///
/// const CONFIG: Config = Config::new("meter-7").queue_mode(20).block_size(256).batch(512, WhenFull::DropOldest);
/// let memory = [0u8; CONFIG.memory(1)];
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Config<'a> {
    endpoint: &'a str,
    uri: &'a str,
    identity: &'a [u8],
    key: &'a [u8],
    alternate_path: &'a str,
    has_composite: bool,
    when_full: WhenFull,
    store: Store,
    setup: Setup,
}

/// The ways to start.
impl<'a> Config<'a> {
    /// A client whose accounts are in the set's Security and Server objects. It bootstraps if they
    /// hold a bootstrap server's account and no other.
    ///
    /// The set needs the URI, the bootstrap flag, the security mode and the Short Server ID of the
    /// Security object (`/0/x/0`, `1`, `2` and `10`), and the Short Server ID and the Lifetime of the
    /// Server object (`/1/x/0` and `1`).
    pub const fn new(endpoint: &'a str) -> Self {
        let mut config = Self::without_bootstrap(endpoint).accounts_size(1024);
        config.setup.parts.bootstrap = Some(bootstrap::PART);
        let [_, extension, _] = &mut config.setup.parts.extensions;
        *extension = Some(Extension::BOOTSTRAP);
        config.store.make_way_for_bootstrap();
        config
    }

    /// A client whose accounts are put into the set's Security and Server objects in the factory. It
    /// never bootstraps, and links no code for that. The set needs the resources that
    /// [`new`](Self::new) lists.
    pub const fn without_bootstrap(endpoint: &'a str) -> Self {
        Self::of(Source::OBJECTS, endpoint, "")
    }

    /// A client with one account, such as `coap://example.org:5683`. Its Short Server ID is 1.
    ///
    /// The set needs no Security or Server object. If it has a Server object, that needs an instance
    /// with this ID.
    pub const fn with_server(endpoint: &'a str, uri: &'a str) -> Self {
        Self::of(Source::IN_CODE, endpoint, uri)
    }

    /// For trying things out: a client that does not register, and answers every loopback caller as
    /// server 1.
    pub const fn open() -> Self {
        let mut config = Self::of(Source::OPEN, "", "");
        config.setup.parts.admit_caller = Some(receive::admit_caller);
        config
    }

    const fn of(source: &'static Source, endpoint: &'a str, uri: &'a str) -> Self {
        let sizes = Sizes {
            names: [endpoint.len(), 0, uri.len(), 0, 0],
            block: 1024,
            request: 1024,
            response: 0,
            accounts: 0,
            batch: 0,
            history: 0,
            owned: 16 * PATH_LEN,
            promises: 0,
        };
        let settings = Settings {
            version: Lwm2mVersion::V1_1,
            wakes_to_notify: true,
            has_whole_seconds: false,
            awake: None,
            lifetime: None,
            patience: 0,
            retries: Retries::STANDARD,
            coap: Parameters {
                ack_timeout: 2000,
                max_retransmit: 4,
                block_size: sizes.block,
            },
        };
        let parts = Parts {
            bootstrap: None,
            pack: None,
            send: None,
            history: None,
            slow: None,
            secure: None,
            firmware: None,
            admit_caller: None,
            release: None,
            explain: None,
            extensions: [None; 3],
        };
        Self {
            endpoint,
            uri,
            identity: &[],
            key: &[],
            alternate_path: "",
            has_composite: true,
            when_full: WhenFull::Refuse,
            store: Store::OFF,
            setup: Setup {
                parts,
                source,
                settings,
                sizes,
                calendar: Calendar::UNKNOWN,
                is_online: true,
                is_closing: false,
            },
        }
    }
}

/// The protocol.
impl<'a> Config<'a> {
    /// The identity and the key for the account of [`with_server`](Self::with_server), whose URI
    /// then starts with `coaps://`.
    pub const fn pre_shared_key(mut self, identity: &'a [u8], key: &'a [u8]) -> Self {
        self.identity = identity;
        self.key = key;
        let [.., identity_len, key_len] = &mut self.setup.sizes.names;
        *identity_len = identity.len();
        *key_len = key.len();
        self
    }

    /// The highest version of LwM2M to speak. The default is 1.1. A server's 4.12 lowers it.
    /// Only 1.2 links Bootstrap-Pack.
    pub const fn version(mut self, version: Lwm2mVersion) -> Self {
        self.setup.settings.version = version;
        let has_pack = self.setup.parts.bootstrap.is_some()
            && !matches!(version, Lwm2mVersion::V1_0 | Lwm2mVersion::V1_1);
        self.setup.parts.pack = if has_pack {
            Some(bootstrap::conclude_pack)
        } else {
            None
        };
        self
    }

    /// The lifetime of every registration, in seconds, until its server writes another. It takes the
    /// place of the Server object's. With no Server object the default is a day.
    ///
    /// The client writes it to Lifetime (`/1/x/1`). A lifetime that a server then writes counts for that
    /// server until the next [`set_lifetime`](crate::Client::set_lifetime) or successful bootstrap. With
    /// saved state it outlives a restart.
    pub const fn lifetime(mut self, seconds: u32) -> Self {
        self.setup.settings.lifetime = Some(seconds);
        self
    }

    /// How Register and other work is retried. The default is [`Retries::STANDARD`].
    pub const fn retries(mut self, retries: Retries) -> Self {
        self.setup.settings.retries = retries;
        self
    }

    /// Queue mode: the client listens for so many seconds after each message, and then sleeps.
    /// Servers assume 93.
    pub const fn queue_mode(mut self, awake_seconds: u32) -> Self {
        self.setup.settings.awake = Some(awake_seconds);
        self
    }

    /// Whether a notification that is due wakes a client in queue mode, as it does by default. If
    /// not, it waits for the next Update or Send.
    pub const fn wake_to_notify(mut self, wakes: bool) -> Self {
        self.setup.settings.wakes_to_notify = wakes;
        self
    }

    /// Rounds the time of each reading down to a whole second, which makes a Send shorter. By default
    /// a reading keeps its milliseconds.
    pub const fn whole_seconds(mut self) -> Self {
        self.setup.settings.has_whole_seconds = true;
        self
    }

    /// A path such as `/lwm2m`, under which the objects stand. It has up to 48 bytes.
    pub const fn alternate_path(mut self, path: &'a str) -> Self {
        self.alternate_path = path;
        self.setup.sizes.names[ROOT] = path.len();
        self
    }

    /// Leaves out Read-Composite, Write-Composite and Observe-Composite, which then get 4.05. Send
    /// still works.
    pub const fn without_composite(mut self) -> Self {
        self.has_composite = false;
        self
    }

    /// CoAP's ACK_TIMEOUT, in milliseconds, and MAX_RETRANSMIT. The defaults are 2,000 and 4.
    pub const fn retransmission(mut self, ack_timeout: u32, count: u8) -> Self {
        self.setup.settings.coap.ack_timeout = ack_timeout;
        self.setup.settings.coap.max_retransmit = count;
        self
    }

    /// Has each [`Output::Transmit`](crate::Output::Transmit) say whether more will follow, so that a
    /// cellular modem can release its radio early.
    pub const fn release_hints(mut self) -> Self {
        self.setup.parts.release = Some(release::hint);
        self
    }

    /// Puts the cause of each refusal in its payload, as text. That links `core::fmt`.
    pub const fn diagnostics(mut self) -> Self {
        self.setup.parts.explain = Some(event::explain);
        self
    }

    /// Says which objects, instances and resources are not saved. Current Time never is.
    pub const fn unsaved(mut self, is_unsaved: fn(Path) -> bool) -> Self {
        self.store.leave_out(is_unsaved);
        self
    }
}

/// The memory.
impl Config<'_> {
    /// The largest payload in one datagram: a power of two from 16 to 1,024, the default.
    pub const fn block_size(mut self, bytes: usize) -> Self {
        self.setup.sizes.block = bytes;
        self.setup.settings.coap.block_size = bytes;
        self
    }

    /// The longest request or Bootstrap-Pack that can be gathered from blocks. The default is 1,024.
    /// A value that streams has no limit.
    pub const fn request_size(mut self, bytes: usize) -> Self {
        self.setup.sizes.request = bytes;
        self
    }

    /// The longest response that is made only once. The default is one block. A longer one is made
    /// again for each part of this length.
    pub const fn response_size(mut self, bytes: usize) -> Self {
        self.setup.sizes.response = bytes;
        self
    }

    /// Room for a copy of the accounts, the rights and the attributes, which a bootstrap that fails
    /// goes back to. The default is 1,024: enough for three accounts with short keys.
    pub const fn accounts_size(mut self, bytes: usize) -> Self {
        self.setup.sizes.accounts = bytes;
        self
    }

    /// Room for the readings that wait for a Send. A number takes 15 to 25 bytes.
    pub const fn batch(mut self, bytes: usize, when_full: WhenFull) -> Self {
        self.setup.sizes.batch = bytes;
        self.when_full = when_full;
        self.setup.parts.send = Some(send::PART);
        self
    }

    /// Room for the notifications that are stored while a server cannot be reached. One number takes
    /// 30 to 50 bytes. With none, the server gets the newest value on its return.
    ///
    /// A server is out of reach while it is disabled, while the client sleeps under
    /// `wake_to_notify(false)`, once it has been silent through two retransmissions, and after
    /// `set_online(false)`. Its Notification Storing (`/1/x/6`) must be true.
    ///
    /// The attribute `hqmax` limits how many notifications each observation keeps. In SenML and LwM2M
    /// JSON they go out together, with their times, and in other formats one by one.
    ///
    /// A notification is not stored in the first seconds of an outage, or if it is larger than a block.
    /// It then waits, and carries the newest value.
    pub const fn history(mut self, bytes: usize) -> Self {
        self.setup.sizes.history = bytes;
        self.setup.parts.history = Some(notifications::HISTORY);
        self
    }

    /// Lets a read or a notification wait for so many `seconds` while
    /// [`Hooks::poll_refresh`](lwm2m_runtime::handler::Hooks::poll_refresh) says "not yet". After
    /// that, or without this, it gets 5.03. Poll when the value has come.
    ///
    /// A read is acknowledged at once and answered separately, and its server stays awake until then.
    /// It takes 12 of the `bytes` and the length of its request, which is about 45 in all for one
    /// path. One that finds no room gets 5.03.
    ///
    /// A notification that waits does not keep a client in queue mode awake.
    pub const fn slow_values(mut self, seconds: u32, bytes: usize) -> Self {
        self.setup.settings.patience = seconds;
        self.setup.sizes.promises = bytes;
        self.setup.parts.slow = Some(slow::PART);
        self
    }

    /// How many resources and instances outside the accounts can be saved. The default is 16.
    pub const fn saved_paths(mut self, count: usize) -> Self {
        self.setup.sizes.owned = count.saturating_mul(PATH_LEN);
        self
    }

    /// The bytes of memory that it needs, in a client for so many servers.
    pub const fn memory(&self, servers: usize) -> usize {
        self.setup.sizes.total(servers)
    }

    /// Sizes for a machine with a heap: requests and responses of 256 KiB, 64 KiB each of accounts
    /// and history, a batch of 64 KiB that refuses when it is full, 1,024 saved paths, and diagnostics.
    pub const fn roomy(self) -> Self {
        let config = self
            .request_size(256 << 10)
            .response_size(256 << 10)
            .accounts_size(64 << 10);
        config
            .batch(64 << 10, WhenFull::Refuse)
            .history(64 << 10)
            .saved_paths(1024)
            .diagnostics()
    }
}

/// What a new client takes from it.
impl Config<'_> {
    #[inline]
    pub(super) fn unpack(&self) -> (Setup, State, WhenFull) {
        let state = State {
            is_radio_asleep: false,
            restart: None,
            events: Events::NONE,
            store: self.store,
            bootstrap: Bootstrap::IDLE,
            firmware: FirmwareUpdate::IDLE,
            history: History::EMPTY,
            block2: Block2::EMPTY,
            promises: Promises::NONE,
            suspension: suspension::Standing::NONE,
            release: None,
        };
        (self.setup, state, self.when_full)
    }

    #[inline]
    pub(super) fn has_composite(&self) -> bool {
        self.has_composite
    }

    /// Copies its texts and keys into the client's memory, in the order of `Sizes::names`.
    #[inline]
    pub(super) fn write_names(&self, memory: &mut [u8]) {
        let (slash, root) = self
            .alternate_path
            .as_bytes()
            .split_at_checked(1)
            .unwrap_or_default();
        let mut at = self.setup.sizes.batch;
        for name in &[
            self.endpoint.as_bytes(),
            root,
            slash,
            self.uri.as_bytes(),
            self.identity,
            self.key,
        ] {
            bytes::copy(memory, at, name);
            at += name.len();
        }
    }

    #[inline]
    pub(crate) fn check(&self) -> Result<(), Error> {
        let Parameters {
            ack_timeout,
            max_retransmit,
            block_size,
        } = self.setup.settings.coap;
        let source = self.setup.source;
        let is_name = |segment: &[u8]| {
            segment
                .iter()
                .all(|byte| byte.is_ascii_alphanumeric() || b"-._~".contains(byte))
                && !segment.iter().all(u8::is_ascii_digit)
        };
        let is_path = match self.alternate_path.as_bytes() {
            [] => true,
            [first, rest @ ..] => {
                *first == b'/' && rest.len() < 48 && rest.split(|&byte| byte == b'/').all(is_name)
            }
        };
        Err(Error::InvalidSetting(
            if !source.is(Kind::Open) && !(1..=252).contains(&self.endpoint.len()) {
                "the endpoint's name has 1 to 252 bytes"
            } else if source.is(Kind::InCode) && Uri::parse(self.uri.as_bytes()).is_none() {
                "a server's URI is coap://HOST:PORT or coaps://HOST:PORT"
            } else if self.identity.len() + self.key.len() != 0
                && !Uri::parse(self.uri.as_bytes()).is_some_and(|uri| uri.is_secure)
            {
                "`pre_shared_key` is for `with_server`, with a coaps:// URI"
            } else if !block_size.is_power_of_two() || !(16..=1024).contains(&block_size) {
                "`block_size` is a power of two from 16 to 1,024"
            } else if !(1..=600_000).contains(&ack_timeout) || max_retransmit > 10 {
                "`retransmission` takes 1 to 600,000 ms, and up to 10 times"
            } else if !is_path {
                "`alternate_path` is like /lwm2m, up to 48 bytes, with no segment that is a number"
            } else {
                return Ok(());
            },
        ))
    }
}

impl fmt::Debug for Config<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Config")
            .field("endpoint", &self.endpoint)
            .field("uri", &self.uri)
            .finish_non_exhaustive()
    }
}
