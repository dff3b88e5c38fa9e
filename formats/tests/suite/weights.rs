//! Files without weights, and columns that are none.

use crate::{describe, options, quietly, read, reads, refuses, warns};

#[test]
fn unweighted_reads_no_weight_and_keeps_the_number_format() {
    for file in [
        "u,v,length,time\n2,1,,x\n",
        "2 1 7\n",
        "p sp 2 1\na 2 1 9\n",
        "2 1 {'a': 3, 'b': 4}\n",
        "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 2 target 1 a 3 b 4 ] ]",
    ] {
        assert_eq!(quietly(options().unweighted(true).decimals(2), file, "2>1=1").weights(), [100]);
    }
}

#[test]
fn a_speed_is_no_cost() {
    for name in ["speed_kph", "maxspeed", "kmh", "km/h", "Miles per hour", "Geschwindigkeit"] {
        let file = format!("from,to,{name}\n1,2,50\n");
        refuses(
            options(),
            &file,
            &[name, "not a cost", "ReadOptions::weight", "ReadOptions::unweighted"],
        );
        quietly(options().weight(name), &file, "1>2=50");
        reads(options().allow_speeds(true), &file, "1>2=50");
    }
    warns(options(), "from,to,surface,speed\n1,2,paved,50\n", "1>2=1", "not a cost");
    warns(options(), "from,to,km_h,km\n1,2,50,3\n", "1>2=3", "`km`");
}

#[test]
fn a_row_number_or_a_text_is_no_cost() {
    for name in ["X", "...1", "Unnamed: 0.1", "OBJECTID", "row", "road_id"] {
        reads(options(), format!("{name},from,to\n1,7,8\n2,8,9\n"), "7>8=1 8>9=1");
    }
    warns(options(), "from,to,seq\n7,8,0\n8,9,1\n", "7>8=1 8>9=1", "row number");
    warns(options(), "X,from,to,toll\n1,7,8,5\n2,8,9,6\n", "7>8=5 8>9=6", "`toll`");
    warns(options(), "from,to,toll\n7,8,1\n8,9,2\n", "7>8=1 8>9=2", "`toll`");
    warns(options(), "from,to,risk_index\n7,8,4\n8,9,2\n", "7>8=4 8>9=2", "`risk_index`");
    warns(options(), "from,to,highway\n7,8,primary\n", "7>8=1", "no weights");
    warns(options(), "from,to,length,length_unit\n7,8,3,km\n", "7>8=3", "`length`");
    refuses(options(), "from,to,Dauer\n7,8,5 min\n", &["`5 min`", "not a number"]);
    refuses(
        options(),
        "from,to,highway,lanes\n7,8,primary,2\n",
        &["`lanes`", "ReadOptions::unweighted"],
    );
}

#[test]
fn a_list_of_candidates_leaves_none_out() {
    let names: Vec<String> =
        (0..90).map(|hour| format!("time_{hour}")).chain(["toll".into()]).collect();
    let file = format!("from,to,{}\n1,2{}\n", names.join(","), ",3".repeat(names.len()));
    let quoted: Vec<String> = names.iter().map(|name| format!("`{name}`")).collect();
    let all: Vec<&str> = quoted.iter().map(String::as_str).collect();
    refuses(options(), &file, &all);
    refuses(options().weight("fare"), &file, &all);
}

#[test]
fn a_missing_weight_is_an_unseen_arc_only_where_that_is_allowed() {
    let file = "from,to,minutes,oneway\nA,B,,no\nB,C,4,yes\nC,D,NA,yes\nD,E,inf,yes\n";
    let graph = read(options().allow_unseen(true), file);
    assert_eq!(describe(&graph), "A>B=inf B>A=inf B>C=4 C>D=inf D>E=inf");
    assert_eq!([0, 1, 2, 3, 4].map(|arc| graph.is_unseen(arc)), [true, true, false, true, false]);
    refuses(options(), file, &["line 2", "empty"]);
    refuses(options().allow_unseen(true), "from,to,minutes\nA,B,soon\n", &["not a number"]);
}
