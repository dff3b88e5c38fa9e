//! From flags to the libraries' builders.

/// Sets an option if its flag was given.
pub fn with<B, T>(options: B, flag: Option<T>, set: impl Fn(B, T) -> B) -> B {
    flag.into_iter().fold(options, set)
}
