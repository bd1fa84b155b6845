//! Lets generated source name a missing feature, ahead of the errors that follow from it.

/// Stops a build that lacks the `alloc` feature. Generated source names it, so it must stay.
#[doc(hidden)]
#[macro_export]
#[cfg(feature = "alloc")]
macro_rules! needs_alloc {
    () => {};
}

#[doc(hidden)]
#[macro_export]
#[cfg(not(feature = "alloc"))]
macro_rules! needs_alloc {
    () => {
        ::core::compile_error!(
            "these objects need the `alloc` feature of `lwm2m-runtime`: turn it on, or generate them with the `heapless` option"
        );
        // After a failed glob import, the compiler says nothing of each name that is missing.
        use $crate::feature_alloc::*;
    };
}

/// Stops a build that lacks the `heapless` feature. Generated source names it, so it must stay.
#[doc(hidden)]
#[macro_export]
#[cfg(feature = "heapless")]
macro_rules! needs_heapless {
    () => {};
}

#[doc(hidden)]
#[macro_export]
#[cfg(not(feature = "heapless"))]
macro_rules! needs_heapless {
    () => {
        ::core::compile_error!(
            "these objects need the `heapless` feature of `lwm2m-runtime`: turn it on, or generate them without the `heapless` option"
        );
        // After a failed glob import, the compiler says nothing of each name that is missing.
        use $crate::feature_heapless::*;
    };
}
