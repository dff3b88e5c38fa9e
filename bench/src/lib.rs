//! Benchmarks of Hushpath, and the tables of the paper it implements.
