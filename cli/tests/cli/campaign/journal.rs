//! Going on after an interruption, shards, and what the files hold.

use std::process::{Command, Stdio};

use super::guard;
use crate::project::execute;

const FAULTS: &str = "{ kind: ram flip, variables: [level, unused, second], samples: 40 }";

#[test]
fn shards_merge_to_the_rows_of_the_whole() {
    let project = guard();
    project.faults(FAULTS, "--out whole").exits(0);
    project.faults(FAULTS, "--shard 1/3 --out s1").exits(0);
    project.faults(FAULTS, "--shard 3/3 --out s3").exits(0);
    let rows = project.read("s3/campaign.csv");
    project.write("s3/campaign.csv", &rows[..rows.len() - 1]);
    project.faults(FAULTS, "--merge s1 s2 s3").refuses(&["missing or unfinished: 2/3, 3/3 (12 of 13 rows)"]);
    project.faults(FAULTS, "--shard 2/3 --out s1").refuses(&["shard 1/3 of this campaign, not 2/3"]);
    project.faults(FAULTS, "--shard 2/3 --out s2 --seed 1").exits(0);
    project.faults(FAULTS, "--merge s1 s2 s3").refuses(&["`s2` was made with other files, another seed"]);
    project.faults(FAULTS, "--shard 2/3 --out s2").exits(0);
    project.faults(FAULTS, "--shard 3/3 --out s3").exits(0).says(&["12 of 13 experiments are done already"]);
    project.faults(FAULTS, "--merge s1 s1 s2 s3").refuses(&["shard 1/3 again"]);
    project.faults(FAULTS, "--merge s1 s2 s3 --out s1").refuses(&["both a shard and the result"]);
    project.faults(FAULTS, "--merge s3 s1 s2 --out merged").exits(0);
    project.assert_same_rows("whole", "merged");
    assert!(project.read("whole/index.html") == project.read("merged/index.html"));
    for shard in ["0/3", "4/3", "1", "1/0"] {
        project.faults(FAULTS, &format!("--shard {shard}")).exits(2).says(&["write I/N"]);
    }
}

#[test]
fn a_rerun_goes_on_after_a_signal_and_after_a_kill() {
    let project = guard();
    let faults = "{ kind: register flip, samples: 600 }";
    let code = project.faults(faults, "--out whole").code;
    let size = || std::fs::metadata(project.path("cut/campaign.csv")).map_or(0, |file| file.len());
    for signal in ["-INT", "-KILL"] {
        let (before, mut fsvp) = (size(), Command::new(env!("CARGO_BIN_EXE_fsvp")));
        fsvp.args("campaign c.yaml --out cut --jobs 1 --no-shortcuts".split(' ')).current_dir(project.path(""));
        let mut child = fsvp.stdout(Stdio::null()).spawn().unwrap();
        while size() < before + 1000 && child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        // On a busy host it may have finished by now, and then only the last check means anything.
        execute(Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]));
        child.wait().unwrap();
    }
    project.faults(faults, "--out cut").exits(code).says(&["experiments are done already"]);
    project.assert_same_rows("whole", "cut");
}

#[test]
fn rows_are_dropped_only_when_they_are_finished_or_the_user_says_so() {
    let project = guard();
    project.faults(FAULTS, "").exits(0);
    let whole = project.read("fsvp-out/campaign.csv");
    project.write("fsvp-out/campaign.csv", &whole[..whole.len() / 2]);
    project.faults(FAULTS, "--seed 1").refuses(&["of 40 rows of `c`, made with other files", "--restart"]);
    project.faults(FAULTS, "").exits(0);
    assert!(project.read("fsvp-out/campaign.csv") == whole && project.path("fsvp-out/index.html").exists());
    project.fsvp("campaign missing.yaml").refuses(&["missing.yaml"]);
    assert!(project.read("fsvp-out/campaign.csv") == whole && !project.path("fsvp-out/index.html").exists());
    project.faults(FAULTS, "--seed 1").exits(0);
    assert!(project.read("fsvp-out/campaign.csv") != whole);

    let sorted = String::from_utf8(project.read("fsvp-out/campaign.csv")).unwrap().replace("\n7,", "\n8,");
    project.write("fsvp-out/campaign.csv", &sorted);
    project.faults(FAULTS, "--seed 1").refuses(&["line 8 of"]);
    project.write("mine/campaign.csv", "my notes\n");
    project.faults(FAULTS, "--out mine").refuses(&["not known to be a campaign's"]);
    assert!(
        project.read("mine/campaign.csv") == b"my notes\n"
            && project.read("fsvp-out/campaign.csv") == sorted.as_bytes()
    );
    project.faults(FAULTS, "--out mine --restart").exits(0);
    project.write("other/campaign.json", "my notes\n");
    project.faults(FAULTS, "--out other").refuses(&["campaign.json", "not as this fsvp writes it"]);
    assert_eq!(project.text("other/campaign.json"), "my notes\n");
}

#[test]
fn users_text_stays_text() {
    let project = guard();
    project.faults("{ kind: ram flip, name: '=HYPERLINK(\"<b>\")', variables: unused, samples: 2 }", "").exits(0);
    assert_eq!(project.column("kind"), ["'=HYPERLINK(\"<b>\")"; 2]);
    let page = String::from_utf8(project.read("fsvp-out/index.html")).unwrap();
    assert!(
        page.contains("=HYPERLINK(&quot;&lt;b&gt;&quot;)")
            && page.matches("HYPERLINK(").count() == page.matches("HYPERLINK(&quot;&lt;b&gt;").count()
    );
}
