//! The conventions by which tables give directions.

use crate::{options, quietly, read, reads, refuses, warns};

#[test]
fn osmnx_streets_run_from_from_to_to() {
    let file =
        "u,v,key,oneway,length,from,to\n10,20,0,0,7,20,10\n20,30,0,1,8,30,20\n10,30,0,1,9,10,30\n";
    let length = || options().weight("length");
    let arcs = "20>10=7 10>20=7 30>20=8 10>30=9";
    quietly(length(), file, arcs);
    quietly(length().from_column("from").to_column("to"), file, arcs);
    quietly(length().direction_column("oneway"), file, arcs);
    quietly(length().undirected(true), file, "10-20=7 20-30=8 10-30=9");
    // Here `from` and `to` are hours, and no ends.
    quietly(length(), "u,v,oneway,length,from,to\n1,2,True,7,6,22\n", "1>2=7");
}

#[test]
fn a_street_with_a_row_for_each_direction_is_not_doubled() {
    let rows = "1,2,False,4\n2,1,False,5\n2,3,True,6\n3,3,False,1\n";
    for ends in ["u,v", "source,target"] {
        quietly(options(), format!("{ends},oneway,weight\n{rows}"), "1>2=4 2>1=5 2>3=6 3>3=1");
    }
    let (more, arcs) = (format!("{rows}3,4,False,7\n"), "1>2=4 2>1=5 2>3=6 3>3=1 3>4=7");
    warns(options(), format!("from,to,oneway,weight\n{more}"), arcs, "some have none");
    warns(options(), "u,v,oneway,weight\n1,2,False,4\n", "1>2=4", "ReadOptions::direction_column");
    quietly(options().direction_column("oneway"), "u,v,oneway,weight\n1,2,False,4\n", "1-2=4");
}

#[test]
fn columns_whose_names_explain_them_are_read() {
    for (name, [both, forward]) in [
        ("oneway", ["no", "yes"]),
        ("oneway", ["", "1"]),
        ("ONEWAY", ["B", "F"]),
        ("One Way", ["", "FT"]),
        ("is_oneway", ["f", "t"]),
        ("isDirected", ["False", "True"]),
        ("both_ways", ["TRUE", "FALSE"]),
        ("bidirectional", ["1", "0"]),
        ("direction", ["both", "forward"]),
        ("dir_flag", ["0", "1"]),
    ] {
        let file = format!("from,to,{name},weight\nA,B,{both},4\nB,C,{forward},5\n");
        warns(options(), &file, "A>B=4 B>A=4 B>C=5", "ReadOptions::direction_column confirms it");
        quietly(options().direction_column(name), &file, "A>B=4 B>A=4 B>C=5");
        quietly(options().directed(true), &file, "A>B=4 B>C=5");
    }
    quietly(options(), "from,to,oneway,weight\nA,B,-1,4\n", "B>A=4");
    reads(options(), "from,to,oneway,weight\nA,B,T,4\nB,C,B,5\nC,D,N,6\n", "B>A=4 B>C=5 C>B=5");
    warns(options(), "from,to,is_directed,weight\nA,B,,4\n", "A>B=4", "`is_directed` is empty");
}

#[test]
fn a_flag_names_any_other_column_and_a_likely_one_is_reported() {
    let file = "from,to,Einbahn,weight\nA,B,0,4\nB,C,1,5\n";
    warns(options(), file, "A>B=4 B>C=5", "`Einbahn`");
    quietly(options().direction_column("einbahn"), file, "A>B=4 B>A=4 B>C=5");
    quietly(options().two_way_column("3"), file, "A>B=4 B>C=5 C>B=5");
    reads(options().direction_column("3"), "1 2 -1\n", "2>1=1");
    warns(options(), "from,to,oneway,weight\nA,B,mornings,4\n", "A>B=4", "`oneway`");
    refuses(
        options().direction_column("way"),
        file,
        &["ReadOptions::direction_column", "`Einbahn`"],
    );
    refuses(
        options().direction_column("x"),
        "p sp 2 1\na 1 2 3\n",
        &["ReadOptions::direction_column"],
    );
    refuses(options().direction_column("from"), file, &["line 2", "`A`"]);
}

#[test]
fn the_dir_flag_of_gmns_turns_only_the_shape() {
    let file = "from_node_id,to_node_id,dir_flag,weight\n1,2,-1,4\n";
    warns(options(), file, "1>2=4", "ReadOptions::direction_column(\"dir_flag\")");
    quietly(options().direction_column("dir_flag"), file, "2>1=4");
    let both =
        "from_node_id,to_node_id,directed,dir_flag,weight\n1,2,1,0,4\n2,3,1,-1,5\n3,4,,0,6\n";
    warns(options(), both, "1>2=4 2>3=5 3>4=6 4>3=6", "`dir_flag`");
}

#[test]
fn aequilibrae_has_a_direction_and_a_cost_for_each_side() {
    let file = "link_id,a_node,b_node,direction,distance,travel_time_ab,travel_time_ba\n\
                1,1,2,0,70,3,4\n2,2,3,1,80,5,\n3,3,4,-1,90,,6\n";
    for name in ["travel_time", "travel_time_ab", "travel_time_ba"] {
        quietly(options().weight(name), file, "1>2=3 2>1=4 2>3=5 4>3=6");
    }
    let graph = quietly(options().weight("distance"), file, "1>2=70 2>1=70 2>3=80 4>3=90");
    assert_eq!(read(options().topology_only(true), file).arcs(), graph.arcs());
    refuses(options().weight("travel_time"), file.replace("3,4\n", "3,\n"), &["line 2", "empty"]);
    refuses(options().weight("distance"), file.replace("-1", "(1)"), &["line 4", "`(1)`"]);
    quietly(options(), "from,to,AB_Time,BA_Time\n1,2,3,4\n2,3,,5\n", "1>2=3 2>1=4 3>2=5");
}

#[test]
fn a_plan_and_an_owner_see_the_same_arcs_where_every_link_is_two_way() {
    let file = "a_node,b_node,direction,distance,time_ab,time_ba\n1,2,0,70,3,4\n";
    quietly(options().topology_only(true), file, "1>2=1 2>1=1");
    quietly(options().weight("time"), file, "1>2=3 2>1=4");
}

#[test]
fn pgrouting_keeps_its_one_way_streets_under_any_weight() {
    let file = "gid,source,target,length,secs,reverse_secs,cost,reverse_cost\n\
                1,1,2,9,5,6,1,-1\n2,2,3,8,7,4,2,3\n";
    quietly(options().weight("length"), file, "1>2=9 2>3=8 3>2=8");
    quietly(options().weight("secs"), file, "1>2=5 2>3=7 3>2=4");
    quietly(options().weight("reverse_cost"), file, "1>2=1 2>3=2 3>2=3");
    quietly(options().unweighted(true), file, "1>2=1 2>3=1 3>2=1");
    let km = || options().weight("km");
    for costs in ["cost,rev_cost", "cost,reverse_co", "to_cost,reverse_cost", "x,reverse_cost"] {
        let file = format!("source,target,km,{costs}\n1,2,9,1,-1\n2,3,8,2,3\n");
        quietly(km(), file, "1>2=9 2>3=8 3>2=8");
    }
    let marked = |mark| format!("source,target,km,cost,reverse_cost\n1,2,9,0.2,{mark}\n");
    warns(km(), marked("1000000.0"), "1>2=9 2>1=inf", "one-way street");
    quietly(km(), marked("Infinity"), "1>2=9 2>1=inf");
    quietly(options().weight("cost"), marked("1000000"), "1>2=0.2 2>1=1000000");
    warns(km(), "source,target,km,cost\n1,2,9,-1\n", "1>2=9", "`cost`");
    warns(
        options(),
        "source,target,weight,reverse_weight,oneway\n1,2,3,3,YES\n",
        "1>2=3 2>1=3",
        "`oneway`",
    );
}
