#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("test"), |data: &[u8]| {
    fsvp_fuzz::run("test", data);
});
