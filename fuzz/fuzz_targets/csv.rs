#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("csv"), |data: &[u8]| {
    fsvp_fuzz::run("csv", data);
});
