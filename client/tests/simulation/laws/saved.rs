//! Saved: what was acknowledged survives a power cut. What there is no room to keep is refused
//! before it is applied. Only bytes that `check` has passed are installed.
//!
//! After each save, a second client loads the flash. So the power is cut after every step, in effect.

use std::collections::BTreeMap;

use coap_lite::CoapOption;
use lwm2m_client::{CHECKPOINT, Event};

use super::copies::Copies;
use super::resumes::Resumes;
use super::verdict::Verdict;
use crate::coap::{CONTINUE, LINKS, code_text, holds, is_success, number};
use crate::network::Peer;
use crate::objects::{INSTALLED, update_state};
use crate::owned::{Accounts, Item, Promise, Values};
use crate::parts::{code, path};
use crate::step::{Call, End, Exchange, SaveOutcome, SlotUse, Step, Trigger};

#[derive(Default)]
pub(super) struct Saved {
    /// What a boot may load: each state that the objects have had, and that no answer has ruled out.
    accounts: Vec<Accounts>,
    values: Vec<Values>,
    /// The same for each server's `pmax` on the total, once that has been written.
    pmax: BTreeMap<Peer, Vec<String>>,
    /// What a bootstrap that fails must go back to.
    accounts_before_bootstrap: Option<Accounts>,
    /// Whether the last save has failed.
    is_storage_in_doubt: bool,
    /// Whether the power has gone in an installation that succeeded.
    has_installed: bool,
    /// Since the boot.
    is_slot_untouched: bool,
    copies: Copies,
    resumes: Resumes,
}

impl Saved {
    pub(super) fn check(&mut self, step: &Step, verdict: &mut Verdict) {
        self.check_firmware(step, verdict);
        self.follow_objects(step, verdict);
        self.check_bootstrap(step, verdict);
        if let Some(exchange) = &step.exchange {
            self.check_answer(step, exchange, verdict);
            self.check_attribute(step, exchange, verdict);
        }
        if !step.saves.is_empty() || step.exchange.is_some() || step.touches_bootstrap() {
            self.check_stored(step, verdict);
        }
        if let Some(store) = step.misused {
            verdict.breach(format!("a rule of the flash is broken: {store:?}"), "");
        }
        self.copies.check(step, verdict);
        self.resumes.check(step, verdict);
    }

    fn follow_objects(&mut self, step: &Step, verdict: &mut Verdict) {
        let now = &step.after.owned;
        if step.is_start() {
            if step.trigger != Trigger::Boot && step.changes_objects() {
                verdict.breach("the objects change over a suspension", "");
            }
            self.accounts = vec![now.accounts.clone()];
            self.values = vec![now.values.clone()];
        } else if step.changes_objects() {
            self.values.push(now.values.clone());
            // Half a bootstrap must never be loaded.
            self.accounts
                .extend((!step.after.is_bootstrapping).then(|| now.accounts.clone()));
            if !matches!(step.trigger, Trigger::Datagram(_)) && !step.touches_bootstrap() {
                verdict.breach("the objects change with no request", "");
            }
        }
        let is_midway = step.before.is_bootstrapping
            && step
                .exchange
                .as_ref()
                .is_some_and(|it| path(&it.request) != "bs")
            && !step
                .heard_packets()
                .any(|(_, it)| !it.payload.is_empty() && is_success(it));
        for (outcome, owned) in &step.saves {
            self.values.push(owned.values.clone());
            self.accounts
                .extend((!is_midway).then(|| owned.accounts.clone()));
            self.is_storage_in_doubt = *outcome != SaveOutcome::Kept;
            if let SaveOutcome::Refused(error) = outcome {
                verdict.breach("a change is applied that there is no room to keep", error);
            }
        }
        for event in &step.events {
            if let Event::NotRestored { path } = event {
                verdict.breach("something that was saved is not restored", path);
            }
        }
        if step.touches_bootstrap() {
            self.pmax.clear();
        }
        self.pmax.retain(
            |peer, _| matches!(*peer, Peer::Server(id) if now.accounts.server(id).is_some()),
        );
    }

    /// A bootstrap counts wholly, or not at all.
    fn check_bootstrap(&mut self, step: &Step, verdict: &mut Verdict) {
        let now = &step.after.owned.accounts;
        let is_finished = step.exchange.as_ref().is_some_and(|it| {
            it.is_new && path(&it.request) == "bs" && it.answer.as_ref().is_some_and(is_success)
        });
        if is_finished || step.events.contains(&Event::Bootstrapped) {
            self.accounts = vec![now.clone()];
            self.accounts_before_bootstrap = None;
        } else if step.trigger == Trigger::Boot {
            self.accounts_before_bootstrap = None;
        }
        if step.after.is_bootstrapping {
            self.accounts_before_bootstrap
                .get_or_insert_with(|| now.clone());
        } else if let Some(before) = self.accounts_before_bootstrap.take()
            && step.end != End::PowerOff
            && before != *now
        {
            verdict.breach(
                "a bootstrap that fails leaves other accounts",
                format!("{now:?}"),
            );
        }
    }

    fn check_answer(&mut self, step: &Step, exchange: &Exchange, verdict: &mut Verdict) {
        let Some(answer) = exchange
            .answer
            .as_ref()
            .filter(|_| !step.touches_bootstrap())
        else {
            return;
        };
        if !is_success(answer) || code(answer) == CONTINUE {
            if step.changes_objects() && !step.has_storage_failed() {
                verdict.breach(
                    "a request that is refused changes something",
                    code_text(code(answer)),
                );
            }
            return;
        }
        let Some(Promise { item, value }) = &exchange.promise else {
            return;
        };
        if !exchange.is_new && !step.changes_objects() {
            return;
        }
        verdict.case("a change is acknowledged");
        let among_accounts = item.among_accounts(&step.after.owned.accounts);
        let among_values = item.among_values(&step.after.owned.values);
        self.accounts
            .retain(|it| item.among_accounts(it) == among_accounts);
        self.values
            .retain(|it| item.among_values(it) == among_values);
        if let (Some(promised), Some(actual)) = (value, among_accounts.or(among_values))
            && *promised != actual
        {
            verdict.breach(
                "a change is acknowledged, and not made",
                format!("{item:?} is {actual}"),
            );
        }
    }

    fn check_attribute(&mut self, step: &Step, exchange: &Exchange, verdict: &mut Verdict) {
        let answer = exchange.answer.as_ref().filter(|it| is_success(it));
        if let Some(Promise {
            item: Item::Pmax,
            value: Some(value),
        }) = &exchange.promise
        {
            let text = format!("pmax={value}");
            if answer.is_some() && exchange.is_new {
                self.pmax.insert(exchange.peer, vec![text]);
            } else if answer.is_some() || step.has_storage_failed() {
                self.pmax
                    .entry(exchange.peer)
                    .and_modify(|it| it.push(text));
            }
        } else if let Some((links, allowed)) = answer.zip(self.pmax.get(&exchange.peer))
            && number(links, CoapOption::ContentFormat) == Some(LINKS.into())
            && exchange.is_new
        {
            verdict.case("an attribute is read back");
            if !allowed
                .iter()
                .any(|it| holds(&links.payload, it.as_bytes()))
            {
                verdict.breach("an attribute is not as acknowledged", allowed.join(" or "));
            }
        }
    }

    fn check_stored(&mut self, step: &Step, verdict: &mut Verdict) {
        const LOST: &str =
            "a power cut would lose what was acknowledged, or load half of something";
        let stored = match &*step.after.stored {
            Ok(stored) => stored,
            Err(error) => return verdict.breach("the saved state does not load", error),
        };
        // What is older than the stored state must never come back.
        match self.accounts.iter().position(|it| *it == stored.accounts) {
            Some(index) => _ = self.accounts.drain(..index),
            None => verdict.breach(LOST, format!("{:?}", stored.accounts)),
        }
        match self.values.iter().position(|it| *it == stored.values) {
            Some(index) => _ = self.values.drain(..index),
            None => verdict.breach(LOST, format!("{:?}", stored.values)),
        }
    }

    fn check_firmware(&mut self, step: &Step, verdict: &mut Verdict) {
        if step.is_start() {
            // The application may begin a wake with the installation, or lose the power before a poll.
            let had_image = step.end != End::PowerOff
                && step.call() != Some(&Call::InstallFirmware)
                && step.before.update_state == update_state::DOWNLOADED
                && !self.is_storage_in_doubt;
            if self.has_installed && step.after.update_result != INSTALLED {
                verdict.breach(
                    "an image is installed before that is saved",
                    "its result is lost",
                );
            } else if had_image && step.after.update_state != update_state::DOWNLOADED {
                verdict.breach("a downloaded image is forgotten", "");
            }
            self.has_installed = false;
            self.is_slot_untouched = true;
        }
        for used in &step.slot {
            match *used {
                SlotUse::Write {
                    leaves_gap: true,
                    end,
                } => verdict.breach("an image is written with a gap", end),
                SlotUse::Write { end, .. } => {
                    if std::mem::take(&mut self.is_slot_untouched) && end > CHECKPOINT {
                        verdict.case("a pull goes on after a boot");
                    }
                }
                // Only an ETag can keep two images apart, and a push has none.
                SlotUse::Check { is_one_image }
                    if step.trigger == Trigger::Datagram(Peer::FileHost) =>
                {
                    verdict.case("an image is pulled");
                    if !is_one_image {
                        verdict.breach("a pull mixes two images", "");
                    }
                }
                SlotUse::Check { .. } => verdict.case("an image is pushed"),
                SlotUse::Install {
                    has_passed_check,
                    succeeds,
                } => {
                    self.has_installed =
                        succeeds && step.end == End::PowerOff && step.saves.is_empty();
                    if !has_passed_check {
                        verdict.breach("bytes are installed that `check` has not passed", "");
                    }
                }
            }
        }
        // What the object shows may be ahead of what has been acknowledged.
        self.is_storage_in_doubt |= step.end == End::PowerOff;
    }
}
