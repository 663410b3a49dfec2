//! Feeds TOML values to serde, with faults that name their key and speak of TOML's types.

use crate::problem::defaults::{is_unset, is_unset_mark};
use crate::problem::fault::{Checked, Fault};
use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{Deserializer, Error, IntoDeserializer, Visitor};
use std::iter::once;
use toml::Value;

/// A value, and its key or index in what holds it.
pub struct Entry<'a> {
    name: String,
    value: &'a Value,
}

impl<'a> Entry<'a> {
    pub fn root(value: &'a Value) -> Self {
        Self { name: String::new(), value }
    }

    /// Reads the value as `wanted`, which `read` refuses with `None`.
    fn read<T>(self, wanted: &str, read: impl FnOnce(&'a Value) -> Option<Checked<T>>) -> Checked<T> {
        let refusal = || {
            let found = match self.value {
                Value::Table(_) => "a table".into(),
                Value::Array(_) => "a list".into(),
                Value::String(text) => format!("the text {text:?}"),
                other => other.to_string(),
            };
            Err(Fault::custom(format!("must be {wanted}, not {found}")))
        };
        read(self.value).unwrap_or_else(refusal).map_err(|fault| fault.within(&self.name))
    }

    /// Hands the same value to a wrapper type, whose own faults then get the key too.
    fn wrap<T>(self, read: impl FnOnce(Self) -> Checked<T>) -> Checked<T> {
        read(Self::root(self.value)).map_err(|fault| fault.within(&self.name))
    }
}

impl<'de> Deserializer<'de> for Entry<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        self.read("a table", |value| {
            let entries = value.as_table()?.iter().filter(|(key, value)| !is_unset_mark(key, value));
            let entries = entries.map(|(key, value)| (key.as_str(), Entry { name: key.clone(), value }));
            Some(visitor.visit_map(MapDeserializer::new(entries)))
        })
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        let wanted = if self.value.is_table() { "a list (in a heading, [[two brackets]])" } else { "a list" };
        self.read(wanted, |value| {
            let entries = value.as_array()?.iter().enumerate();
            let entries = entries.map(|(index, value)| Entry { name: index.to_string(), value });
            Some(visitor.visit_seq(SeqDeserializer::new(entries)))
        })
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Checked<V::Value> {
        if self.value.as_array().is_some_and(|list| list.len() == length) {
            return self.deserialize_seq(visitor);
        }
        self.wrap(|_| Err(Fault::custom(format!("must be a list of {length} values"))))
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        self.read("true or false", |value| Some(visitor.visit_bool(value.as_bool()?)))
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        self.read("a number", |value| {
            Some(visitor.visit_f64(value.as_float().or(value.as_integer().map(|whole| whole as f64))?))
        })
    }

    /// Mesh groups go by number too, so a whole number serves as text.
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        self.read("text", |value| match value {
            Value::String(text) => Some(visitor.visit_str(text)),
            Value::Integer(number) => Some(visitor.visit_string(number.to_string())),
            _ => None,
        })
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        if is_unset(self.value) { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &str, visitor: V) -> Checked<V::Value> {
        self.wrap(|entry| match name {
            "OneOrMore" if !entry.value.is_array() => {
                visitor.visit_newtype_struct(SeqDeserializer::new(once(entry)))
            }
            _ => visitor.visit_newtype_struct(entry),
        })
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &str,
        words: &'static [&'static str],
        visitor: V,
    ) -> Checked<V::Value> {
        let form = match name {
            "Either" => Some(if self.value.is_array() || self.value.is_table() { "Nested" } else { "Plain" }),
            "Merge" => {
                Some(if self.value.is_float() || self.value.is_integer() { "Within" } else { "Switch" })
            }
            "Warming" => Some(if self.value.is_str() { "Text" } else { "Number" }),
            _ => None,
        };
        if let Some(form) = form {
            return visitor.visit_enum(MapAccessDeserializer::new(MapDeserializer::new(once((form, self)))));
        }
        let wanted = format!("one of {words:?}");
        self.read(&wanted, |value| Some(visitor.visit_enum(value.as_str()?.into_deserializer())))
    }

    // The file's types ask for none of these but `map` and `struct`.
    serde::forward_to_deserialize_any! {
        map struct i8 i16 i32 i64 u8 u16 u32 u64 f32 char str bytes byte_buf unit unit_struct tuple_struct
        identifier ignored_any
    }
}

impl IntoDeserializer<'_, Fault> for Entry<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
