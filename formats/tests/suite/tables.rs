//! CSV, TSV and edge lists.

use hushpath_formats::Format;

use crate::{ids, options, read, reads, refuses, warns};

#[test]
fn layouts_of_one_table() {
    for file in [
        "source,target,weight\nA,B,1.5\nB,C,2.25\n",
        "A,B,1.5\nB,C,2.25",
        "A, B, 1.5\nB, C, 2.25\n",
        "A;B;1,5\nB;C;2,25\n",
        "A B 1,5\nB C 2,25\n",
        "  A \t B   1.5 # first\n% skipped\nB C\t2.25\n",
        "A|B|1.5\nB|C|2.25\n",
        "Morning times;;\n;;\nFrom;To;Weight\nA;B;1,5\n;;\nB;C;2,25\n",
        "Times from A to C\n\nfrom to weight\nA B 1.5\nB C 2.25\n",
        "Times from A to C\nA,B,1.5\nB,C,2.25\n",
        "sep=;\nU;V;W\nA;B;1.5\nB;C;2.25\n",
        "Weight\tTo Node ID\tFROM_NODE_ID\n1.5\tB\tA\n2.25\tC\tB\n",
        "# Nodes: 3\n# ToNodeId\tFromNodeId\tWeight\nB\tA\t1.5\nC\tB\t2.25\n",
        ",u,v,key,length\n0,A,B,0,1.5\n1,B,C,0,2.25\n",
        "u,v,weight,\n \"A\" ,\u{a0}B\u{200b},\"1.5\",\nB,C,225e-2,,\n",
        "u,v,geometry,weight\nA,B,\"LINE (1 2,\n\n# 3 \"\"4\"\")\",1.5\nB,C,5\" pipe,2.25\n",
        "u,v,weight\nA,B,1.5\n\u{feff}u,v,weight\nB,C,2.25\n\x1a",
        "A B {'name': 'x, y', 'weight': 1.5}\nB C {'weight': np.float64(2.25), 'ref': [1, 2]}\n",
    ] {
        reads(options(), file, "A>B=1.5 B>C=2.25");
    }
}

#[test]
fn arcs_are_not_mistaken_for_headers_or_comments() {
    reads(options(), "s u 10\nu v 1\nv x 2\n", "s>u=10 u>v=1 v>x=2");
    reads(options(), "start end 5\nend x 1\n", "start>end=5 end>x=1");
    reads(options(), "from,to,w\n#1,#2,5\n", "#1>#2=5");
    reads(options(), "Stop 1\tStop 2\nStop 2\tStop 3\n", "Stop 1>Stop 2=1 Stop 2>Stop 3=1");
    reads(options(), "home work\nstart end\n", "home>work=1 start>end=1");
    reads(options().header(false), "u v\nv w\n", "u>v=1 v>w=1");
    let shape = || options().topology_only(true);
    warns(shape(), "Von,Nach\nA,B\n", "Von>Nach=1 A>B=1", "ReadOptions::header");
    reads(shape().header(true), "Von,Nach\nA,B\n", "A>B=1");
    warns(options(), "u,v,w\n#1,2,5\n2,3,1\n", "2>3=1", "line 2 is skipped");
}

#[test]
fn columns_are_chosen_by_name_or_position() {
    let file = "Liste\nvon;nach;Zeit;Weg\n1;2;3;4\n";
    refuses(options(), file, &["line 2", "`von`", "ReadOptions::from_column"]);
    let ends = || options().from_column("Von").to_column("nach");
    refuses(ends(), file, &["`Zeit`, `Weg`", "ReadOptions::weight"]);
    reads(ends().weight("weg"), file, "1>2=4");
    reads(options().from_column("2").to_column("1").weight("3"), file, "2>1=3");
    refuses(ends().weight("von"), file, &["chosen twice"]);
    refuses(options(), "1 2 3 4\n", &["`3`, `4`", "ReadOptions::weight"]);
    reads(options().weight("4"), "1 2 3 4\n", "1>2=4");
    reads(options().weight("2021"), "from,to,2020,2021\n1,2,3,4\n", "1>2=4");
    refuses(options().weight("w"), "u,v,w,w\n1,2,3,4\n", &["several columns", "position"]);
}

#[test]
fn the_weight_is_never_a_silent_guess() {
    refuses(
        options(),
        "u,v,length,travel_time\n1,2,100,9\n",
        &["ReadOptions::weight", "`travel_time`"],
    );
    refuses(options().weight("lenght"), "u,v,length\n1,2,100\n", &["`lenght`", "`length`"]);
    refuses(options().weight("length"), "1 2\n", &["`length`"]);
    warns(options(), "u,v,lanes,lengthKm,speed_km_h\n1,2,2,7,50\n", "1>2=7", "`lengthKm`");
    warns(options(), "u,v,toll\n1,2,7\n", "1>2=7", "`toll`");
    warns(options(), "u,v,name\n1,2,High Street\n", "1>2=1", "no weights");
    refuses(options(), "1 2 {}\n2 3 {'weight': 2}\n", &["line 2", "every edge"]);
}

#[test]
fn broken_rows_are_refused_with_their_line() {
    for (row, words) in [
        ("2,3,", "weight is empty"),
        ("2,3", "weight is empty"),
        ("2,3,n/a", "not a number"),
        ("2,3,NaN", "not a number"),
        ("2,3,-1", "negative"),
        ("2,3,-inf", "negative"),
        ("2,3,1,234", "4 columns"),
        (",3,1", "id is empty"),
        ("#N/A,3,1", "missing value"),
        ("Total,3,1", "sum"),
        ("\"2,3,1\n3,4,1", "quote"),
        ("\"2,3,1\n\"3\",4,1", "quote"),
    ] {
        refuses(options(), format!("u,v,weight\r\n\r\n1,2,1\r\n{row}\r\n"), &["line 4", words]);
    }
    refuses(options(), "1 2\n2 3 5\n", &["line 2", "3 columns"]);
    refuses(options().format(Format::Tsv), "1,2,3\n", &["line 1"]);
    warns(options(), "u,v,weight,name\n1,2,3\n", "1>2=3", "fewer columns");
    for empty in ["", "\n \n", "# nothing\n", "u,v,weight\n"] {
        refuses(options(), empty, &["empty"]);
    }
}

#[test]
fn direction_by_row() {
    let file = |first, second| {
        format!("from_node_id,to_node_id,directed,length\n1,2,{first},5\n2,3,{second},6\n")
    };
    reads(options(), file("TRUE", "0"), "1>2=5 2>3=6 3>2=6");
    reads(options(), file("false", "0"), "1-2=5 2-3=6");
    reads(options().undirected(true), file("1", ""), "1-2=5 2-3=6");
    warns(options(), file("", ""), "1>2=5 2>3=6", "ReadOptions::undirected");
    refuses(options(), file("1", "both"), &["line 3", "`both`"]);
    reads(options(), "Source,Target,Type,Id,Weight\n1,2,Undirected,0,5\n", "1-2=5");
    warns(options(), "from,to,direction,weight\n1,2,0,5\n", "1>2=5", "`direction`");
}

#[test]
fn negative_costs_mean_no_arc_only_in_pgrouting() {
    let file =
        "id,source,target,length,cost,reverse_cost\n1,1,2,9,1,2\n2,2,3,8,-1,3\n3,3,4,7,-0.0,-1\n";
    let graph = reads(options().weight("cost"), file, "1>2=1 2>1=2 3>2=3 3>4=0");
    reads(options().weight("length"), file, "1>2=9 2>1=9 3>2=8 3>4=7");
    assert_eq!(read(options().topology_only(true), file).arcs(), graph.arcs());
    refuses(options().weight("length"), file.replace("-1,3", ",3"), &["line 3", "exists"]);
    reads(options().topology_only(true), "u,v,toll,reverse_toll\n1,2,-1,3\n", "2>1=1");
    warns(options(), "id,source,target,cost\n1,1,2,4\n2,2,3,-1\n", "1>2=4", "line 3");
    refuses(options(), "from,to,cost\n1,2,4\n2,3,-1\n", &["line 3", "ReadOptions::skip_negative"]);
    reads(options().skip_negative(true), "from,to,cost\n1,2,4\n2,3,-1\n", "1>2=4");
}

#[test]
fn topology_needs_no_weights() {
    for file in ["u,v,length,time\n2,1,,x\n", "2 1 inf\n", "u,v\n2,1\n", "p sp 2 1\na 2 1\n"] {
        let graph = reads(options().topology_only(true).decimals(3), file, "2>1=1");
        assert_eq!((graph.decimals(), graph.warnings()), (0, &[][..]));
    }
}

#[test]
fn ids_are_kept_and_damaged_ones_reported() {
    let graph =
        read(options(), "4294967297,x,1\n10,007,1\n99999999999999999999,9,1\n70000000,-1,1\n");
    assert_eq!(
        ids(&graph),
        ["9", "10", "70000000", "4294967297", "x", "007", "99999999999999999999", "-1"]
    );
    warns(options(), "1,2.0,5\n2,3.0,6\n", "1>2=5 2>3=6", "`2.0`");
    assert_eq!(reads(options(), "1.0,2.0,5\n", "1.0>2.0=5").ids().index_of("2"), Some(1));
    warns(options(), "1,02,5\n2,3,6\n", "1>02=5 2>3=6", "`2` and `02`");
    warns(options(), "x,Mill,5\nmill,y,6\n", "x>Mill=5 mill>y=6", "`mill` and `Mill`");
    warns(options(), "x,Café,5\nCafe\u{301},y,6\n", "x>Café=5 Cafe\u{301}>y=6", "two vertices");
    warns(options(), "é,mill,5\nｍｉｌｌ,y,6\n", "é>mill=5 ｍｉｌｌ>y=6", "two vertices");
    warns(options(), "1,4.29E+11,5\n", "1>4.29E+11=5", "rounded");
    warns(options(), "1,2,5\n3,x,6\n", "1>2=5 3>x=6", "`x`");
}
