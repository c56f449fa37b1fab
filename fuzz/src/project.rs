//! A scratch copy of the files that inputs may name.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use tempfile::TempDir;

/// The vectors, `b .`, and nothing else.
const IDLE: [u32; 3] = [0x2000_1000, 0x0800_0009, 0xE7FE];
const BARE_BOARD: &str = "{ format: 1, mcus: { m: { chip: stm32f205 } }, nets: { probe: { pins: [m.PA0] } } }";

thread_local! {
    static FOLDER: TempDir = {
        let folder = TempDir::new().unwrap();
        for part in ["test-cases", "examples", "boards", "firmware-under-test"] {
            for file in below(part, &["yaml", "xml", "rhai", "csv", "elf"]) {
                write(&folder.path().join(file.strip_prefix(repository()).unwrap()), std::fs::read(&file).unwrap());
            }
        }
        write(&folder.path().join("idle.bin"), IDLE.map(u32::to_le_bytes).as_flattened());
        // Where fuzzed tests lie.
        std::fs::create_dir(folder.path().join("test-cases/any")).unwrap();
        write(&folder.path().join("test-cases/any/bare.board.yaml"), BARE_BOARD);
        folder
    };
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// In the scratch copy.
pub fn path(name: &str) -> PathBuf {
    FOLDER.with(|folder| folder.path().join(name))
}

/// Writes a file of the scratch copy.
pub fn put(name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
    write(&path(name), contents);
    path(name)
}

pub fn write(path: &Path, contents: impl AsRef<[u8]>) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, contents).unwrap();
}

/// The repository's files under `folder` whose names end in one of these ways, in order.
pub fn below(folder: impl AsRef<Path>, endings: &[&str]) -> Vec<PathBuf> {
    let mut paths = Vec::from_iter(repository().join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()));
    paths.sort();
    let files = |path: PathBuf| match path.is_dir() {
        true => below(path, endings),
        false => Vec::from_iter(endings.iter().any(|end| path.to_string_lossy().ends_with(end)).then_some(path)),
    };
    paths.into_iter().flat_map(files).collect()
}

pub fn contents(folder: &str, ending: &str) -> Vec<Vec<u8>> {
    below(folder, &[ending]).iter().map(|path| std::fs::read(path).unwrap()).collect()
}

pub fn bytes<const N: usize>(texts: [&str; N]) -> Vec<Vec<u8>> {
    texts.map(Vec::from).into()
}

/// Whether `fsvp check` finds no mistake in a file. That draws each one with its place, too.
pub fn check(path: &Path) -> bool {
    let code = fsvp::run(["check".as_ref(), path.as_os_str()], &[]);
    assert!([0, 2].map(ExitCode::from).contains(&code));
    code == ExitCode::SUCCESS
}
