#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("uppaal"), |data: &[u8]| {
    fsvp_fuzz::run("uppaal", data);
});
