#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("image"), |data: &[u8]| {
    fsvp_fuzz::run("image", data);
});
