//! MATLAB files, as graphs and as features.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Whatever the input, the file has a header.
    let order: &[u8] = if bytes.get(126) == Some(&b'M') { b"\x01\0MI" } else { b"\0\x01IM" };
    let file = [&[b' '; 124], order, bytes.get(128..).unwrap_or(bytes)].concat();
    softmatch_fuzz::read(&file, &[None]);
    softmatch_fuzz::describe(&file);
});
