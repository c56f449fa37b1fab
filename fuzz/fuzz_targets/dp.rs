#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("dp"), |data: &[u8]| {
    fsvp_fuzz::run("dp", data);
});
