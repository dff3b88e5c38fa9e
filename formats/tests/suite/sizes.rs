//! Inputs that are too large for a limit, or for the memory allowed.

use crate::{options, read, refuses};

#[test]
fn declared_vertices_are_refused_at_their_line() {
    let small = || options().max_memory(1 << 30);
    for (file, line) in [
        ("p sp 90000000 1\na 1 2 5\n", "line 1"),
        ("%%MatrixMarket matrix coordinate real general\n90000000 90000000 1\n1 2 5\n", "line 2"),
        ("<NUMBER OF NODES> 90000000\n1 2 9 9 5\n", "line 1"),
        ("90000000 1\n1 2 5\n", "line 1"),
    ] {
        refuses(small(), file, &[line, "MB of memory", "ReadOptions::max_memory"]);
        assert_eq!(read(small(), file.replace("90000000", "9000")).vertex_count(), 9000);
    }
}

#[test]
fn reading_stops_before_arcs_or_ids_outgrow_the_memory() {
    let small = || options().max_memory(1 << 20);
    let arcs = "1 2 3\n".repeat(100_000);
    let ids: String = (0..200).map(|id| format!("{id}{} 1 3\n", "x".repeat(10_000))).collect();
    for file in [arcs, ids] {
        refuses(small(), &file, &["line", "memory"]);
        assert!(!read(options().max_memory(1 << 24), &file).arcs().is_empty());
    }
}

#[test]
fn a_table_with_too_many_columns_says_so() {
    let spaced = format!("Elm Row,Mill Lane{}\n", ",7".repeat(4095)).repeat(2);
    refuses(options(), spaced, &["line 1", "limit of 4096 columns"]);
    for (separator, quote) in [(",", ""), (",", "\""), ("\t", ""), (" ", "")] {
        let file = |columns: usize| {
            let names = (3..columns).map(|at| format!("{separator}{quote}c{at}{quote}"));
            let values = format!("{separator}7").repeat(columns - 2);
            let header = ["from", "to", "weight"].join(separator) + &names.collect::<String>();
            format!("{header}\n1{separator}2{values}\n")
        };
        assert_eq!(read(options(), file(4096)).weights(), [7]);
        refuses(options(), file(4097), &["line 1", "limit of 4096 columns"]);
    }
}
