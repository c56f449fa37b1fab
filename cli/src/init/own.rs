//! The project for a user's image. It names the image and does not copy it, so the tests follow each build.

use std::path::{Component, Path, PathBuf};

use fsvp_boards::{Loader, Result, relative};
use fsvp_core::Interpreter;

use super::mcus::Mcus;
use super::{Command, Project, boot, fill, string, unwritable};

const TABLE: &str = "\
| `test-cases/my.board.yaml` | the MCUs, devices and nets of your schematic |
| `test-cases/my.setup.yaml` | the path of your image, and what else the tests share |
| `test-cases/boot.yaml` | a first test. Each further `.yaml` file there is one more |
";

pub fn project(command: &Command) -> Result<Project> {
    Loader::built_in_board(&command.board)?;
    let mut loader = Loader::new(0, |_, _| Ok(Box::new(Interpreter)));
    let board = loader.board(&command.board, Path::new(""))?;
    let (mcus, root) = (Mcus::new(command, &board)?, resolved(&command.folder)?);
    let (mut assemblies, mut lists, mut image) = (Vec::new(), Vec::new(), String::new());
    for (mcu, images) in &mcus.each {
        // An image that cannot boot is refused before anything is written.
        let contents = loader.contents(images, command.vector_table)?;
        assemblies.push((mcu.as_str(), loader.assemble(board.clone(), |_, _| Ok(contents.clone()))?));
        let mut names = Vec::new();
        for given in images {
            let text = given.to_string_lossy();
            let raw = text.rfind('@').filter(|_| !given.exists()).map(|at| text.split_at(at));
            let (file, address) = raw.map_or((given.as_path(), ""), |(file, address)| (Path::new(file), address));
            let path = resolved(file)?;
            names.push(string(&(relative(&path, &root.join("test-cases")) + address)));
            if lists.is_empty() {
                image = relative(&path, &root);
            }
        }
        lists.push((mcu, if let [only] = &names[..] { only.clone() } else { format!("[{}]", names.join(", ")) }));
    }
    let by_mcu = Vec::from_iter(lists.iter().map(|(mcu, list)| format!("{mcu}: {list}")));
    let firmware = if mcus.are_named { format!("{{ {} }}", by_mcu.join(", ")) } else { lists[0].1.clone() };
    let table = command.vector_table.map(|address| format!("\nvector_table: {address:#010x}")).unwrap_or_default();
    let (devices, nets) = mcus.board.split_once("\nnets:\n").unwrap_or((&mcus.board, ""));
    let board = [("DEVICES", devices.into()), ("NETS", nets.trim_end().into()), ("MCU", mcus.each[0].0.clone())];
    let files = vec![
        fill("test-cases/my.board.yaml", include_str!("templates/my.board.yaml"), &board),
        fill("test-cases/my.setup.yaml", include_str!("templates/my.setup.yaml"), &[("FIRMWARE", firmware + &table)]),
        ("test-cases/boot.yaml".into(), boot::test(&assemblies, command.vector_table).into()),
    ];
    Ok(Project { files, table: TABLE, image, sources: String::new() })
}

/// Absolute, and without links in the folders that exist. A link to the latest build stays one.
fn resolved(path: &Path) -> Result<PathBuf> {
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(path).map_err(|error| unwritable(path, &error))?.components() {
        match part {
            Component::ParentDir => _ = resolved.pop(),
            part => resolved.push(part),
        }
        resolved = resolved.canonicalize().ok().filter(|real| real.is_dir()).unwrap_or(resolved);
    }
    Ok(resolved)
}
