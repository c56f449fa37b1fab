//! `fsvp qualify`. That its items can fail is tested beside them.

use crate::project::Project;

#[test]
fn the_built_in_suite_passes_without_any_other_program() {
    let project = Project::empty();
    let command = format!("PATH= '{}' qualify --out='-a b'", env!("CARGO_BIN_EXE_fsvp"));
    let ran = project.sh(&command).exits(0).says(&["PASS  Instructions", "PASS  Tests that must fail", " 0 failed"]);
    assert!(!ran.stdout.contains("FAIL") && ran.stderr.is_empty(), "{}{}", ran.stdout, ran.stderr);

    let name = project.path("-a b").read_dir().unwrap().next().unwrap().unwrap().file_name().into_string().unwrap();
    let report = project.json(&format!("-a b/{name}/qualification.json"));
    assert_eq!((&report["format"], &report["verdict"], &report["failed"]), (&1.into(), &"pass".into(), &0.into()));
    let date = report["date"].as_str().unwrap();
    assert_eq!(date.replace(':', ""), name);
    let page = project.text(&format!("-a b/{name}/qualification.md"));
    assert!(page.contains("**Verdict: PASS.**") && page.contains(date), "{page}");
    for group in report["groups"].as_array().unwrap() {
        let row = format!("| {} | {} |", group["name"].as_str().unwrap(), group["items"].as_array().unwrap().len());
        assert!(crate::project::shipped("docs/qualification.md").contains(&row), "the manual lacks {row}");
    }
}

#[test]
fn a_folder_that_cannot_be_made_is_refused() {
    let project = Project::empty();
    project.write("file", "mine");
    project.fsvp("qualify --out file").refuses(&["cannot make a folder in file"]);
    assert_eq!(project.text("file"), "mine");
}
