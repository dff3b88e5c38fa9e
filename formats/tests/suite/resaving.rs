//! Every reader on the same file in another encoding, separator, letter case and line ending.

use crate::{describe, options};

/// Files with `~` for a separator, the separators that each may have, and the arcs that it holds.
pub const FILES: [(&str, &[&str], &str); 14] = [
    ("c größe\np~sp~3~2\na~1~2~3\na~2~3~4.5\n", BLANKS, "1>2=3 2>3=4.5"),
    ("c größe\np~tw~3~2\n1~2\n2~3\n", BLANKS, "1-2=1 2-3=1"),
    ("<Number of Nodes> 2\ninit~term~fftt~;\n1~2~3.5~;\n", BLANKS, "1>2=3.5"),
    ("%%MatrixMarket matrix coordinate real symmetric\n2~2~1\n2~1~1e3\n", BLANKS, "2-1=1000"),
    (
        "<graphml>\n<key~id='w'~for='edge'~attr.name='weight'/>\n<graph~edgedefault='undirected'>\n\
         <node~id='ä'/><edge~source='ä'~target='ä'><data~key='w'>2</data></edge></graph></graphml>\n",
        BLANKS,
        "ä-ä=2",
    ),
    (
        "graph~[\ndirected~1\nnode~[~id~1~label~\"ä\"~]\nedge~[~source~1~target~1~weight~2~]\n]\n",
        BLANKS,
        "1>1=2",
    ),
    ("from~to~is_oneway~minutes\nä~b~false~2\nb~c~true~3\n", ANY, "ä>b=2 b>ä=2 b>c=3"),
    ("a_node~b_node~direction~time_ab~time_ba\n1~2~0~3~4\n2~3~-1~0~5\n", ANY, "1>2=3 2>1=4 3>2=5"),
    ("u~v~oneway~length~from~to\n1~2~true~3~2~1\n", ANY, "2>1=3"),
    ("\"from\"~\"to\"~\"weight\"\n\"1\"~7~1e+05~2\n", ANY, "7>100000=2"),
    ("3~2\n1~2~5\n2~3~6\n", ANY, "1>2=5 2>3=6"),
    ("name~ä~b\nä~0~2\nb~3.5~0\n", ANY, "ä>b=2 b>ä=3.5"),
    ("ä~b~{'weight': 2}\n", ANY, "ä>b=2"),
    ("#make.py\n# GMT Monday\nä~b~c\nb\n", ANY, "ä>b=1 ä>c=1"),
];
const BLANKS: &[&str] = &[" ", "\t", "   "];
const ANY: &[&str] = &[" ", "\t", ",", ";", "|", ", "];

fn encodings(text: &str) -> [Vec<u8>; 5] {
    let marked = format!("\u{feff}{text}");
    [
        text.into(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        marked.into(),
    ]
}

#[test]
fn each_way_of_saving_gives_the_same_arcs() {
    for (file, separators, arcs) in FILES {
        for separator in separators {
            for end in ["\n", "\r\n", "\r"] {
                let text = file.replace('~', separator).replace('\n', end);
                let cases = [text.to_lowercase(), text.to_uppercase(), text];
                for saved in cases.iter().flat_map(|text| encodings(text)) {
                    let graph =
                        options().read("file", &saved[..]).map_err(|error| error.to_string());
                    let found = graph.map(|graph| describe(&graph).to_lowercase());
                    assert_eq!(found.as_deref(), Ok(arcs), "{:?}", String::from_utf8_lossy(&saved));
                }
            }
        }
    }
}

#[test]
fn xml_counts_its_lines_whichever_way_they_end() {
    for end in ["\n", "\r\n", "\r"] {
        let file = ["<graphml>", "<graph>", "<hyperedge/>"].join(end);
        assert_eq!(options().read("file", file.as_bytes()).unwrap_err().line(), Some(3));
    }
}
