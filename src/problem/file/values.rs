//! The kinds of value that keys take. Each refuses what is outside its range as it is read.

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::borrow::Cow;
use std::fmt;

/// Within this size and its inverse, the product of three inputs is still a number.
const LARGEST: f64 = 1e100;

/// Reads a `T` and turns it into a `U`, while the deserializer still knows its key.
fn convert<'de, D: Deserializer<'de>, T: Deserialize<'de>, U>(
    deserializer: D,
    convert: fn(T) -> Result<U, String>,
) -> Result<U, D::Error> {
    struct Convert<T, U>(fn(T) -> Result<U, String>);

    impl<'de, T: Deserialize<'de>, U> Visitor<'de> for Convert<T, U> {
        type Value = U;

        fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
            formatter.write_str("a value")
        }

        fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<U, D::Error> {
            self.0(T::deserialize(inner)?).map_err(D::Error::custom)
        }
    }

    deserializer.deserialize_newtype_struct("", Convert(convert))
}

macro_rules! inline_schema {
    ($generator:pat => $schema:tt) => {
        fn inline_schema() -> bool {
            true
        }

        fn schema_name() -> Cow<'static, str> {
            std::any::type_name::<Self>().into()
        }

        fn json_schema($generator: &mut SchemaGenerator) -> Schema {
            json_schema!($schema)
        }
    };
}

macro_rules! numbers {
    ($($name:ident: $wanted:literal, $allowed:expr, { $($bounds:tt)* };)*) => {$(
        #[doc = concat!("Holds ", $wanted, ".")]
        #[derive(Clone, Copy, PartialEq, Serialize)]
        pub struct $name(pub f64);

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                convert(deserializer, |number| in_range(number, $wanted, $allowed).map(Self))
            }
        }

        impl JsonSchema for $name {
            inline_schema!(_ => { "type": "number", $($bounds)* });
        }
    )*};
}

numbers! {
    Finite: "a finite number", f64::is_finite, {};
    Positive: "a positive number", |x| x > 0.0 && x.is_finite(), { "exclusiveMinimum": 0 };
    NonNegative: "zero or a positive number", |x| x >= 0.0 && x.is_finite(), { "minimum": 0 };
    UpToInfinity: "zero, a positive number or inf", |x| x >= 0.0, { "minimum": 0 };
    Exponent: "a number from 1 to 100", |x| (1.0..=100.0).contains(&x), { "minimum": 1, "maximum": 100 };
    Seconds: "a number from 0 to 1e9", |x| (0.0..=1e9).contains(&x), { "minimum": 0, "maximum": 1e9 };
    Phi: "a number from -1 to 1", |x| x.abs() <= 1.0, { "minimum": -1, "maximum": 1 };
    Fraction: "above 0 and below 1", |x| x > 0.0 && x < 1.0, { "exclusiveMinimum": 0, "exclusiveMaximum": 1 };
    Acute: "from 5 to 85 degrees", |x| (5.0..=85.0).contains(&x), { "minimum": 5, "maximum": 85 };
    Poisson: "above -1 and below 0.5", |x| x > -1.0 && x < 0.5,
        { "exclusiveMinimum": -1, "exclusiveMaximum": 0.5 };
}

fn in_range(number: f64, wanted: &str, allowed: fn(f64) -> bool) -> Result<f64, String> {
    if !allowed(number) {
        Err(format!("must be {wanted}, not {}", brief(number)))
    } else if number.is_finite() && number != 0.0 && !(1.0 / LARGEST..=LARGEST).contains(&number.abs()) {
        Err(format!("is {number:e}, but only sizes from {:e} to {LARGEST:e} can be used", 1.0 / LARGEST))
    } else {
        Ok(number)
    }
}

/// A number as a person would write it: `2`, `0.45`, `1e-9`.
pub fn brief(number: f64) -> String {
    let text = format!("{number:?}");
    text.strip_suffix(".0").unwrap_or(&text).to_owned()
}

/// A whole number from `MIN` to `MAX`.
#[derive(Clone, Copy, Default, PartialEq, Serialize)]
pub struct Count<const MIN: u32, const MAX: u32 = 1_000_000_000>(pub u32);

impl<'de, const MIN: u32, const MAX: u32> Deserialize<'de> for Count<MIN, MAX> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        convert(deserializer, |number: f64| {
            if number.fract() == 0.0 && (MIN.into()..=MAX.into()).contains(&number) {
                Ok(Self(number as u32))
            } else {
                Err(format!("must be a whole number from {MIN} to {MAX}, not {}", brief(number)))
            }
        })
    }
}

impl<const MIN: u32, const MAX: u32> JsonSchema for Count<MIN, MAX> {
    inline_schema!(_ => { "type": "integer", "minimum": MIN, "maximum": MAX });
}

/// A number for each axis.
#[derive(Clone, PartialEq, Serialize)]
pub struct Vector<T = Finite>(pub Vec<T>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Vector<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        convert(deserializer, |entries: Vec<T>| match entries.len() {
            2 | 3 => Ok(Self(entries)),
            length => Err(format!("must have 2 or 3 numbers, one for each axis, not {length}")),
        })
    }
}

impl<T: JsonSchema> JsonSchema for Vector<T> {
    inline_schema!(items => { "type": "array", "items": items.subschema_for::<T>(), "minItems": 2, "maxItems": 3 });
}

#[derive(Clone, PartialEq, Serialize)]
pub struct Name(pub String);

impl Name {
    pub fn new(text: String) -> Result<Self, String> {
        if text.trim().is_empty() {
            Err("is an empty name".into())
        } else if text.contains(char::is_control) {
            Err(format!("holds a control character: {text:?}"))
        } else {
            Ok(Self(text))
        }
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        convert(deserializer, Self::new)
    }
}

impl JsonSchema for Name {
    inline_schema!(_ => { "type": ["string", "integer"], "minLength": 1 });
}

/// A list, whose brackets may be left off one entry. [`super::Entry`] knows it by name.
#[derive(Clone, Serialize, Deserialize)]
pub struct OneOrMore<T>(pub Vec<T>);

impl<T: JsonSchema> JsonSchema for OneOrMore<T> {
    inline_schema!(forms => { "anyOf": [forms.subschema_for::<T>(), forms.subschema_for::<Vec<T>>()] });
}

impl<T> Default for OneOrMore<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

/// A number or a word, or else a list or a table. [`super::Entry`] knows it by name.
#[derive(Clone, PartialEq, Deserialize)]
pub enum Either<P, N> {
    Plain(P),
    Nested(N),
}

impl<P: Serialize, N: Serialize> Serialize for Either<P, N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Plain(plain) => plain.serialize(serializer),
            Self::Nested(nested) => nested.serialize(serializer),
        }
    }
}

impl<P: JsonSchema, N: JsonSchema> JsonSchema for Either<P, N> {
    inline_schema!(forms => { "anyOf": [forms.subschema_for::<P>(), forms.subschema_for::<N>()] });
}
