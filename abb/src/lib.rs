//! A three-party arithmetic black box over batches of secret-shared words.
