//! Every message that a server or a caller can be sent.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hushpath_service::fuzzing::wire(bytes));
