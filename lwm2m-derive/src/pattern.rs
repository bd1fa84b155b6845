//! The patterns that `range` and `length` take, such as `0..=247 | 255`.

use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Lit, LitStr, Token};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Number {
    Integer(i128),
    Float(f64),
}

impl Number {
    fn approximate(self) -> f64 {
        match self {
            Self::Integer(number) => number as f64,
            Self::Float(number) => number,
        }
    }
}

impl Parse for Number {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        match input.parse()? {
            Lit::Int(literal) => literal.base10_parse().map(Self::Integer),
            Lit::Float(literal) => match literal.base10_parse::<f64>()? {
                number if number.is_finite() => Ok(Self::Float(number)),
                _ => Err(input.error("not finite")),
            },
            _ => Err(input.error("not a number")),
        }
    }
}

/// One numeric alternative. A lone number is both of its ends.
#[derive(Clone, Copy)]
pub(crate) struct Interval {
    pub(crate) low: Option<Number>,
    pub(crate) high: Option<Number>,
    pub(crate) includes_high: bool,
}

impl Interval {
    pub(crate) fn ends(self) -> impl Iterator<Item = Number> {
        self.low.into_iter().chain(self.high)
    }

    pub(crate) fn is_empty(self) -> bool {
        let order = match (self.low, self.high) {
            (Some(Number::Integer(low)), Some(Number::Integer(high))) => Some(low.cmp(&high)),
            (Some(low), Some(high)) => low.approximate().partial_cmp(&high.approximate()),
            _ => None,
        };
        order.is_some_and(|order| order.is_gt() || order.is_eq() && !self.includes_high)
    }
}

impl Parse for Interval {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let low = if input.peek(Token![..]) {
            None
        } else {
            Some(input.parse()?)
        };
        let (high, includes_high) = if input.parse::<Option<Token![..=]>>()?.is_some() {
            (Some(input.parse()?), true)
        } else if input.parse::<Option<Token![..]>>()?.is_none() {
            (low, true)
        } else if low.is_some() && (input.is_empty() || input.peek(Token![|])) {
            (None, true)
        } else {
            (Some(input.parse()?), false)
        };
        Ok(Self {
            low,
            high,
            includes_high,
        })
    }
}

pub(crate) enum Pattern {
    Numbers(Vec<Interval>),
    Texts(Vec<String>),
}

impl Parse for Pattern {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        if input.peek(LitStr) {
            let texts: Vec<LitStr> = alternatives(input)?;
            Ok(Self::Texts(texts.iter().map(LitStr::value).collect()))
        } else {
            alternatives(input).map(Self::Numbers)
        }
    }
}

pub(crate) fn alternatives<T: Parse>(input: ParseStream) -> syn::Result<Vec<T>> {
    Ok(Punctuated::<T, Token![|]>::parse_separated_nonempty(input)?
        .into_iter()
        .collect())
}
