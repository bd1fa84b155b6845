//! How JSON holds bytes and integers, for rows and writes alike.

use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

/// Below this, a whole `f64` is the only integer that it could have been.
pub(crate) const EXACT_BELOW: f64 = 9_007_199_254_740_992.0;

pub(crate) const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);
