//! `fsvp init`.

use crate::project::Project;

#[test]
fn the_example_passes_and_builds_again() {
    let project = Project::empty();
    project.sh("fsvp init 'Prüfstand 1'").exits(0).says(&["cd 'Prüfstand 1' && fsvp test"]);
    let ran = project.sh("cd Prüf*; fsvp check; make -s -C firmware-under-test fresh; fsvp test").exits(0);
    assert!(!ran.says(&["No mistake", " passed, 0 failed", "MC/DC"]).stdout.contains("not found"));
    let workflow = project.text("Prüfstand 1/.github/workflows/fsvp.yml");
    assert!(workflow.contains("run: fsvp test") && !workflow.contains("@RUST@"));
    let settings = project.json("Prüfstand 1/.vscode/settings.json");
    let schema = settings["yaml.schemas"].as_object().unwrap().keys().next().unwrap();
    assert_eq!(project.text(&format!("Prüfstand 1/{schema}")), project.fsvp("schema").stdout);
}

#[test]
fn the_boot_test_fails_for_firmware_that_does_not_boot() {
    let project = Project::empty();
    project.compile("app", "for (;;) __asm__(\"wfi\");");
    project.sh("mkdir 'a: #b'; mv app.elf 'a: #b'; fsvp init tests --firmware 'a: #b/app.elf'").exits(0);
    project.sh("cd tests; fsvp test").exits(0).says(&["PASS  The firmware boots"]);
    for (source, seen) in [
        ("int main(void) { REG(0x40003000) = 0xCCCC; for (;;) __asm__(\"wfi\"); }", "NRST"),
        ("int main(void) { REG(0xE000ED0C) = 0x05FA0004; for (;;) {} }", "FAIL"),
        ("int main(void) { return 1; }", "exit"),
    ] {
        project.compile_file("app", &format!("#include \"rt.h\"\n{source}"));
        project.sh("mv app.elf 'a: #b'; cd tests; fsvp test").exits(1).says(&[seen]);
    }
}

#[test]
fn the_boot_test_watches_the_fault_handler_and_the_error_handler() {
    let project = Project::empty();
    let build = |body: &str| {
        let ends = "void on_hard_fault(void) { for (;;) {} } __attribute__((noipa)) void Error_Handler(void) { for (;;) put(\"\"); }";
        project.compile_file(
            "app",
            &format!("#include \"rt.h\"\n{ends}\nint main(void) {{ {body} for (;;) __asm__(\"wfi\"); }}"),
        );
    };
    build("");
    project.sh("fsvp init . --firmware app.elf; fsvp test").exits(0);
    assert!(!project.text("test-cases/boot.yaml").contains("can go unseen"));
    for (body, end) in [("REG(0x30000000) = 1;", "on_hard_fault"), ("Error_Handler();", "Error_Handler")] {
        build(body);
        project.fsvp("test").exits(1).says(&[&format!("in {end}"), &format!("`{end}` is called")]);
    }
    project
        .sh("arm-none-eabi-objcopy -O ihex app.elf app.hex; fsvp init hex --firmware app.hex; cd hex; fsvp check")
        .exits(0);
    assert!(project.text("hex/test-cases/boot.yaml").contains("can go unseen"));
}

#[test]
fn no_file_is_replaced_and_a_refusal_writes_none() {
    let project = Project::new();
    project.write("README.md", "mine");
    let own = "init . --firmware firmware-under-test/f-diq.elf --board f-diq";
    project.fsvp("init . --firmware README.md").exits(2);
    project.fsvp("init .").refuses(&["exists, so nothing was written"]);
    project.fsvp(&own.replace("--board f-diq", "--board f-dqi")).refuses(&["did you mean"]);
    assert!(!project.path(".vscode").exists());
    project.fsvp(own).exits(0).says(&["Kept your README.md"]);
    assert_eq!(project.text("README.md"), "mine");
    project.fsvp(own).refuses(&["exists"]);
}

#[test]
fn each_mcu_gets_its_own_image_and_its_own_dead_ends() {
    let project = Project::empty();
    let build = |body: &str| {
        let end = "__attribute__((noipa)) void Error_Handler(void) { for (;;) put(\"\"); }";
        project.compile_file(
            "b",
            &format!("#include \"rt.h\"\n{end}\nint main(void) {{ {body} for (;;) __asm__(\"wfi\"); }}"),
        );
    };
    project
        .compile("a", "REG(0x40023800) |= 1 << 16; while (!(REG(0x40023800) & 1 << 17)) {} for (;;) __asm__(\"wfi\");");
    build("");
    project.sh("cp a.elf twin.elf; cp a.elf x=y.elf; arm-none-eabi-objcopy -O binary a.elf a.bin").exits(0);
    let images = "--firmware main=a.elf --firmware guard=b.elf --firmware c=twin.elf --firmware d=a.bin@0x08000000";
    project.sh(&format!("fsvp init . {images}; fsvp test")).exits(0);
    let expected = r#"{ main: "../a.elf", guard: "../b.elf", c: "../twin.elf", d: "../a.bin@0x08000000" }"#;
    assert!(project.text("test-cases/my.setup.yaml").contains(expected));
    build("Error_Handler();");
    project.fsvp("test").exits(1).says(&["guard is sound", "`Error_Handler` is called"]);

    project.fsvp("init p --firmware a=a.elf --firmware b.elf").refuses(&["`b.elf` names no MCU"]);
    project.fsvp("init p --firmware a=a.elf --board f-diq").refuses(&["has the MCUs `a`, `b`"]);
    project.sh("fsvp init p --firmware b=b.elf --firmware a=a.elf --board f-diq; cd p; fsvp check").exits(0);
    project.fsvp("init q --firmware x=y.elf").exits(0);
    assert!(project.text("q/test-cases/my.setup.yaml").contains("firmware: \"../../x=y.elf\""));
}
