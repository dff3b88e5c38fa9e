//! Elimination orders and separator trees for public graphs.
