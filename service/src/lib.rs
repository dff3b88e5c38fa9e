//! The three Hushpath servers and their clients.
