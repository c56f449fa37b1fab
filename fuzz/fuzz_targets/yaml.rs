#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("yaml"), |data: &[u8]| {
    fsvp_fuzz::run("yaml", data);
});
