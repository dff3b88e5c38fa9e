//! Adjacency matrices and adjacency lists.

use hushpath_formats::Format;

use crate::{ids, options, quietly, read, reads, refuses, warns};

#[test]
fn a_labelled_matrix_is_read_as_it_is() {
    for file in [
        ",A,B,C\nA,0,4,0\nB,0,0,1.5\nC,2,0,0\n",
        ",a,b,c,\nA,0,4,0,\nB,0,0,1.5,\nC,2,0,0,\n",
        "Minutes\nfrom/to;A;B;C\nA;;4;\nB;;;1,5\nC;2;;\n",
        "\"A\" \"B\" \"C\"\n\"A\" 0 4 Inf\n\"B\" NA 0 1.5\n\"C\" 2 Inf 0\n",
        "\tC\tA\tB\nA\t-\t-\t4\nB\t1.5\t-\t-\nC\t-\t2\t-\n",
    ] {
        assert_eq!(ids(&quietly(options(), file, "A>B=4 B>C=1.5 C>A=2")), ["A", "B", "C"]);
    }
    quietly(options(), ",0,1,2\n0,0.0,4.0,0.0\n1,0.0,0.0,0.0\n2,2.0,0.0,0.0\n", "0>1=4 2>0=2");
    quietly(options(), ",10,30\n10,0,4\n30,5,0\n", "10>30=4 30>10=5");
    quietly(options(), ",X10,X30\n10,0,4\n30,5,0\n", "10>30=4 30>10=5");
    quietly(options(), "u,v,w\nv,w,1\nw,u,2\n", "v>w=1 w>u=2");
    quietly(options(), ",V1,V2\n1,0,4\n2,5,0\n", "1>2=4 2>1=5");
}

#[test]
fn a_matrix_is_checked_and_its_assumptions_reported() {
    refuses(options(), ",A,B,C\nA,0,4,0\nB,0,0,1\n", &["2 rows and 3 columns"]);
    refuses(options(), ",A,B\nA,0,4\nB,x,0\n", &["line 3", "`x`"]);
    refuses(options(), ",A,B,C\nA,0,4,0\nB,0,0\nC,1,1,0\n", &["line 3", "3 columns"]);
    refuses(options().format(Format::Matrix), ",A,B\nA,0,4\nZ,1,0\n", &["line 3", "`Z`"]);
    warns(options(), ",A,B,C\nA,0,4,0\nB,inf,0,1\nC,2,3,0\n", "A>B=4 B>C=1 C>A=2 C>B=3", "zero");
    warns(options(), ",A,B\nA,,\nB,4,\n", "B>A=4", "ReadOptions::undirected");
    quietly(options().undirected(true), ",A,B\nA,0,4\nB,4,0\n", "A-B=4");
    quietly(options().undirected(true), ",A,B\nA,0,4\nB,5,0\n", "A-B=4 B-A=5");
}

#[test]
fn a_square_table_without_labels_needs_a_flag() {
    let matrix = || options().format(Format::Matrix);
    let bare = "0 3 0\n3 0 5\n0 5 0\n";
    for (file, arcs) in [
        (bare.to_owned(), "0>1=3 1>0=3 1>2=5 2>1=5"),
        (format!("0 1 2\n{bare}"), "0>1=3 1>0=3 1>2=5 2>1=5"),
        (format!("A B C\n{bare}"), "A>B=3 B>A=3 B>C=5 C>B=5"),
    ] {
        refuses(options(), &file, &["ReadOptions::format(Matrix)", "ReadOptions::from_column"]);
        quietly(matrix(), &file, arcs);
    }
    quietly(matrix(), "A,0,3\nB,5,0\n", "A>B=3 B>A=5");
    quietly(options().from_column("1").to_column("2"), bare, "0>3=0 3>0=5 0>5=0");
    warns(options(), "0 3 0\n0 0 5\n7 0 0\n", "0>3=0 0>0=5 7>0=0", "ReadOptions::format(Matrix)");
    warns(options(), "1,3,4\n3,1,5\n4,5,1\n", "1>3=4 3>1=5 4>5=1", "ReadOptions::format(Matrix)");
    quietly(options(), "1 2 5\n2 3 1\n1 3 2\n", "1>2=5 2>3=1 1>3=2");
    refuses(matrix(), "0 3 0\n0 0 5\n", &["2 rows and 3 columns"]);
}

#[test]
fn a_matrix_larger_than_the_sample_is_told_too() {
    let row = |at: usize| {
        (0..70).map(|column| if column == (at + 1) % 70 { ",2" } else { ",0" }).collect::<String>()
    };
    let bare: String = (0..70).map(|at| format!("{}\n", &row(at)[1..])).collect();
    let header: String = (0..70).map(|at| format!(",{at}")).collect();
    let rows: String = (0..70).map(|at| format!("{at}{}\n", row(at))).collect();
    let ring: Vec<(u32, u32)> = (0..70).map(|at| (at, (at + 1) % 70)).collect();
    refuses(options(), &bare, &["ReadOptions::format(Matrix)"]);
    assert_eq!(read(options().format(Format::Matrix), &bare).arcs(), ring);
    assert_eq!(read(options(), format!("{header}\n{rows}")).arcs(), ring);
}

#[test]
fn adjacency_lists() {
    let list = || options().format(Format::AdjacencyList).unweighted(true);
    let (file, arcs) = ("1 2 3 4\n2 3\n5\n", "1>2=1 1>3=1 1>4=1 2>3=1");
    refuses(options(), file, &["line 2", "ReadOptions::format(AdjacencyList)"]);
    assert_eq!(quietly(list(), file, arcs).vertex_count(), 5);
    reads(options(), format!("#make.py\n# GMT Mon Jan  5 10:00:00 2026\n# \n{file}"), arcs);
    reads(options(), "1: 2, 3, 4\n2: 3\n5:\n", arcs);
    warns(
        options(),
        "1 2 3\n2 3 4\n3 4 1\n4 1 2\n",
        "1>2=3 2>3=4 3>4=1 4>1=2",
        "ReadOptions::format(AdjacencyList)",
    );
    refuses(list(), "1 2\n1 3\n", &["line 2", "twice"]);
}

#[test]
fn a_repeated_matrix_market_entry_is_reported() {
    let file = |kind, last| {
        format!("%%MatrixMarket matrix coordinate real {kind}\n3 3 3\n2 1 4\n3 1 5\n{last} 6\n")
    };
    warns(options(), file("general", "2 1"), "2>1=4 3>1=5 2>1=6", "line 5 repeats");
    warns(options(), file("symmetric", "1 2"), "2-1=4 3-1=5 1-2=6", "line 5 repeats");
    quietly(options(), file("general", "1 2"), "2>1=4 3>1=5 1>2=6");
}
