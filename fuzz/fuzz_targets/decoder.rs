#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("decoder"), |data: &[u8]| {
    fsvp_fuzz::run("decoder", data);
});
