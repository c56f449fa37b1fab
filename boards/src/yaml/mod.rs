//! YAML as a tree in which every value knows its place. What a value means is up to its reader, so `no`, `1.10` and
//! `010` stay as they were written.

mod compose;
mod fields;
mod node;
mod parse;
mod quantity;
mod shape;
mod write;

pub use fields::Fields;
pub use node::Node;
pub use parse::parse;
pub(crate) use parse::parse_source;
pub use quantity::{
    CURRENT, DRIFT, FREQUENCY, INSTANT, PERCENT, RESISTANCE, SIZE, TEMPERATURE, Units, VOLTAGE, duration, integer,
};
pub use shape::{Note, Schema, Shape};
pub use write::scalar;
