#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("board"), |data: &[u8]| {
    fsvp_fuzz::run("board", data);
});
