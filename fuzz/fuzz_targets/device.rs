#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("device"), |data: &[u8]| {
    fsvp_fuzz::run("device", data);
});
