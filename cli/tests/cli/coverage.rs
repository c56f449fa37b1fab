//! `fsvp coverage`: merging, scope, justifications, thresholds and requirements.

use std::process::Command;

use serde_json::{Value, json};

use crate::project::{ENGINES, Project, execute, repository};

/// The levels of PA0 and PA1 decide its way through `check`.
const SOURCE: &str = "#include \"rt.h\"
volatile int port;
__attribute__((noinline)) int check(int a, int b) {
    if (a && b) {
        port = 1; /* <script>alert(1)</script> */
    }
    if (a + b > 5) {
        port = 2;
    }
    return 0;
}
int main(void) {
    *(volatile unsigned *)0x40023830 = 1;
    const unsigned pins = *(volatile unsigned *)0x40020010;
    return check(pins & 1, pins & 2);
}
";

fn build(project: &Project, source: &str) {
    project.write("src/p.c", source);
    let (support, mut gcc) = (repository().join("workloads"), Command::new("arm-none-eabi-gcc"));
    gcc.args("-mcpu=cortex-m3 -mthumb -Og -g -nostdlib src/p.c -o p.elf -I".split(' ')).arg(&support);
    gcc.arg(format!("-ffile-prefix-map={}=.", project.path("").canonicalize().unwrap().display()));
    execute(gcc.arg("-T").args(["stm32f205.ld", "rt.c"].map(|name| support.join(name))).current_dir(project.path("")))
        .exits(0);
}

/// The tests `00`, `10` and `11` give `check` those arguments, and `again` those of `10`.
fn project() -> Project {
    let project = Project::new();
    build(&project, SOURCE);
    project.board(
        "",
        "a: { pins: [m.PA0], pull: down }, b: { pins: [m.PA1], pull: down }, c: { pins: [m.PA2], pull: down }",
    );
    for (name, a, b) in [("00", "low", "low"), ("10", "high", "low"), ("11", "high", "high"), ("again", "high", "low")]
    {
        let steps =
            format!("[{{ set: {{ a: {a}, b: {b} }} }}, {{ power: on }}, {{ expect: {{ c: low, for: 5 ms }} }}]");
        let head =
            format!("format: 1\nname: <b>{name}\nverifies: [R-{name}]\nboard: ../p.board.yaml\nfirmware: ../p.elf");
        project.write(&format!("t/{name}.yaml"), format!("{head}\nsteps: {steps}\n"));
    }
    project
}

fn tested() -> Project {
    let project = project();
    project.fsvp("test t --out all").exits(0);
    project
}

fn text(project: &Project, name: &str) -> String {
    String::from_utf8(project.read(name)).unwrap()
}

fn column(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

#[test]
fn merged_runs_give_the_figures_of_one() {
    let project = tested();
    project.fsvp("test t/00.yaml t/10.yaml --out a").exits(0);
    project.fsvp("test t/11.yaml t/again.yaml --out b --seed 7 --engine interpreter").exits(0);
    project.fsvp("coverage a b --out ab").exits(0);
    project.fsvp("coverage ab --out twice").exits(0);
    for name in ["coverage.json", "lcov.info", "cobertura.xml", "lines.json", "counts.json"] {
        let [all, merged, twice] = ["all", "ab", "twice"].map(|run| text(&project, &format!("{run}/coverage/{name}")));
        assert_eq!([&merged, &twice], [&all; 2], "{name}");
    }
    let results = project.json("twice/results.json");
    assert_eq!((&results["seed"], column(&results["merged"], "seed")), (&json!(null), json!([0, 7])));

    let coverage = project.json("ab/coverage/coverage.json");
    let file = &coverage["files"]["src/p.c"];
    assert_eq!(
        [&file["decisions"], &file["mcdc"]],
        [&json!({"covered": 3, "total": 4}), &json!({"covered": 2, "total": 3})]
    );
    assert_eq!(column(&coverage["tests"], "adds_nothing"), json!([false, false, false, true]));
    assert_eq!(coverage["mcus"]["m"], coverage["totals"]);
    assert_eq!(project.json("ab/coverage/lines.json")["files"]["src/p.c"]["5"], json!([2]));
    assert!(
        text(&project, "ab/coverage/lcov.info").contains("BRDA:4,0,0,3\nBRDA:4,0,1,1\nBRDA:4,1,0,1\nBRDA:4,1,1,2\n")
    );
    assert!(
        text(&project, "ab/coverage/cobertura.xml")
            .contains(r#"number="7" hits="4" branch="true" condition-coverage="50% (1/2)""#)
    );
    for page in ["ab/index.html", "ab/evidence.html"].map(|name| text(&project, name)) {
        assert!(page.contains("&lt;b&gt;again") && !page.contains("<b>again") && !page.contains("<script"));
    }
}

#[test]
fn interrupts_within_a_decision_forge_no_vector_and_runs_without_paths_still_merge() {
    let project = Project::new();
    // The counts of the branches would also fit T-T with FTF.
    let source = "#include \"rt.h\"\nvolatile int port, ticks;\n\
        void check(int a, int b, int c) { if ((a || b) && c) port = 1; }\n\
        void on_systick(void) { check(0, 1, 1); if (++ticks == 5000) REG(0xE000E010) = 0; }\n\
        int main(void) {\ncheck(0, 0, 0);\nREG(0xE000E014) = 150;\nREG(0xE000E010) = 7;\n\
        for (int i = 0; i < 90000; i++) check(1, 0, 0);\nreturn ticks != 5000;\n}\n";
    build(&project, source);
    for engine in ENGINES {
        project.fsvp(&format!("run p.elf --engine {engine} --out {engine}")).exits(0);
    }
    let mut counts = project.json("jit/coverage/counts.json");
    assert_eq!(counts, project.json("interpreter/coverage/counts.json"));
    let paths = counts["parts"][0].as_object_mut().unwrap().remove("paths").unwrap();
    let mut times = Vec::from_iter(paths.as_array().unwrap().iter().map(|path| path[1].as_u64().unwrap()));
    times.sort_unstable();
    assert_eq!(times, [1, 5000, 90000]);

    let merged = || {
        project.fsvp("coverage jit --out o --include src").exits(0);
        text(&project, "o/evidence.html")
    };
    assert!(merged().contains("needs T-T") && !merged().contains("do not prove"));
    // As the first release stored it.
    project.write("jit/coverage/counts.json", counts.to_string());
    assert!(merged().contains("the counts do not prove T-T"));
}

#[test]
fn other_images_and_damaged_runs_are_refused_and_lose_nothing() {
    let project = tested();
    project.write("old.elf", project.read("p.elf"));
    build(&project, &SOURCE.replace("> 5", "> 6"));
    project.fsvp("test t/00.yaml --out new").exits(0);
    project.fsvp("coverage all new --out o").refuses(&["different images", "p.elf"]);
    project.fsvp("coverage all --out o").refuses(&["has changed since", "--firmware"]);
    project.fsvp("coverage all --out o --firmware p.elf").refuses(&["no image of these runs"]);
    project.fsvp("coverage all --out o --firmware old.elf").exits(0);
    project.fsvp("coverage new --out ./new").refuses(&["would replace"]);
    project.fsvp("coverage new new/ --out o").refuses(&["twice"]);
    project.fsvp("coverage t --out o").refuses(&["results.json"]);
    assert!(!project.path("o/results.json").exists());
    let counts = text(&project, "new/coverage/counts.json");
    for (from, to, why) in [
        ("\"image\":0", "\"image\":9", "damaged"),
        ("[1,0,", "[1,2,", "damaged"),
        ("\"format\":1", "\"format\":2", "format 2"),
    ] {
        project.write("new/coverage/counts.json", counts.replace(from, to));
        project.fsvp("coverage new --out o").refuses(&[why]);
    }
}

#[test]
fn scope_components_remapping_and_encodings() {
    let project = tested();
    std::fs::rename(project.path("src"), project.path("moved")).unwrap();
    project.fsvp("coverage all --out o --include src --fail-under decisions=1").exits(1).says(&["0 of 6 is below 1 %"]);
    project.write("moved/p.c", [SOURCE.as_bytes(), b"// \x93\xFA\x96\x7B\n"].concat());
    let found = "coverage all --out o --remap src=moved --encoding shift_jis";
    project.fsvp(&format!("{found} --exclude rt.c --component Logic=p.c")).exits(0).says(&["without rt.c"]);
    assert_eq!(project.json("o/coverage/coverage.json")["components"]["Logic"]["decisions"]["covered"], 3);
    assert!(text(&project, "o/index.html").contains("// 日本"));
    project.fsvp(&format!("{found} --include move")).refuses(&["no source has `move`"]);
    project.fsvp(&format!("{found} --include moved --fail-under decisions=75,mcdc=66.66")).exits(0);
    project.fsvp(&format!("{found} --include moved --fail-under mcdc=66.67")).exits(1);
    project.fsvp("coverage all --out o --fail-under line=1").exits(2).says(&["did you mean `lines`"]);
}

#[test]
fn justifications_survive_edits_elsewhere_and_go_stale_with_their_function() {
    let project = tested();
    let gated = "coverage all --out o --include src --sil 4";
    project.fsvp(gated).exits(1).says(&["lines: ", "decisions: 3 of 4", "MC/DC: 2 of 3"]);
    let template = text(&project, "o/coverage/gaps.yaml");
    let justified = format!("{gated} --justifications j.yaml");
    project.write("j.yaml", &template);
    project.fsvp(&justified).refuses(&["has no reason"]);
    project.write("j.yaml", template.replace("reason:", "reason: <i>defensive").replace("author:", "author: QA"));
    let judge = |source: &str, code, standing: &str| {
        build(&project, source);
        project.fsvp("test t --out all").exits(0);
        project.fsvp(&justified).exits(code);
        let coverage = project.json("o/coverage/coverage.json");
        assert_eq!(column(&coverage["justifications"], "standing"), json!([standing, standing, standing]));
        (coverage["totals"]["decisions"]["covered"].clone(), coverage["justified"]["decisions"].clone())
    };
    assert_eq!(judge(&format!("\nint other;\n{}", SOURCE.replace("    ", "\t")), 0, "applies"), (json!(3), json!(1)));
    assert!(text(&project, "o/evidence.html").contains("&lt;i&gt;defensive"));
    assert_eq!(judge(&SOURCE.replace("port = 1", "port = 3"), 1, "changed"), (json!(3), json!(0)));
    assert_eq!(judge(&SOURCE.replace("pins & 1,", "(pins & 1) * (pins * 2),"), 0, "covered"), (json!(4), json!(0)));
}

#[test]
fn an_item_has_one_name_in_all_images_and_its_gap_says_which_lack_it() {
    let project = project();
    let source = SOURCE.replace("a + b > 5", "port < a + b").replace("a && b", "port < a + b");
    for (image, test, source) in [("<i>.elf", "11", source.clone() + "int other = 1;"), ("q.elf", "00", source)] {
        build(&project, &source);
        std::fs::rename(project.path("p.elf"), project.path(image)).unwrap();
        let file = format!("t/{test}.yaml");
        project.write(&file, text(&project, &file).replace("../p.elf", &format!("../{image}")));
    }
    project.fsvp("test t/00.yaml t/11.yaml --out all").exits(0);
    let gaps = project.json("all/coverage/coverage.json")["gaps"].take();
    let fingerprint = &gaps.as_array().unwrap().iter().find(|gap| gap["function"] == "check").unwrap()["fingerprint"];
    let item = "item: 'outcome true of port < a + b #2', reason: r, author: a";
    let entry = format!("{{ file: p.c, function: check, fingerprint: {fingerprint}, {item} }}");
    project.write("j.yaml", format!("format: 1\njustifications: [{entry}]\n"));
    project.fsvp("coverage all --out o --include src --justifications j.yaml").exits(0);

    let coverage = project.json("o/coverage/coverage.json");
    let outcomes = coverage["gaps"].as_array().unwrap().iter().filter(|gap| gap["metric"] == "decisions");
    let mut outcomes = Vec::from_iter(outcomes.map(|gap| {
        let image = &coverage["images"][gap["image"].as_u64().unwrap() as usize]["path"];
        json!([gap["line"], gap["item"], image, gap["justification"]])
    }));
    outcomes.sort_by_key(Value::to_string);
    let expected = json!([
        [4, "outcome false of port < a + b", "<i>.elf", null],
        [4, "outcome true of port < a + b", "q.elf", null],
        [7, "outcome false of port < a + b #2", "<i>.elf", null],
        [7, "outcome true of port < a + b #2", "q.elf", 0],
    ]);
    assert_eq!(json!(outcomes), expected);
    assert!(text(&project, "o/coverage/gaps.yaml").contains("# line 4, in q.elf: not covered"));
    for page in ["o/index.html", "o/evidence.html"].map(|name| text(&project, name)) {
        assert!(page.contains("in &lt;i&gt;.elf") && !page.contains("<i>.elf"));
    }
}

#[test]
fn requirements_are_traced_both_ways() {
    let project = tested();
    project.write("r.yaml", "format: 1\nrequirements:\n  R-00: Größe\n  R-10: b\n  R-11: c\n  R-9: d\n");
    let sheet = "Safety requirements;;\r\n\r\nOwner;ID;Description\r\nx;R-00;Größe\r\n;;\r\nx;R-10;b\r\nx; R-11 ;\"c\"\r\nx;R-9;d\r\n";
    project.write("r.csv", format!("\u{FEFF}{sheet}"));
    project.write("old.csv", sheet.chars().map(|character| character as u8).collect::<Vec<u8>>());
    for list in ["r.yaml", "r.csv", "old.csv --encoding latin1"] {
        let ran = project.fsvp(&format!("coverage all --out o --include src --sil 1 --requirements {list}"));
        ran.exits(1).says(&["requirements: 3 of 4", "R-9: no test", "R-again: not in the list"]);
        let traces = &project.json("o/coverage/coverage.json")["requirements"];
        assert_eq!(column(traces, "tests"), json!([[0], [1], [2], [], [3]]));
        assert_eq!(traces[0]["text"], "Größe");
    }
    project.fsvp("coverage all --out o --requirements old.csv").refuses(&["not UTF-8", "--encoding"]);
    for (list, why) in [
        ("id\na\n\na\n", "r.csv:4: `a` is listed twice"),
        ("id,text\n,x\n", "no id"),
        ("a,b\n", "no column"),
        ("id,text\na,\"x\nb,y\n", "not closed"),
    ] {
        project.write("r.csv", list);
        project.fsvp("coverage all --out o --requirements r.csv").refuses(&[why]);
    }

    project.write("t/00.yaml", text(&project, "t/00.yaml").replace("c: low", "c: high"));
    project.fsvp("test t --out all").exits(1);
    project.fsvp("coverage all --out o --requirements r.yaml").exits(1).says(&["1 test failed", "R-00: a test failed"]);
}
