#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("counts"), |data: &[u8]| {
    fsvp_fuzz::run("counts", data);
});
