//! Each option of the generator, with its output compiled and used.

mod config;
mod enums;
#[allow(dead_code, reason = "the build script uses the rest")]
mod forms;
mod resources;
mod traits;
mod types;

/// Declares a module for each of these entries of `forms::all`.
macro_rules! generated {
    ($($form:ident),*) => {$(
        #[allow(dead_code)]
        mod $form {
            include!(concat!(env!("OUT_DIR"), "/options/", stringify!($form), ".rs"));
        }
    )*};
}
use generated;
