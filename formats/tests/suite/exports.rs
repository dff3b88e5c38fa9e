//! Tables and ids as pandas, R, NumPy and psql write them.

use hushpath_formats::VertexIds;

use crate::{describe, ids, options, quietly, read, reads, refuses, warns};

#[test]
fn a_header_of_column_numbers() {
    let file = "0,1,2\n4,5,6\n5,7,8\n";
    warns(options(), file, "0>1=2 4>5=6 5>7=8", "ReadOptions::header(true)");
    quietly(options().header(true), file, "4>5=6 5>7=8");
    quietly(options().header(false), file, "0>1=2 4>5=6 5>7=8");
    quietly(options().header(true), "0,1,2\n4,5,6\n0,1,2\n", "4>5=6 0>1=2");
    quietly(options(), ",0,1,2\n0,4,5,6\n1,5,7,8\n", "4>5=6 5>7=8");
    quietly(options(), ",0,1,2\n0,4,5,6\n,0,1,2\n0,5,7,8\n1,7,4,9\n", "4>5=6 5>7=8 7>4=9");
    quietly(options(), "0,1,2\nAsh,Elm,6\n", "Ash>Elm=6");
    quietly(options(), "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",4,5,6\n", "4>5=6");
    quietly(options().unweighted(true), "0 1\n0 2\n1 2\n", "0>1=1 0>2=1 1>2=1");
}

#[test]
fn a_first_line_of_counts() {
    for counts in ["4 2", "4\n2", "4"] {
        let graph = quietly(options(), format!("{counts}\n1 3 7\n3 2 8\n"), "1>3=7 3>2=8");
        assert_eq!(ids(&graph), ["1", "2", "3", "4"]);
    }
    assert_eq!(ids(&read(options(), "3 1\n0 1 7\n")), ["0", "1", "2"]);
    refuses(options(), "4 3\n1 3 7\n3 2 8\n", &["line 1", "declares 3", "has 2"]);
    refuses(options(), "1 2\n4 3 7\n3 2 8\n", &["line 1", "declares 1 vertices"]);
}

#[test]
fn counts_as_wide_as_an_arc_are_told_by_the_whole_file() {
    let unweighted = || options().unweighted(true);
    let ring: String = (0..60).map(|at| format!("{} {}\n", at + 1, (at + 1) % 60 + 1)).collect();
    let arcs = describe(&read(unweighted(), &ring));
    warns(unweighted(), format!("60 60\n{ring}"), &arcs, "counts of vertices");
    let graph = quietly(unweighted(), format!("60 70\n{ring}"), &format!("60>70=1 {arcs}"));
    assert_eq!([graph.line_of(0), graph.line_of(1)], [Some(1), Some(2)]);
    warns(unweighted(), "3 2\n1 2\n2 3\n", "3>2=1 1>2=1 2>3=1", "ReadOptions::header(true)");
    quietly(unweighted().header(true), "3 2\n1 2\n2 3\n", "1>2=1 2>3=1");
}

#[test]
fn the_names_of_rows_are_not_vertices() {
    for file in [
        "\"from\" \"to\" \"weight\"\n\"1\" 7 8 3\n\"4\" 8 9 2\n",
        "\"from\",\"to\",\"weight\"\n\"1\",7,8,3\n\"4\",8,9,2\n",
        "\"from\" \"to\" \"weight\"\n\"first\" 7 8 3\n\"other\" 8 9 2\n",
        "\"1\" 7 8 3\n\"2\" 8 9 2\n",
    ] {
        quietly(options(), file, "7>8=3 8>9=2");
    }
    warns(options(), "from\tto\tweight\n1\t7\t8\t3\n2\t8\t9\t2\n", "7>8=3 8>9=2", "row numbers");
    refuses(options(), "from,to,weight\n1,2,3,5\n2,3,1,5\n", &["line 2", "4 columns"]);
    let indexed = "0,7,8\n1,8,9\n2,9,7\n3,7,9\n";
    warns(options(), indexed, "0>7=8 1>8=9 2>9=7 3>7=9", "ReadOptions::from_column(\"2\")");
    reads(options().from_column("2").to_column("3"), indexed, "7>8=1 8>9=1 9>7=1 7>9=1");
}

#[test]
fn na_is_a_missing_id_unless_it_can_be_a_name() {
    refuses(options(), "from,to,weight\n1,2,3\n2,NA,4\n", &["line 3", "`NA`", "missing"]);
    refuses(options(), "from,to,weight\n\"EU\",NA,4\n", &["line 2", "`NA`", "missing"]);
    refuses(options(), "from,to,weight\n1.0,None,4\n", &["line 2", "`None`"]);
    quietly(options(), "from,to,weight\n\"EU\",\"NA\",4\n", "EU>NA=4");
    warns(options(), "from,to,weight\nZA,NA,4\n", "ZA>NA=4", "`NA`");
}

#[test]
fn the_frame_of_a_database_client_is_skipped_and_its_count_checked() {
    for file in [
        " from | to | cost\n------+----+------\n    4 |  5 |    6\n    5 |  7 |    8\n(2 rows)\n\n",
        "from|to|cost\n4|5|6\n5|7|8\n(2 Zeilen)\n",
        "+----+--+----+\n|from|to|cost|\n+----+--+----+\n|4|5|6|\n|5|7|8|\n+----+--+----+\n",
        "from to cost\n---- -- ----\n4 5 6\n5 7 8\n\n(2 rows affected)\n",
        " from │ to │ cost\n──────┼────┼──────\n 4 │ 5 │ 6\n 5 │ 7 │ 8\n(2 rows)\n",
        "| from | to | cost |\n|:--|--:|---|\n| 4 | 5 | 6 |\n| 5 | 7 | 8 |\n",
    ] {
        quietly(options(), file, "4>5=6 5>7=8");
    }
    refuses(options(), "from|to|cost\n4|5|6\n(2 rows)\n", &["line 3", "declares 2", "has 1"]);
}

#[test]
fn an_id_with_an_exponent_is_the_whole_number_that_it_spells() {
    quietly(options(), "7,2e+05,1\n200000,1.2e+07,3\n", "7>200000=1 200000>12000000=3");
    quietly(options(), "7;2E+05;1\n200000;1,2e+07;3\n", "7>200000=1 200000>12000000=3");
    quietly(options(), "0.000000000000000000e+00 1.700000000000000000e+01 2.5e+00\n", "0>17=2.5");
    quietly(options(), "p sp 100000 1\na 1 1e+05 3\n", "1>100000=3");
    quietly(options(), "2e5,1.5e+00,1\n", "2e5>1.5e+00=1");
    warns(options(), "7,1.23457e+06,1\n", "7>1234570=1", "rounded");
    assert_eq!(describe(&options().read_arcs([("1e+05", "7", 1)]).unwrap()), "1e+05>7=1");
}

#[test]
fn a_plan_with_the_old_spelling_still_finds_its_vertices() {
    let planned = VertexIds::new(["7", "2e+05", "3.000000000000000000e+00"]).unwrap();
    let owned = read(options(), "7 2e+05 1\n2e+05 3.000000000000000000e+00 1\n");
    let found: Vec<_> = ids(&owned).iter().map(|id| planned.index_of(id)).collect();
    assert_eq!(found, [Some(2), Some(0), Some(1)]);
    assert_eq!(owned.ids().index_of("2e+05"), Some(2));
}

#[test]
fn networkx_may_use_any_delimiter() {
    for delimiter in [",", ", ", ";", "|", "\t"] {
        let file = "1~2~{'weight': 3}\n2~Elm Row~{'ref': 'a, b', 'weight': 4}\n";
        quietly(options(), file.replace('~', delimiter), "1>2=3 2>Elm Row=4");
    }
    quietly(options(), "1,2,{'weight': 3}\n", "1>2=3");
    refuses(options(), "1,2,{}\n2,3,{'length': 4}\n", &["line 2", "every edge"]);
}

#[test]
fn arcs_keep_the_ids_of_their_rows() {
    let arc_ids = |column, file| {
        let graph = read(options().weight("w").arc_ids(column), file);
        (0..graph.arcs().len()).map(|arc| graph.arc_id(arc).unwrap()).collect::<Vec<_>>().join(" ")
    };
    let costs = "id,source,target,w,reverse_w\nx,1,2,1,2\ny,2,3,-1,-1\nz,3,4,-1,5\n";
    assert_eq!(arc_ids("id", costs), "x x z");
    assert_eq!(arc_ids("line", costs), "2 2 4");
    assert_eq!(arc_ids("line", "line,u,v,directed,w\nred,1,2,0,1\nblue,2,3,1,1\n"), "red red blue");
    assert_eq!(read(options(), "1 2 3\n").arc_id(0), None);
    refuses(options().arc_ids("gid"), costs, &["ReadOptions::arc_ids", "`id`"]);
    refuses(options().arc_ids("id"), "p sp 2 1\na 1 2 3\n", &["ReadOptions::arc_ids", "`line`"]);
}
