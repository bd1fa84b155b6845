//! How the handler calls the user's code.

use core::cell::Cell;
use core::task::Poll;

use crate::model::{INSTANCE, OBJECT, RESOURCE};
use crate::object::action::Actions;
use crate::set::members::{Instances, Member, Members, Population};
use crate::{Call, ObjectSet, Path, Refusal, Value};

/// What an application does around the requests for object `T`. Every method is optional.
///
/// Implement this on the type that the set names in `#[lwm2m(app = ...)]`, and mark the set's field
/// `#[lwm2m(hooks)]`. Either without the other is a compile error.
#[allow(unused_variables)]
pub trait Hooks<T> {
    /// Refreshes values that are about to be read, or looked at for an observer. `path` is the
    /// instance, or the part of it that is wanted. The later blocks of a response do not call it.
    ///
    /// It may fill in a resource that is `None`, or add a resource instance: it is called before
    /// either is taken to be absent, also by a Discover or a Write-Attributes.
    ///
    /// The request may still be refused after this hook has run.
    ///
    /// For a value that can fail or takes time, implement [`poll_refresh`](Self::poll_refresh).
    fn before_read(&mut self, instance: &mut T, path: Path) {}

    /// Refreshes values like [`before_read`](Self::before_read), but may refuse the read, or say
    /// "not yet" with `Poll::Pending`. It takes the place of `before_read`, which only its default
    /// calls.
    ///
    /// After "not yet" it is asked again at each poll of the client, or each `notify` of a handler.
    /// There is no waker, so poll when the value has come. Several readers may wait for one value:
    /// keep answering `Ready` for as long as it is recent. A read that cannot wait, or has waited
    /// too long, gets 5.03.
    ///
    /// # Errors
    /// A refusal is the answer to the whole request, also if that spans several instances. It ends
    /// an observation, with a notification of its code (RFC 7641, 4.2). To leave out only one
    /// value, set its field to `None` and succeed.
    ///
    /// An Observe that is refused, or meets "not yet", begins no observation. The refusal of an
    /// observed value is sent when `pmin` allows; if the hook has recovered by then, the value is
    /// sent instead. A Discover ignores both a refusal and "not yet". A Write-Attributes ignores
    /// "not yet", and fails with a refusal only if the value is absent.
    fn poll_refresh(&mut self, instance: &mut T, path: Path) -> Poll<Result<(), Refusal>> {
        self.before_read(instance, path);
        Poll::Ready(Ok(()))
    }

    /// The seconds between refreshes of an observed `path`, which is the one that the server has
    /// named: an object, or anything in it.
    ///
    /// With a period there is a deadline for each refresh, and other polls cause none, unless a
    /// notification is due or the path has been touched. With `None` or zero, any poll may cause
    /// one. A Read always does.
    ///
    /// For an observed path, [`poll_refresh`](Self::poll_refresh) runs at these times:
    ///
    /// - Within `pmin`, a value with no threshold or edge is not refreshed until `pmin` is over.
    ///   `Handler::next_wake` names that time.
    /// - If a notification is coming anyway, the value is refreshed when that goes out. A sample
    ///   that was taken for it up to a minute before is kept, if it is younger than `pmin` or the
    ///   refresh period, or was waited for.
    /// - A value with a refresh period is refreshed once in each period, and `Handler::next_wake`
    ///   names that time. A shorter `epmax`, or `Handler::touch`, brings it forward.
    /// - Any other value is refreshed in each round of `Handler::notify`. While a client is asleep
    ///   or offline, a value with no threshold or edge is refreshed once in each `pmin`.
    fn refresh_period(&self, path: Path) -> Option<u32> {
        None
    }

    /// Fills in the read-only resources of an instance that a server creates.
    ///
    /// # Errors
    /// A refusal undoes the whole Create.
    fn create(&mut self, instance: &mut T, path: Path) -> Result<(), Refusal> {
        Ok(())
    }

    /// Sees each value of a Write into an existing instance, once all have passed the handler's
    /// checks and before any is stored.
    ///
    /// It sees the values that are given, and not those that a replacing Write clears. A later
    /// check may still refuse the request, so act on a change in [`written`](Self::written).
    ///
    /// # Errors
    /// A refusal leaves every object unchanged.
    fn before_write(&mut self, instance: &T, path: Path, value: Value<'_>) -> Result<(), Refusal> {
        Ok(())
    }

    /// Learns of each resource that a request has set or cleared, and of each instance that a
    /// server has created, once the whole request has been applied.
    ///
    /// It also learns of the Access Control instances that the handler adds.
    fn written(&mut self, instance: &mut T, path: Path) {}

    /// Sees an instance or a resource instance that an ordinary server wants to delete.
    ///
    /// # Errors
    /// A refusal keeps it.
    fn before_delete(&mut self, instance: &T, path: Path) -> Result<(), Refusal> {
        Ok(())
    }

    /// Learns that an instance is gone, including an Access Control instance that the handler
    /// removes.
    fn deleted(&mut self, path: Path) {}

    /// Whether the Opaque value at `path` goes to [`write_piece`](Self::write_piece), and not into
    /// its field or to `before_write`. It holds for every format and every kind of write.
    fn streams(&self, path: Path) -> bool {
        false
    }

    /// Takes the next piece of a value that streams. Pieces come in order, and offset 0 starts anew.
    ///
    /// The field's capacity and length do not apply, so limit the length here. [`Piece::total_len`]
    /// gives it early if the request does. [`written`](Self::written) follows the last piece.
    ///
    /// - A request that comes whole, in any format and at any depth, gives one last piece once
    ///   every check has passed. Base64 that outgrows the response's buffer comes in several
    ///   pieces. A Create hands over no empty value.
    /// - A request in blocks gives a piece for each block, if it is opaque, or is TLV that holds
    ///   only this value, at its resource's path or its own. Every block but the last is answered
    ///   with 2.31, and one that is out of order with 4.08.
    /// - Any other request in blocks gets 4.13. Gather it in your CoAP stack, and hand it in whole.
    ///
    /// One transfer is open at a time. You must undo a transfer that never ends. If a request holds
    /// two values and you refuse the second, you must undo the first too.
    ///
    /// # Errors
    /// A refusal, such as [`Refusal::TooLarge`], ends the transfer.
    fn write_piece(
        &mut self,
        instance: &mut T,
        path: Path,
        piece: &Piece<'_>,
    ) -> Result<(), Refusal> {
        Err(Refusal::TooLarge)
    }
}

/// Part of a large Opaque value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Piece<'a> {
    /// Where it starts in the whole value.
    pub offset: usize,
    /// Its bytes.
    pub bytes: &'a [u8],
    /// Whether the value ends with it.
    pub is_last: bool,
    /// The length of the whole value, if the request has said it.
    pub total_len: Option<usize>,
}

/// A set whose actions and hooks `A` implements. `#[derive(ObjectSet)]` implements it.
///
/// A set in which no field opts into actions, or into hooks, does not link the code that calls
/// them.
///
/// A set that names no `app` can take its behaviour from any type, such as one in a crate that
/// depends on the set's crate. The compiler then cannot report an impl whose field does not opt in,
/// and that impl is never called. In an impl without `#[lwm2m_runtime::actions]`, an optional
/// action also needs its ID in `SUPPORTED`, which the compiler does not check either.
pub trait Serves<A>: ObjectSet {
    /// Whether any member opts into actions.
    #[doc(hidden)]
    const HAS_ACTIONS: bool;

    /// Whether any member opts into hooks.
    #[doc(hidden)]
    const HAS_HOOKS: bool;

    /// The optional actions that the member for `object` has, if it opts into actions.
    #[doc(hidden)]
    fn lwm2m_actions(object: u16) -> Option<&'static [u16]>;

    /// Tells the code of the member for `object` of an event.
    #[doc(hidden)]
    fn lwm2m_event(
        &mut self,
        app: &mut A,
        object: u16,
        path: &Path,
        event: &Event<'_>,
    ) -> Result<(), Refusal>;
}

/// A call into the user's code.
#[derive(Clone, Copy)]
#[allow(missing_docs)] // Each is the method of the same name.
pub enum Event<'a> {
    Execute(&'a Call<'a>),
    /// `poll_refresh`. The cell is set if the answer is "not yet".
    BeforeRead(&'a Cell<bool>),
    /// The seconds, or zero, go into the cell, which a member with no hooks leaves as it is.
    RefreshPeriod(&'a Cell<Option<u32>>),
    Create,
    BeforeWrite(&'a Value<'a>),
    Written,
    BeforeDelete,
    Deleted,
    /// The answer goes into the cell, which a member with no hooks leaves as it is.
    Streams(&'a Cell<bool>),
    WritePiece(&'a Piece<'a>),
    /// Only a host is told of it.
    Plan(&'a Change<'a>),
}

/// Part of what a request is about to do at a path. Nothing has changed before its `End`.
#[derive(Clone, Copy)]
#[allow(missing_docs)] // Each variant's text covers its fields.
pub enum Change<'a> {
    /// The instance is added.
    Instance,
    /// The instance is deleted.
    Deletion,
    /// The resource is written.
    Resource,
    /// It loses the values that it has.
    Clearing,
    /// It gets a value, which in a list `replaces` any that has its ID.
    Value {
        value: &'a Value<'a>,
        replaces: bool,
    },
    /// The caller's attributes go from so many bytes of text to so many.
    Attributes {
        before: usize,
        after: usize,
        is_same: bool,
    },
    /// That is all.
    End,
}

/// Hands an event to the action trait of a member's object.
#[inline]
pub fn act<M: Member<Object: Actions<A>>, A>(
    member: &mut M,
    app: &mut A,
    path: &Path,
    event: &Event<'_>,
) -> Result<(), Refusal> {
    match (event, member.object_mut(path.id(INSTANCE))) {
        (Event::Execute(call), Some(instance)) => instance.execute(app, path.id(RESOURCE), call),
        _ => Ok(()),
    }
}

/// Hands an event to the hooks for a member's object.
#[inline]
pub fn hook<M: Member, A: Hooks<M::Object>>(
    member: &mut M,
    app: &mut A,
    &path: &Path,
    event: &Event<'_>,
) -> Result<(), Refusal> {
    match (*event, member.object_mut(path.id(INSTANCE))) {
        (Event::BeforeRead(is_pending), Some(instance)) => {
            is_pending.set(app.poll_refresh(instance, path)?.is_pending());
        }
        (Event::RefreshPeriod(answer), _) => answer.set(app.refresh_period(path).or(Some(0))),
        (Event::Create, Some(instance)) => app.create(instance, path)?,
        (Event::BeforeWrite(value), Some(instance)) => app.before_write(instance, path, *value)?,
        (Event::Written, Some(instance)) => app.written(instance, path),
        (Event::BeforeDelete, Some(instance)) => app.before_delete(instance, path)?,
        (Event::Deleted, _) => app.deleted(path),
        (Event::Streams(answer), _) => answer.set(app.streams(path)),
        (Event::WritePiece(piece), Some(instance)) => app.write_piece(instance, path, piece)?,
        _ => {}
    }
    Ok(())
}

/// A set with its application, so that the handler's code is compiled once.
pub(in crate::handler) trait Device: Members {
    /// Whether the application carries out the resource at `path`.
    fn has_action(&self, path: &Path) -> bool;

    /// Whether the Opaque value at `path` goes to `write_piece`.
    fn streams(&mut self, path: &Path) -> bool {
        let answer = Cell::new(false);
        _ = self.event(path, &Event::Streams(&answer));
        answer.get()
    }

    /// Calls the user's code for the object in which `path` lies.
    fn event(&mut self, path: &Path, event: &Event<'_>) -> Result<(), Refusal>;
}

pub(in crate::handler) struct Pair<'a, S, A>(
    pub(in crate::handler) &'a mut S,
    pub(in crate::handler) &'a mut A,
);

impl<S: Members, A> Members for Pair<'_, S, A> {
    fn lwm2m_ids(&self) -> &'static [u16] {
        self.0.lwm2m_ids()
    }

    fn lwm2m_member(&self, object: u16) -> Option<&dyn Instances> {
        self.0.lwm2m_member(object)
    }

    fn lwm2m_member_mut(&mut self, object: u16) -> Option<&mut dyn Instances> {
        self.0.lwm2m_member_mut(object)
    }

    fn lwm2m_population(&mut self, object: u16) -> Option<&mut dyn Population> {
        self.0.lwm2m_population(object)
    }
}

impl<S: Serves<A>, A> Device for Pair<'_, S, A> {
    fn has_action(&self, path: &Path) -> bool {
        let found = || {
            let object = path.id(OBJECT);
            let action = self
                .0
                .lwm2m_member(object)?
                .info()
                .action(path.id(RESOURCE))?;
            let optional = S::lwm2m_actions(object)?;
            Some(action.mandatory || optional.contains(&action.id))
        };
        S::HAS_ACTIONS && found() == Some(true)
    }

    fn event(&mut self, path: &Path, event: &Event<'_>) -> Result<(), Refusal> {
        if !(S::HAS_ACTIONS || S::HAS_HOOKS) {
            return Ok(());
        }
        let object = path.id(OBJECT);
        self.0.lwm2m_event(self.1, object, path, event)
    }
}
