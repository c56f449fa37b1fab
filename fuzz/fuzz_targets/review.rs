#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("review"), |data: &[u8]| {
    fsvp_fuzz::run("review", data);
});
