//! What a set that names its application type asks of the compiler.
//!
//! For a field that does not opt in, the derive implements a trait twice: for the named type, and
//! for every type that has the behaviour. The two conflict if *any* choice of the type's parameters
//! has it, which no probe from within generic code could tell.

use super::behaviour::Hooks;
use crate::object::action::Actions;

/// A set whose `app` is `A`.
#[diagnostic::on_unimplemented(
    message = "`{A}` is not the application type of `{Self}`",
    note = "pass the type that the set names in `#[lwm2m(app = ...)]`"
)]
pub trait Names<A> {}

/// An application with hooks for the objects that the container `M` holds.
pub trait HooksWithin<M> {}

/// An application with actions for the objects that the container `M` holds.
pub trait ActionsWithin<M> {}

/// Covers a container that is a `Member`. The check for conflicts cannot see through `Member::Object`.
macro_rules! container {
    ($ty:ty $(, const $capacity:ident)?) => {
        impl<A: Hooks<T>, T $(, const $capacity: usize)?> HooksWithin<$ty> for A {}
        impl<A, T: Actions<A> $(, const $capacity: usize)?> ActionsWithin<$ty> for A {}
    };
}

container!(Option<T>);
#[cfg(feature = "alloc")]
container!(alloc::collections::BTreeMap<u16, T>);
#[cfg(feature = "heapless")]
container!(crate::FixedMap<T, N>, const N);
