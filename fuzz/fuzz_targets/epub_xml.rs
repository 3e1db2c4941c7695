#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let archive = rhetor_fuzz::pack_joined(&rhetor_fuzz::BOOK_PARTS, bytes);
    rhetor_fuzz::exercise(&archive, rhetor_fuzz::Format::Epub);
});
