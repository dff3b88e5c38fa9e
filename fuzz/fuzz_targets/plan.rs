//! A plan's file, and what a server then builds from it.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hushpath_service::fuzzing::plan(bytes));
