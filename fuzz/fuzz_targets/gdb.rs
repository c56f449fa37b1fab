#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("gdb"), |data: &[u8]| {
    fsvp_fuzz::run("gdb", data);
});
