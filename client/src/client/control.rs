//! What the application tells the client, and asks of it.

use lwm2m_runtime::{ObjectSet, Path, Timestamp};

use super::{Client, Restart};
use crate::coap::{Channel, Location};
use crate::server::Servers;
use crate::time::{Calendar, Instant};

/// Registration and observation.
impl<S: ObjectSet, R, M, D, F, J, const SERVERS: usize, const PATHS: usize, const MESSAGES: usize>
    Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F, J>
{
    /// Says that it is `date` at the time `now`. Readings and stored notifications then carry dates,
    /// and not their ages. A date before 1978, which SenML cannot carry, counts as none.
    pub fn set_date(&mut self, date: Timestamp, now: u64) {
        let calendar = Calendar::new(date, Instant::from_millis(now));
        // The timers can be saved from now on.
        if calendar.is_known() && !self.setup.calendar.is_known() {
            self.state.store.change_timer();
        }
        self.setup.calendar = calendar;
    }

    /// Says whether there is a network. With none, nothing is sent or retried, and notifications are
    /// stored. On its return, each server gets an Update.
    pub fn set_online(&mut self, is_online: bool) {
        if !core::mem::replace(&mut self.setup.is_online, is_online) && is_online {
            self.channels.iter_mut().for_each(Channel::resume);
            self.servers_mut().come_online();
        }
    }

    /// Sets the lifetime of every registration, in place of [`Config::lifetime`](crate::Config::lifetime)
    /// and of any that a server has written. The servers are told of a change.
    pub fn set_lifetime(&mut self, seconds: u32) {
        self.setup.settings.lifetime = Some(seconds);
        self.servers_mut().prefer_configured_lifetime();
        self.state.store.change_timer();
    }

    /// Counts what is at `path` as changed, for a new reading that equals the last.
    pub fn touch(&mut self, path: Path) {
        self.handler.touch(path);
    }

    /// Sends each server an Update.
    pub fn update(&mut self) {
        self.servers_mut()
            .registrations_mut()
            .for_each(|it| it.request_update());
    }

    /// Bootstraps, if the set has a bootstrap server's account.
    ///
    /// However a bootstrap begins, the client answers Bootstrap-Finish with 4.06 unless:
    ///
    /// - there is a server account, and each Security instance has its Server instance;
    /// - the IDs are unique, and the mandatory resources are written;
    /// - each URI agrees with its security mode and keys;
    /// - no account needs OSCORE, or keys that the DTLS back end cannot use;
    /// - the accounts fit `Config::accounts_size` and the saved state.
    ///
    /// The server then has 10 s to start a repair. A bootstrap that fails, or stays silent for 247 s,
    /// leaves objects 0, 1, 2, 21 and 23 and the attributes as they were. What it did to other objects
    /// stays, and a server's pause between Registers goes on.
    ///
    /// After a success, Last Bootstrapped (`/1/x/12`) gets the date. The bootstrap server's account is
    /// deleted once its Account Timeout (`/0/x/12`) is up.
    pub fn bootstrap(&mut self) {
        self.state.bootstrap.request();
    }

    /// Installs a firmware image that has been downloaded, such as one that was deferred.
    pub fn install_firmware(&mut self) {
        self.state.firmware.request_install();
    }

    /// Ends every observation and registers anew, as after a reboot or a change of address. It also
    /// undoes [`deregister`](Self::deregister).
    pub fn restart(&mut self) {
        self.state.restart.get_or_insert(Restart::Registrations);
        self.setup.is_closing = false;
    }

    /// De-registers from each server, and stops.
    pub fn deregister(&mut self) {
        self.setup.is_closing = true;
    }

    /// The Short Server IDs of the servers that it is registered with, or is de-registering from.
    pub fn registrations(&self) -> impl Iterator<Item = u16> {
        let servers: &Servers = &self.servers;
        servers
            .registrations()
            .filter(|it| it.location().is_some())
            .map(|it| it.server())
    }

    /// The segments of the path that a server has given its registration, such as `rd` and `5a3f`.
    pub fn location(&self, server: u16) -> impl Iterator<Item = &[u8]> {
        let servers: &Servers = &self.servers;
        let own = servers
            .registrations()
            .filter(move |it| it.server() == server);
        own.filter_map(|it| it.location())
            .flat_map(Location::segments)
    }

    fn servers_mut(&mut self) -> &mut Servers {
        &mut self.servers
    }
}
