//! `fsvp init`: a project to start from, for the example module or for the user's own image.

mod boot;
mod example;
mod mcus;
mod own;

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use fsvp_boards::{Problem, Result};

use crate::terminal::{count, quoted, say};
use crate::{arguments, schema};

const BARE_BOARD: &str = "stm32f205";

#[derive(clap::Args)]
pub struct Command {
    /// The project's folder. It may exist; no file in it is replaced
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Start a project for this image, in place of the example. Repeat it for a bootloader and an application, or as MCU=IMAGE for each of several MCUs
    #[arg(long, value_name = "IMAGE")]
    firmware: Vec<PathBuf>,
    /// The built-in board to copy for it
    #[arg(long, value_name = "B", default_value = BARE_BOARD, requires = "firmware")]
    board: String,
    /// Boot it from the vector table at this address, as a missing bootloader would
    #[arg(long, value_name = "ADDRESS", value_parser = arguments::address, requires = "firmware")]
    vector_table: Option<u32>,
}

/// Its path in the project, and its bytes.
type File = (String, Vec<u8>);

struct Project {
    /// Those that the tests need.
    files: Vec<File>,
    /// The rows that the README has for them.
    table: &'static str,
    /// What a debugger gets its symbols from, and the folder in which it finds the sources.
    image: String,
    sources: String,
}

impl Command {
    pub fn run(&self) -> Result<u8> {
        let project = if self.firmware.is_empty() { example::project()? } else { own::project(self)? };
        let exists = |(name, _): &File| self.folder.join(name).symlink_metadata().is_ok();
        if let Some((name, _)) = project.files.iter().find(|file| exists(file)) {
            let message = format!("`{}` exists, so nothing was written", self.folder.join(name).display());
            return Err(Problem::new(message, "choose another folder, or move the file away"));
        }
        let (kept, mut files): (Vec<_>, Vec<_>) = project.extras().into_iter().partition(exists);
        files.extend(project.files);
        self.write(&files)?;

        say(format!("Wrote {} to `{}`.", count(files.len(), "file"), self.folder.display()));
        if !kept.is_empty() {
            let names = Vec::from_iter(kept.iter().map(|(name, _)| name.as_str())).join(", ");
            say(format!("Kept your {names}. To see ours, run the same command for an empty folder."));
            if kept.iter().any(|(name, _)| name == ".gitignore") {
                say("The results go to `fsvp-out`, which you may want to add to .gitignore.");
            }
        }
        let enter =
            (self.folder != Path::new(".")).then(|| format!("cd {} && ", quoted(&self.folder.to_string_lossy())));
        say(format!("Run its tests with:\n\n    {}fsvp test", enter.unwrap_or_default()));
        if !self.firmware.is_empty() {
            say(
                "\nThen copy your chip, crystal and pins into test-cases/my.board.yaml, and write tests beside boot.yaml.",
            );
        }
        Ok(0)
    }

    /// All files or none, so that the command can be given again.
    fn write(&self, files: &[File]) -> Result<()> {
        let mut made = Vec::new();
        for (name, bytes) in files {
            let path = self.folder.join(name);
            let mut attempt = || -> io::Result<()> {
                path.parent().map_or(Ok(()), fs::create_dir_all)?;
                let mut file = fs::File::create_new(&path)?;
                made.push(path.clone());
                file.write_all(bytes)
            };
            if let Err(error) = attempt() {
                made.iter().for_each(|path| _ = fs::remove_file(path));
                return Err(unwritable(&path, &error));
            }
        }
        Ok(())
    }
}

impl Project {
    /// The files that a user may well have already.
    fn extras(&self) -> Vec<File> {
        let in_workspace = |path: &str| {
            let start = if Path::new(path).is_absolute() { "" } else { "${workspaceFolder}/" };
            string(format!("{start}{path}").trim_end_matches('/'))
        };
        let launch = [("SOURCES", in_workspace(&self.sources)), ("IMAGE", in_workspace(&self.image))];
        let rust = [("RUST", env!("CARGO_PKG_RUST_VERSION").into())];
        vec![
            fill("README.md", include_str!("templates/README.md"), &[("TABLE", self.table.trim_end().into())]),
            fill(".gitignore", "/fsvp-out\n", &[]),
            fill(".github/workflows/fsvp.yml", include_str!("templates/workflow.yml"), &rust),
            fill(".vscode/launch.json", include_str!("templates/launch.json"), &launch),
            fill(".vscode/extensions.json", include_str!("templates/extensions.json"), &[]),
            fill(".vscode/settings.json", include_str!("templates/settings.json"), &[]),
            (".vscode/fsvp.schema.json".into(), schema::text(None).into()),
        ]
    }
}

/// Puts each value in place of `@KEY@`.
fn fill(name: &str, template: &str, values: &[(&str, String)]) -> File {
    let piece = |piece| values.iter().find(|&&(key, _)| key == piece).map(|(_, value)| value.as_str());
    let (mut text, mut rest) = (String::new(), template);
    while let Some((before, after)) = rest.split_once('@') {
        let found = after.split_once('@').and_then(|(key, after)| Some((piece(key)?, after)));
        let (value, after) = found.unwrap_or(("@", after));
        text.extend([before, value]);
        rest = after;
    }
    (name.into(), (text + rest).into())
}

/// A quoted text, in JSON and so in YAML.
fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn unwritable(path: &Path, error: &io::Error) -> Problem {
    Problem::new(format!("cannot write {}: {error}", path.display()), "choose a folder with room that you may write to")
}
