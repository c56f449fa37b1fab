#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("quantity"), |data: &[u8]| {
    fsvp_fuzz::run("quantity", data);
});
