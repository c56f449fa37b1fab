#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("debug_info"), |data: &[u8]| {
    fsvp_fuzz::run("debug_info", data);
});
