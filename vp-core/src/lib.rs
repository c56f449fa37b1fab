//! Virtual time, the register and pin models, the bus, ARMv7-M and image loading. It knows no STM32.

pub mod cortex_m;
mod counts;
pub mod debug;
pub mod defect;
mod engine;
mod flash;
mod image;
pub mod isa;
mod machine;
mod mcu;
pub mod model;
mod notice;
mod paths;
mod random;
mod spread;
mod time;

pub use counts::{Counts, Site};
pub use engine::{Comparison, Engine, Interpreter};
pub use flash::{Flash, Span};
pub use image::{Image, ImageError, sha256};
pub use machine::{Link, Machine};
pub use mcu::{Activity, Landmarks, Mcu, Residue, Sight};
pub use notice::{Notice, NoticeKind};
pub use paths::Path;
pub use random::Random;
pub use spread::Spread;
pub use time::{Clock, Time};
