//! Source paths for the eye. Files that tools read keep the whole path.

use std::collections::{BTreeMap, BTreeSet};

/// A file and its folder: `main.c` alone says too little.
const FEWEST_NAMES: usize = 2;

/// A relative path stays, and one below the current folder becomes relative, so that an editor can follow both. Any other
/// keeps as much of its end as tells it from the rest, as in `.../Src/main.c`.
pub fn short_paths<'a>(paths: impl IntoIterator<Item = &'a str>) -> BTreeMap<&'a str, String> {
    let here = std::env::current_dir().unwrap_or_default();
    seen_from(&here.to_string_lossy().replace('\\', "/"), paths)
}

fn seen_from<'a>(here: &str, paths: impl IntoIterator<Item = &'a str>) -> BTreeMap<&'a str, String> {
    // In this order, the paths that share most of their ends are neighbours.
    let by_end = BTreeSet::from_iter(paths.into_iter().map(|path| (Vec::from_iter(path.rsplit('/')), path)));
    let by_end = Vec::from_iter(by_end);
    let short = |(index, (names, path)): (usize, &(Vec<&str>, &'a str))| {
        let neighbours = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|other| by_end.get(other));
        let shared = neighbours.map(|(other, _)| names.iter().zip(other).take_while(|(a, b)| a == b).count()).max();
        let kept = FEWEST_NAMES.max(shared.unwrap_or(0) + 1);
        let is_absolute = path.starts_with('/') || path.get(1..3) == Some(":/");
        let text = match path.strip_prefix(here).filter(|_| !here.is_empty()) {
            Some("") => ".".into(),
            Some(rest) if rest.starts_with('/') => rest[1..].into(),
            _ if is_absolute && kept + 1 < names.len() => {
                names[..kept].iter().rev().fold("...".to_owned(), |text, name| text + "/" + name)
            }
            _ => path.to_string(),
        };
        (*path, text)
    };
    by_end.iter().enumerate().map(short).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_path_keeps_what_tells_it_from_the_others() {
        let cases = [
            ("/home/me/fw/Core/Src/main.c", "Core/Src/main.c"),
            ("/home/me/fw", "."),
            ("/home/me/fw2/lib/queue.c", ".../lib/queue.c"),
            ("/build/boot/Src/uart.c", ".../boot/Src/uart.c"),
            ("/build/app/Src/uart.c", ".../app/Src/uart.c"),
            ("C:/Users/me/hal/Inc/rcc.h", ".../Inc/rcc.h"),
            ("../shared/deep/down/crc.c", "../shared/deep/down/crc.c"),
            ("/src/a.c", "/src/a.c"),
        ];
        let short = seen_from("/home/me/fw", cases.map(|case| case.0));
        cases.iter().for_each(|(path, expected)| assert_eq!(short[path], *expected));
    }
}
