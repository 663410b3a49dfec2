//! How a live type and its stored twin turn into each other.

use serde::de::DeserializeOwned;

/// A live type that the newest format stores.
pub trait Storable: Sized {
    type Stored;
    fn store(self) -> Self::Stored;
    fn load(stored: Self::Stored) -> Self;
}

/// Reads JSON that was written in `format`. `Format1` and `Format2` are its types in those formats.
pub fn decode<Format1, Format2, T>(format: u32, json: &[u8]) -> serde_json::Result<T>
where
    Format1: DeserializeOwned + Into<Format2>,
    Format2: DeserializeOwned + Into<T::Stored>,
    T: Storable<Stored: DeserializeOwned>,
{
    Ok(T::load(match format {
        1 => serde_json::from_slice::<Format1>(json)?.into().into(),
        2 => serde_json::from_slice::<Format2>(json)?.into(),
        _ => serde_json::from_slice(json)?,
    }))
}

/// Pairs a struct or an enum with one that has the same fields or variants. One that is left out does not compile.
macro_rules! twins {
    (struct $live:ty, $stored:ty { $($field:ident),* $(,)? }) => {
        impl Storable for $live {
            type Stored = $stored;

            fn store(self) -> $stored {
                Self::Stored { $($field: self.$field.store()),* }
            }

            fn load(stored: $stored) -> Self {
                Self { $($field: Storable::load(stored.$field)),* }
            }
        }
    };
    (enum $live:ty, $stored:ty { $($variant:ident $(($value:ident))? $({ $($field:ident),* })?),* $(,)? }) => {
        impl Storable for $live {
            type Stored = $stored;

            fn store(self) -> $stored {
                match self {
                    $(Self::$variant $(($value))? $({ $($field),* })? =>
                        Self::Stored::$variant $(($value.store()))? $({ $($field: $field.store()),* })?),*
                }
            }

            fn load(stored: $stored) -> Self {
                match stored {
                    $(Self::Stored::$variant $(($value))? $({ $($field),* })? =>
                        Self::$variant $((Storable::load($value)))? $({ $($field: Storable::load($field)),* })?),*
                }
            }
        }
    };
}
pub(crate) use twins;

macro_rules! stored_as_they_are {
    ($($plain:ty),*) => {$(
        impl Storable for $plain {
            type Stored = Self;

            fn store(self) -> Self {
                self
            }

            fn load(stored: Self) -> Self {
                stored
            }
        }
    )*};
}
stored_as_they_are!(bool, u32, i64, usize, f64, String, std::path::PathBuf);
stored_as_they_are!((f64, Vec<f64>), (f64, usize), [usize; 2], [usize; 3], [f64; 2], [f64; 3], [Vec<f64>; 2]);

impl<T: Storable> Storable for Option<T> {
    type Stored = Option<T::Stored>;

    fn store(self) -> Self::Stored {
        self.map(T::store)
    }

    fn load(stored: Self::Stored) -> Self {
        stored.map(T::load)
    }
}

impl<T: Storable> Storable for Vec<T> {
    type Stored = Vec<T::Stored>;

    fn store(self) -> Self::Stored {
        self.into_iter().map(T::store).collect()
    }

    fn load(stored: Self::Stored) -> Self {
        stored.into_iter().map(T::load).collect()
    }
}
