//! Reads users' files, and builds machines from chip and board descriptions. `docs/boards.md` has the format.

mod board;
mod chip;
mod clues;
mod device_file;
mod document;
mod loader;
mod problem;
mod recording;
mod text;
pub mod yaml;

pub use board::{Adjustment, Board, Keys, Model, Net, OwnModel, PROFIBUS_KEYS, Part, Signal, Source};
pub use board::{board_schema, device_setting_shape, voltage_shape};
pub use clues::{i2c_clues, pin_clues};
pub use device_file::device_schema;
pub use document::Document;
pub use loader::{Assembly, Contents, Firmware, Loader, Programs, Stamp, relative};
pub use problem::{Place, Problem, Result, suggestion};
