//! OMA's interoperability cases, LightweightM2M-1.1-int-NNN, but for those of DTLS, in `secure.rs`.
//!
//! The numbers and subjects are OMA's. The steps follow from the subject and the core specification.
//! So the tests are no certification.
//!
//! | Area | Cases |
//! |---|---|
//! | Bootstrap | 0, 4 to 9 |
//! | Bootstrap with DTLS, on a back end that only pretends | 1, 2 |
//! | DTLS with a pre-shared key, against OpenSSL | 401 |
//! | Registration and queue mode | 101 to 105, 107 to 109 |
//! | Read, Write, Execute and Discover | 201, 203 to 205, 211, 212, 215, 220 to 237, 241, 256, 257, 260, 261, 280, 281 |
//! | Observation and Send | 301 to 311 |
//! | Portfolio | 1630, 1635 |

mod bootstrap;
mod management;
mod registration;
mod reporting;
