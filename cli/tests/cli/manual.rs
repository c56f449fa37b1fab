//! What the manual shows is what happens.

use crate::gdb::rig::in_order;
use crate::project::{Project, repository, shipped};
use crate::schemas::refused;

/// The language and the text of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// With their paths.
fn pages() -> Vec<(String, String)> {
    let names = repository().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    let paths = names.map(|name| format!("docs/{}", name.display())).filter(|path| path.ends_with(".md"));
    paths.chain(["README.md".into()]).map(|path| (path.clone(), shipped(&path))).collect()
}

/// Writes each YAML block that starts with its path, and runs each `$` line. `…` stands for any text.
fn follow(page: &str, project: &Project) -> usize {
    let (mut folder, mut commands) = (".".to_string(), 0);
    for (language, text) in blocks(&shipped(page)) {
        if let Some((path, _)) = text.strip_prefix("# test-cases/").and_then(|rest| rest.split_once('\n')) {
            project.write(&format!("{folder}/test-cases/{path}"), text);
        }
        for exchange in format!("\n{text}").split("\n$ ").skip(1).filter(|_| language == "console") {
            let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
            // `scripts/install-check` tries that.
            if command.starts_with("cargo install") {
                continue;
            }
            let ran = project.sh(&format!("cd '{folder}'; exec 3>&2 2>&1; {command}\npwd >&3"));
            let lines = shown.lines().map(|line| line.split_once(" simulated in ").map_or(line, |(start, _)| start));
            in_order(&ran.stdout, &Vec::from_iter(lines.flat_map(|line| line.split('…')).map(str::trim)));
            assert_eq!(
                ran.code != 0,
                shown.contains("FAIL") || shown.contains("1 mistake"),
                "{command}: {}",
                ran.stdout
            );
            folder = ran.stderr.lines().next().map_or(folder, String::from);
            commands += 1;
        }
    }
    commands
}

#[test]
fn the_readme_and_the_tutorial_can_be_followed() {
    let project = Project::empty();
    project.sh(&format!("cp -R '{0}/examples' '{0}/workloads' .", repository().display())).exits(0);
    assert!(follow("docs/tutorial.md", &project) > 5);
    assert!(follow("README.md", &project) > 2);
}

#[test]
fn the_reference_is_that_of_this_build() {
    let page = Project::empty().fsvp("reference").exits(0).stdout;
    assert!(page == shipped("docs/command-line.md"), "run `fsvp reference > docs/command-line.md`");
    assert!(page.split("\n## ").all(|command| command.contains("Examples:")), "a command has no example");
    assert!(page.contains("`campaign` | any, told by its keys |"), "a default and a list of values are mixed up");
}

#[test]
fn every_command_that_is_shown_has_its_options() {
    let (project, mut count) = (Project::empty(), 0);
    for (path, page) in pages() {
        for line in
            page.lines().filter_map(|line| line.strip_prefix("    fsvp ")).filter(|line| !line.contains(['[', '<']))
        {
            let command = line.split("  ").next().unwrap().split(['>', '|', '&', '#', '\\']).next().unwrap();
            if !command.starts_with("help ") {
                let ran = project.sh(&format!("set -f; fsvp {command} --help"));
                assert_eq!(ran.code, 0, "{path}: {line}\n{}", ran.stderr);
                count += 1;
            }
        }
    }
    assert!(count > 20);
}

#[test]
fn every_piece_of_yaml_fits_the_schema_and_every_board_can_be_built() {
    let (project, mut pieces) = (Project::empty(), Vec::new());
    for (path, page) in pages() {
        for (_, text) in blocks(&page).filter(|&(language, _)| language == "yaml") {
            let start = if text.trim_start().starts_with("- ") { "format: 1\nsteps:\n" } else { "format: 1\n" };
            pieces
                .push((path.clone(), if text.contains("format: 1") { text.into() } else { format!("{start}{text}") }));
            if text.contains("format: 1\nmcus:") {
                project.write("b.board.yaml", text);
                project.fsvp("check b.board.yaml").exits(0);
            }
        }
    }
    let wrong = refused(&Vec::from_iter(pieces.iter().map(|(_, text)| text.clone())));
    assert_eq!(Vec::from_iter(wrong.into_iter().map(|(index, why)| (&pieces[index], why))), []);
}

#[test]
fn every_link_leads_somewhere_and_the_readme_names_every_page() {
    let readme = shipped("README.md");
    let anchor = |heading: &str| {
        heading
            .trim_start_matches(['#', ' '])
            .to_lowercase()
            .replace(' ', "-")
            .replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    for (path, page) in pages() {
        assert!(path == "README.md" || readme.contains(&format!("({path})")), "the README lacks {path}");
        let links = page.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let ((file, part), own) = (link.split_once('#').unwrap_or((link, "")), repository().join(&path));
            let target = if file.is_empty() { own } else { own.with_file_name(file) };
            let has_part = |text: String| text.lines().any(|line| line.starts_with('#') && anchor(line) == part);
            let is_there = target.exists() && (part.is_empty() || std::fs::read_to_string(&target).is_ok_and(has_part));
            assert!(is_there, "{path}: {link}");
        }
    }
}
