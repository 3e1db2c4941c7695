#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    rhetor_fuzz::exercise_rels(bytes);
});
