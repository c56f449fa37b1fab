#![no_main]

libfuzzer_sys::fuzz_target!(init: fsvp_fuzz::sow("campaign"), |data: &[u8]| {
    fsvp_fuzz::run("campaign", data);
});
