#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("engines"), |data: &[u8]| {
    fsvp_fuzz::run("engines", data);
});
