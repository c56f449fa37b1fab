//! The arguments with which `test` and `check` name the tests, and what those run on.

use std::path::PathBuf;

use fsvp_boards::Loader;
use fsvp_scenario::Replacement;

use crate::terminal::quoted;

#[derive(clap::Args)]
pub struct Suite {
    /// Test files and folders
    #[arg(value_name = "PATH", default_value = "test-cases")]
    pub paths: Vec<PathBuf>,
    /// Put this image on every MCU, in place of what the tests name. Repeat it for a bootloader and an application
    #[arg(long, value_name = "IMAGE")]
    firmware: Vec<PathBuf>,
    /// Read this set-up file after all that each test defines, such as one with another board and image
    #[arg(long = "use", value_name = "FILE")]
    setups: Vec<PathBuf>,
}

impl Suite {
    pub fn loader(&self, plain: Loader) -> Loader {
        plain.with_last_setups(self.setups.clone())
    }

    pub fn replacement(&self, vector_table: Option<u32>) -> Replacement {
        Replacement { images: self.firmware.clone(), vector_table }
    }

    /// The options that give the same images and set-up files again.
    pub fn words(&self) -> impl Iterator<Item = String> {
        let images = self.firmware.iter().map(|path| ("--firmware", path));
        let all = images.chain(self.setups.iter().map(|path| ("--use", path)));
        all.map(|(option, path)| format!("{option} {}", quoted(&path.display().to_string())))
    }
}
