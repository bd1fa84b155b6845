//! Observations, for a host that decides when each notification goes out.

use super::{Engine, Tagged};
use crate::attributes::PMIN;
use crate::handler::checks::{access, explain, target};
use crate::handler::exchange::Purpose;
use crate::handler::operations::notify;
use crate::handler::response::{Outcome, Response};
use crate::handler::steps::encode;
use crate::handler::tables::observations::{Observation, Observer};
use crate::{Path, Value};

/// An observation that has something to say.
#[derive(Clone, Copy)]
pub struct Due {
    index: usize,
    observer: Observer,
    found: Outcome,
    /// The path of its request.
    pub target: Path,
    /// The Content-Format of its first response.
    pub format: u16,
    /// As `Notification::confirmable`.
    pub confirmable: Option<bool>,
    /// The `pmax` that is in force.
    pub pmax: Option<u32>,
    /// The greatest `hqmax` of its paths.
    pub hqmax: Option<u32>,
    /// When it was last sent.
    pub sent_at: u64,
}

impl Due {
    /// The channel that its request came on.
    pub fn channel(&self) -> u8 {
        self.observer.channel
    }

    /// The token of its request.
    pub fn token(&self) -> &[u8] {
        self.observer.token()
    }
}

/// Whether it is of this channel, and has this token if one is given.
fn is_meant(row: &Observation, channel: u8, token: Option<&[u8]>) -> bool {
    !row.is_free()
        && row.observer.channel == channel
        && token.is_none_or(|it| it == row.observer.token())
}

impl Engine<'_> {
    /// Says for how many seconds a notification waits for its value, and gives a bit for each channel
    /// whose server is asleep or out of reach.
    pub fn pace_hooks(&mut self, patience: u32, absent_channels: u8) {
        (self.state.patience, self.state.absent_channels) = (patience, absent_channels);
    }

    /// Looks at the observed paths in turn until one is due, or `seen` has counted them all. What is
    /// due stays so until it is [sent](Self::notify).
    pub fn next_due(&mut self, seen: &mut usize) -> Option<Due> {
        let (mut exchange, rows) = self.exchange();
        let (index, found) = notify::next_due(&mut exchange, rows, seen)?;
        self.describe(index, found)
    }

    /// Has the hook refresh the values of one that is about to be used. It gives none if there is
    /// nothing to send yet.
    pub fn freshen(&mut self, due: &Due, purpose: Purpose) -> Option<Due> {
        let (mut exchange, rows) = self.exchange();
        notify::turn_to(&mut exchange, rows.get(due.index)?);
        let found = notify::freshen(&mut exchange, rows, due.index, due.found, purpose)?;
        Some(Due { found, ..*due })
    }

    /// A channel's observation that has this token, or else any of them, whether or not it is due.
    pub fn observation(&mut self, channel: u8, token: Option<&[u8]>) -> Option<Due> {
        let index = self
            .rows
            .iter()
            .position(|row| is_meant(row, channel, token))?;
        self.describe(index, Ok(()))
    }

    fn describe(&mut self, index: usize, found: Outcome) -> Option<Due> {
        let (exchange, rows) = self.exchange();
        let row = rows.get(index)?;
        let in_force = |row| notify::in_force(row, exchange.stored, exchange.set());
        let parts = rows.iter().filter(|part| part.is_for(&row.observer));
        Some(Due {
            index,
            observer: row.observer,
            found,
            target: if row.is_composite {
                Path::ROOT
            } else {
                row.path
            },
            format: row.content_format,
            confirmable: notify::is_confirmable(&exchange, rows, &row.observer),
            pmax: in_force(row).greatest_period(PMIN),
            hqmax: parts.fold(None, |most, part| most.max(in_force(part).hqmax())),
            sent_at: row.sent_at,
        })
    }

    /// The notification, which then counts as sent, unless its sample cannot be encoded.
    pub fn notify<'b>(&mut self, due: &Due, buffer: &'b mut [u8]) -> Option<Response<'b>> {
        let (mut exchange, rows) = self.exchange();
        notify::turn_to(&mut exchange, rows.get(due.index)?);
        let outcome = notify::report(&mut exchange, rows, due.index, due.found, buffer)?;
        Some(explain::respond(&mut exchange, outcome, None, buffer))
    }

    /// Its payload from `offset` on, which does not count as sending it. A sample that cannot be
    /// encoded gives none, and is skipped.
    pub fn observed<'b>(
        &mut self,
        due: &Due,
        offset: usize,
        buffer: &'b mut [u8],
    ) -> Option<Tagged<'b>> {
        let (mut exchange, rows) = self.exchange();
        notify::turn_to(&mut exchange, rows.get(due.index)?);
        exchange.reply.window = offset;
        exchange.state.longest_untagged = 0;
        let outcome = due.found.and_then(|()| {
            notify::encode_observed(&mut exchange, due.format, &due.observer, rows, buffer)
        });
        if notify::skips_sample(&mut exchange, rows.get_mut(due.index)?) {
            return None;
        }
        let etag = exchange.state.etag.take();
        Some((explain::respond(&mut exchange, outcome, None, buffer), etag))
    }

    /// Its values that `hqmax` lets be stored, each once.
    pub fn observed_values(&mut self, due: &Due, each: &mut dyn FnMut(&Path, &Value<'_>)) {
        let (mut exchange, rows) = self.exchange();
        access::identify(&mut exchange, due.observer.server);
        let is_stored = |row: &Observation| {
            let hqmax = || notify::in_force(row, exchange.stored, exchange.set()).hqmax();
            due.hqmax.is_none() || hqmax() > Some(0)
        };
        encode::for_each_value(&exchange, &due.target, |path, value| {
            let mut own = rows.iter().filter(|row| row.is_for(&due.observer));
            if own.any(|row| path.starts_with(row.path) && is_stored(row)) {
                let resource = target::resource(&exchange, path);
                let mut value = *value;
                if resource.is_some_and(|it| it.fit(path, &mut value).is_ok()) {
                    each(path, &value);
                }
            }
        });
    }

    /// Lets the hooks refresh each path again, and gives the next time after now at which an
    /// observation needs a look, or `u64::MAX`.
    pub fn end_round(&mut self) -> u64 {
        self.exchange().0.end_round();
        notify::next_wake(
            self.rows,
            self.stored,
            self.set(),
            self.now.saturating_add(1),
        )
    }

    /// Ends a channel's observation that has this token, or else all of them.
    pub fn cancel(&mut self, channel: u8, token: Option<&[u8]>) {
        let own = self
            .rows
            .iter_mut()
            .filter(|row| is_meant(row, channel, token));
        own.for_each(Observation::free);
    }
}
