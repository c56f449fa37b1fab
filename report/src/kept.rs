//! A part of a test's result that is put away until a file needs it.

use std::marker::PhantomData;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Spool;
use crate::spool::Bytes;

/// It is serialised as its value is.
#[derive(Clone, Debug)]
pub struct Kept<T>(Bytes, PhantomData<T>);

impl<T: Serialize + DeserializeOwned + Default> Kept<T> {
    pub fn new(value: &T, spool: &Spool) -> Kept<T> {
        Kept(spool.keep(&serde_json::to_vec(value).expect("it is plain data")), PhantomData)
    }

    pub fn get(&self) -> T {
        self.0.get().map_or_else(T::default, |bytes| serde_json::from_slice(&bytes).expect("it was written from a `T`"))
    }
}

/// In memory.
impl<T: Serialize + DeserializeOwned + Default> From<T> for Kept<T> {
    fn from(value: T) -> Kept<T> {
        Kept::new(&value, &Spool::default())
    }
}

impl<T: Serialize + DeserializeOwned + Default> Serialize for Kept<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.get().serialize(serializer)
    }
}

impl<'de, T: Serialize + DeserializeOwned + Default> Deserialize<'de> for Kept<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Kept<T>, D::Error> {
        T::deserialize(deserializer).map(Kept::from)
    }
}
