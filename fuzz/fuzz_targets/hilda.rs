#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    rhetor_fuzz::exercise(bytes, rhetor_fuzz::Format::Hilda);
});
