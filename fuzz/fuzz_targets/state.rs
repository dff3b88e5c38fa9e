//! The files of a holder's state folder: manifests, shares, the roster, losses and usage.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| hushpath_service::fuzzing::state(bytes));
