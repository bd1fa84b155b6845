//! Keeping a server for each account, and the order in which they register.

use lwm2m_runtime::__private::Members;
use lwm2m_runtime::{Path, Value};

use super::registration::Registration;
use super::send::Sends;
use crate::account::{self, Kind, security, server};
use crate::coap::Channel;
use crate::event::{Cause, Events, Operation};
use crate::fields::{Fields, Record};
use crate::party::{ONLY_SERVER, Party};
use crate::settings::{Env, Settings};
use crate::store::{Note, Timer};
use crate::time::{Duration, Instant};

/// The work that is done for one account.
pub(crate) struct Server {
    pub(crate) registration: Registration,
    pub(crate) sends: Sends,
    /// The smallest block that an Observe of this registration has asked for.
    observed_block: usize,
    fingerprint: u32,
}

impl Server {
    fn new(id: u16, fingerprint: u32, settings: &Settings, registers: bool) -> Self {
        Self {
            registration: Registration::new(id, settings, registers),
            sends: Sends::IDLE,
            observed_block: usize::MAX,
            fingerprint,
        }
    }

    /// Forgets what belonged to its last registration.
    pub(crate) fn begin_registration(&mut self) {
        self.observed_block = usize::MAX;
        self.sends.begin_registration();
    }

    /// Notes that an Observe has asked for blocks of this size.
    pub(crate) fn observe_in_blocks(&mut self, size: usize) {
        self.observed_block = self.observed_block.min(size);
    }

    /// The longest payload of one of its notifications.
    pub(crate) fn notification_size(&self, settings: &Settings) -> usize {
        self.observed_block.min(settings.coap.block_size)
    }

    /// Puts its work down for a suspension.
    pub(crate) fn put_to_rest(&mut self, channel: &mut Channel) {
        self.registration.put_to_rest(channel);
        self.sends.interrupt();
    }

    fn id(&self) -> u16 {
        self.registration.server()
    }
}

/// Each server has a place, and uses the channel in that place.
pub(crate) struct Servers<T: ?Sized = [Option<Server>]> {
    /// Whether the accounts are older than this start, and so have had their initial delay.
    are_restored: bool,
    has_reported_trouble: bool,
    places: T,
}

impl<const SERVERS: usize> Servers<[Option<Server>; SERVERS]> {
    /// An account in code has its server from the start.
    pub(crate) fn new(settings: &Settings, is_in_code: bool) -> Self {
        let mut places = [const { None }; SERVERS];
        if let (true, Some(first)) = (is_in_code, places.first_mut()) {
            *first = Some(Server::new(ONLY_SERVER, 0, settings, true));
        }
        Self {
            are_restored: false,
            has_reported_trouble: false,
            places,
        }
    }
}

/// Finding them.
impl Servers {
    pub(crate) fn capacity(&self) -> usize {
        self.places.len()
    }

    pub(crate) fn at(&self, place: usize) -> Option<&Server> {
        self.places.get(place)?.as_ref()
    }

    pub(crate) fn at_mut(&mut self, place: usize) -> Option<&mut Server> {
        self.places.get_mut(place)?.as_mut()
    }

    pub(crate) fn registrations(&self) -> impl Iterator<Item = &Registration> {
        self.places.iter().flatten().map(|it| &it.registration)
    }

    pub(crate) fn registrations_mut(&mut self) -> impl Iterator<Item = &mut Registration> {
        self.places
            .iter_mut()
            .flatten()
            .map(|it| &mut it.registration)
    }

    pub(crate) fn named(&mut self, id: u16) -> Option<&mut Server> {
        self.places.iter_mut().flatten().find(|it| it.id() == id)
    }

    pub(crate) fn has(&self, id: u16) -> bool {
        self.registrations().any(|it| it.server() == id)
    }

    /// Whether there is no server account, or the registrations have failed as resource 16 says.
    pub(crate) fn need_bootstrap(&self, set: &dyn Members) -> bool {
        let is_hopeless = self
            .registrations()
            .all(|it| it.has_failed() || it.is_in_line());
        let asks = |it: &Registration| {
            account::setting(set, it.server(), server::BOOTSTRAP_ON_FAILURE)
                .map_or(is_hopeless, |it| it != 0)
        };
        self.registrations().next().is_none()
            || self.registrations().any(|it| it.has_failed() && asks(it))
    }
}

/// Following the accounts.
impl Servers {
    /// The place of a server whose account has changed or gone.
    pub(crate) fn find_stale(&self, env: &Env<'_>, set: &dyn Members) -> Option<usize> {
        let is_stale = |it: &Server| env.accounts.fingerprint(set, it.id()) != Some(it.fingerprint);
        self.places
            .iter()
            .position(|it| it.as_ref().is_some_and(is_stale))
    }

    pub(crate) fn remove(&mut self, place: usize) {
        if let Some(slot) = self.places.get_mut(place) {
            *slot = None;
        }
    }

    /// Gives each whole account a server, in a place that is not `borrowed` if there is one. It says
    /// whether it has added one, or has reported that it cannot.
    pub(crate) fn admit(
        &mut self,
        env: &Env<'_>,
        set: &dyn Members,
        is_borrowed: &dyn Fn(usize) -> bool,
        events: &mut Events,
    ) -> bool {
        let (mut cursor, mut trouble, mut has_moved) = (Path::ROOT, None, false);
        while let Some(id) = env.accounts.next_server(set, &mut cursor) {
            let Some(fingerprint) = (!self.has(id))
                .then(|| env.accounts.fingerprint(set, id))
                .flatten()
            else {
                continue;
            };
            let free = self
                .places
                .iter_mut()
                .enumerate()
                .filter(|(_, it)| it.is_none());
            match free.min_by_key(|(place, _)| is_borrowed(*place)) {
                Some((_, slot)) => {
                    *slot = Some(Server::new(id, fingerprint, env.settings, true));
                    has_moved = true;
                }
                None => trouble = trouble.or(Some((Party::Server(id), Cause::NoRoom))),
            }
        }
        let has_account = self.registrations().next().is_some()
            || !env.accounts.are(Kind::Objects)
            || account::find(set, security::OBJECT, Party::Bootstrap).is_some();
        let trouble = trouble.or((!has_account).then_some((Party::Bootstrap, Cause::NoAccount)));
        let was_reported = core::mem::replace(&mut self.has_reported_trouble, trouble.is_some());
        if let (Some((party, cause)), false) = (trouble, was_reported) {
            events.fail(party, Operation::Register, &cause);
            return true;
        }
        has_moved
    }

    /// Gives a place to a caller in open mode.
    pub(crate) fn admit_caller(&mut self, place: usize, settings: &Settings) {
        if let Some(slot) = self.places.get_mut(place) {
            *slot = Some(Server::new(ONLY_SERVER, 0, settings, false));
        }
    }

    /// Says whether the accounts come from the saved state, or else are new.
    pub(crate) fn date_accounts(&mut self, are_restored: bool) {
        self.are_restored = are_restored;
    }

    /// Lets a server start that no earlier one in the order holds back, and says whether it has.
    pub(crate) fn start_next(&mut self, now: Instant, set: &dyn Members) -> bool {
        let setting = |it: &Registration, resource| account::setting(set, it.server(), resource);
        let holds_back =
            |it: &&Registration| it.holds_back(setting(it, server::FAILURE_BLOCKS) == Some(1));
        let orders = self
            .registrations()
            .filter(holds_back)
            .filter_map(|it| setting(it, server::ORDER));
        let (first, are_restored) = (orders.min().unwrap_or(u32::MAX), self.are_restored);
        let may_start = |it: &&mut Registration| {
            it.is_in_line() && setting(it, server::ORDER).unwrap_or(0) <= first
        };
        let next = self.registrations_mut().find(may_start).map(|next| {
            let delay = setting(next, server::INITIAL_DELAY).filter(|_| !are_restored);
            next.take_turn(now, Duration::from_seconds(delay.unwrap_or(0)));
        });
        next.is_some()
    }

    /// Writes the configuration's lifetime into each Server instance that it counts for, so that a
    /// server reads what it has been told.
    pub(crate) fn show_lifetime(&self, settings: &Settings, set: &mut dyn Members) {
        for registration in self.registrations() {
            if let Some(seconds) = registration.configured_lifetime(settings)
                && let Some((path, _)) =
                    account::find(set, server::OBJECT, Party::Server(registration.server()))
            {
                account::write(
                    set,
                    &account::resource_of(&path, server::LIFETIME),
                    &Value::Integer(seconds.into()),
                );
            }
        }
    }
}

/// What is asked of them all, or of the one that a path names.
impl Servers {
    pub(crate) fn restart(&mut self) {
        self.registrations_mut().for_each(Registration::restart);
    }

    pub(crate) fn interrupt(&mut self) {
        self.registrations_mut().for_each(Registration::interrupt);
    }

    pub(crate) fn come_online(&mut self) {
        self.registrations_mut().for_each(Registration::come_online);
    }

    pub(crate) fn prefer_configured_lifetime(&mut self) {
        self.registrations_mut()
            .for_each(|it| it.choose_lifetime(false));
    }

    /// Notes that a server has written the resource at `path`, or created or deleted that instance.
    pub(crate) fn note_change(&mut self, set: &dyn Members, path: &Path) {
        match *path.ids() {
            [_, _] => self
                .registrations_mut()
                .for_each(Registration::note_new_list),
            [server::OBJECT, _, server::LIFETIME] => self
                .owners(set, path)
                .for_each(|it| it.choose_lifetime(true)),
            _ => {}
        }
    }

    /// Carries out Disable or the Registration Update Trigger, and says whether that is to be saved.
    pub(crate) fn execute(&mut self, now: Instant, set: &dyn Members, action: &Path) -> bool {
        let resource = action.resource_id();
        for registration in self.owners(set, action).filter(|it| !it.is_unneeded()) {
            match resource {
                Some(server::UPDATE_TRIGGER) => registration.request_update(),
                Some(server::DISABLE) => registration.request_disable(now, set),
                _ => {}
            }
        }
        resource == Some(server::DISABLE)
    }

    /// The registration of the Server instance in which `path` lies.
    fn owners(
        &mut self,
        set: &dyn Members,
        path: &Path,
    ) -> impl Iterator<Item = &mut Registration> {
        let id = set.instance(path).and_then(account::server_of);
        self.registrations_mut()
            .filter(move |it| Some(it.server()) == id)
    }

    pub(crate) fn notes(&self, settings: &Settings, each: &mut dyn FnMut(Note)) {
        for registration in self.registrations() {
            if let Some(until) = registration.disabled_until() {
                each(Note::Ends(Timer::Disable(registration.server()), until));
            }
            if registration.configured_lifetime(settings) != settings.lifetime {
                each(Note::OwnLifetime(registration.server()));
            }
        }
    }

    pub(crate) fn restore(&mut self, note: &Note) {
        for registration in self.registrations_mut() {
            match *note {
                Note::Ends(Timer::Disable(id), until) if id == registration.server() => {
                    registration.restore_disable(until)
                }
                Note::OwnLifetime(id) if id == registration.server() => {
                    registration.choose_lifetime(true)
                }
                _ => {}
            }
        }
    }
}

/// Over a suspension.
impl Servers {
    /// Writes down the server in this place, and says whether there is one.
    pub(crate) fn suspend(&self, place: usize, out: &mut Record<'_>) -> bool {
        let Some(server) = self.at(place) else {
            out.number(0);
            return false;
        };
        out.number(u64::from(server.id()) + 1);
        out.number(server.fingerprint.into());
        out.size(server.observed_block);
        server.registration.suspend(out);
        server.sends.suspend(out);
        true
    }

    /// Brings back the server that had this place, if there was one. It gives its ID, and whether its
    /// registration is current. One whose account has changed is only read.
    pub(crate) fn resume(
        &mut self,
        place: usize,
        env: &Env<'_>,
        from: &mut Fields<'_>,
    ) -> Option<Option<(u16, bool)>> {
        let Some(id) = from.number::<u32>()?.checked_sub(1) else {
            return Some(None);
        };
        let id = id.try_into().ok()?;
        let mut server = Server {
            fingerprint: from.number()?,
            observed_block: from.size().filter(|&size| size >= 16)?,
            registration: Registration::restore(id, from)?,
            sends: Sends::IDLE,
        };
        server.sends.restore(from)?;
        let is_same = |it: &Server| it.id() == id && it.fingerprint == server.fingerprint;
        let found = (self.places.iter()).position(|it| it.as_ref().is_some_and(is_same));
        let is_current = found.is_some() && !server.registration.has_lapsed(env);
        if let Some(found) = found {
            // The observations and the stored notifications know it by its place.
            let other = self.places.get_mut(place)?.replace(server);
            if found != place {
                *self.places.get_mut(found)? = other;
            }
        }
        Some(Some((id, is_current)))
    }
}
