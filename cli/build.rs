//! Lists the files that `fsvp init` and `fsvp qualify` write, so that they are compiled in and follow the repository.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::{env, fs, io};

/// Files and folders of the repository. What a YAML file among them names comes too.
const EXAMPLE: &[&str] = &[
    "firmware-under-test/.gitignore",
    "firmware-under-test/Makefile",
    "firmware-under-test/f-diq.elf",
    "firmware-under-test/framework",
    "firmware-under-test/images/f-diq.mk",
    "firmware-under-test/modules/f-diq",
    "firmware-under-test/tools",
    "test-cases/address-assignment/01-unaddressed.yaml",
    "test-cases/profisafe/black-channel/lasting.yaml",
    "test-cases/profisafe/data-exchange.yaml",
];

fn main() -> io::Result<()> {
    let [package, out] = ["CARGO_MANIFEST_DIR", "OUT_DIR"].map(|name| PathBuf::from(env::var_os(name).expect(name)));
    env::set_current_dir(package.join(".."))?;
    list(&["qualification"], &out.join("qualification.rs"))?;
    list(EXAMPLE, &out.join("example.rs"))
}

fn list(paths: &[&str], source: &Path) -> io::Result<()> {
    let mut files = BTreeSet::new();
    for path in paths {
        add(Path::new(path), &mut files)?;
    }
    let entry = |path: &String| {
        format!("({path:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/../\", {path:?}))),\n")
    };
    fs::write(source, format!("&[\n{}]\n", files.iter().map(entry).collect::<String>()))
}

fn add(path: &Path, files: &mut BTreeSet<String>) -> io::Result<()> {
    let name = path.to_string_lossy().replace('\\', "/");
    let named = |error: io::Error| io::Error::other(format!("{name}: {error}"));
    println!("cargo::rerun-if-changed=../{name}");
    if fs::metadata(path).map_err(named)?.is_dir() {
        let is_hidden = |entry: &fs::DirEntry| entry.file_name().as_encoded_bytes().starts_with(b".");
        return path.read_dir()?.flatten().filter(|entry| !is_hidden(entry)).try_for_each(|e| add(&e.path(), files));
    }
    if files.insert(name.clone()) && name.ends_with(".yaml") {
        let text = fs::read_to_string(path).map_err(named)?;
        let words =
            text.lines().flat_map(|line| line.split('#').next()).flat_map(|line| line.split([' ', ',', '[', ']']));
        let used = words.filter(|word| word.contains('.')).map(|word| beside(path, word)).filter(|used| used.is_file());
        return used.into_iter().try_for_each(|used| add(&used, files));
    }
    Ok(())
}

fn beside(file: &Path, relative: &str) -> PathBuf {
    let mut path = file.with_file_name("");
    for part in Path::new(relative).components() {
        match part {
            Component::ParentDir => _ = path.pop(),
            part => path.push(part),
        }
    }
    path
}
