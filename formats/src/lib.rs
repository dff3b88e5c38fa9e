//! Readers for graph files and writers for result tables.
