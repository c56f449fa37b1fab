//! `--engine unicorn`, in a build with the feature and in one without.

use crate::project::Project;

#[test]
#[cfg(not(feature = "unicorn"))]
fn a_default_build_says_how_to_get_it() {
    let project = Project::new();
    for command in ["test", "run firmware-under-test/f-diq.elf"] {
        project.fsvp(&format!("{command} --engine unicorn")).refuses(&["GPL", "--features unicorn"]);
    }
}

#[test]
fn a_campaign_does_not_take_it() {
    Project::empty().fsvp("campaign c.yaml --engine unicorn").exits(2).says(&["jit, interpreter"]);
}

/// All the others have commands in `docs/unicorn.md`.
#[test]
#[cfg(feature = "unicorn")]
fn a_sample_of_the_address_cases_passes_with_the_results_of_the_jit() {
    use crate::project::{execute, repository};

    let project = Project::empty();
    let cases = ["01-unaddressed", "07-no-coding-element", "29-half-stored"];
    let [mut checked, jit] = ["unicorn", "jit"].map(|engine| {
        let mut fsvp = crate::project::fsvp();
        fsvp.current_dir(repository()).args(["test", "--engine", engine, "--out"]).arg(project.path(engine));
        let ran = execute(fsvp.args(cases.map(|case| format!("test-cases/address-assignment/{case}.yaml")))).exits(0);
        assert_eq!(ran.stdout.contains("Unicorn agreed on "), engine == "unicorn");
        project.json(&format!("{engine}/results.json"))["tests"].clone()
    });
    for test in checked.as_array_mut().unwrap() {
        let lock_step = test.as_object_mut().unwrap().remove("lock_step").unwrap();
        assert_eq!(lock_step["agreed"], test["instructions"], "{lock_step}");
        assert!(lock_step["not_confirmed"]["exception entries and resets"].as_u64() > Some(100), "{lock_step}");
    }
    assert_eq!(checked, jit);
    assert!(project.read("unicorn/coverage/lcov.info") == project.read("jit/coverage/lcov.info"));
}

#[test]
#[cfg(feature = "unicorn")]
fn a_run_says_what_was_confirmed() {
    let project = Project::empty();
    project.compile("p", "put(\"hello\\n\"); return 7;");
    let words = ["hello", "Unicorn agreed on ", "not confirmed: exception entries and resets 1, semihosting calls 2"];
    project.fsvp("run p.elf --engine unicorn --out out").exits(7).says(&words);
    let test = &project.json("out/results.json")["tests"][0];
    assert_eq!(test["lock_step"]["agreed"].as_u64().map(|agreed| agreed + 2), test["instructions"].as_u64());
}
