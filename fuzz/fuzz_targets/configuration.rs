//! The configuration.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hushpath_service::fuzzing::configuration(bytes));
