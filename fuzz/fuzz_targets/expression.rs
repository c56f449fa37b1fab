#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("expression"), |data: &[u8]| {
    fsvp_fuzz::run("expression", data);
});
