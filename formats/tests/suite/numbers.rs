//! Decimal marks, rounding and bounds.

use hushpath_formats::{Decimal, DecimalError, DecimalMark, ReadOptions};

use crate::{options, read, reads, refuses, warns};

/// A table of loops with these weights, from line 1.
fn loops(separator: char, weights: &[&str]) -> String {
    weights.iter().map(|weight| format!("1{separator}1{separator}{weight}\n")).collect()
}

fn units(options: ReadOptions, weights: &[&str]) -> (Vec<u64>, u32) {
    let graph = read(options, loops('\t', weights));
    (graph.weights().to_vec(), graph.decimals())
}

#[test]
fn decimals_parse_exactly() {
    let parse = str::parse::<Decimal>;
    for (text, shown) in [
        ("+.50", "0.5"),
        ("-0.0", "0"),
        ("5.", "5"),
        ("12E3", "12000"),
        ("1.5D-2", "0.015"),
        ("9007199254740993", "9007199254740993"),
        ("0.000000000000000000000000000120", "1.2e-28"),
        ("1.000000000000000000000000000000", "1"),
    ] {
        assert_eq!(parse(text).unwrap().to_string(), shown);
    }
    for text in ["", ".", "e5", "1e", "1.2.3", "1,5", "0x10", "inf", "--1"] {
        assert_eq!(parse(text), Err(DecimalError::Malformed), "{text}");
    }
    assert_eq!(parse("-1e-400"), Err(DecimalError::Negative));
    assert_eq!(parse("1e99999999999999999999").unwrap().to_units(0), None);
    assert_eq!(parse("0.49999999999999999999999999").unwrap().to_units(0), Some(0));
    assert!(parse("1.0000000000000000000000001").unwrap() > Decimal::from(1));
}

#[test]
fn the_whole_file_decides_what_a_mark_means() {
    refuses(
        options(),
        loops(';', &["7", "1,234"]),
        &["line 2", "`1,234`", "ReadOptions::decimal_mark"],
    );
    refuses(options(), loops(';', &["1.234"]), &["`1.234`", "ReadOptions::decimal_mark"]);
    refuses(options(), loops(',', &["\"1,234\""]), &["ReadOptions::decimal_mark"]);
    refuses(options(), loops(';', &["1,5", "2.5"]), &["line 2", "one mark"]);
    refuses(options(), loops(';', &["1,23,4"]), &["not a number"]);
    reads(options(), loops(',', &["1.234"]), "1>1=1.234");
    reads(options(), loops(';', &["1,234", "0,125"]), "1>1=1.234 1>1=0.125");
    warns(options(), loops(';', &["1.234", "2,5"]), "1>1=1234 1>1=2.5", "thousands");
    reads(options().decimal_mark(DecimalMark::Point), loops(';', &["1,234"]), "1>1=1234");
    reads(options().decimal_mark(DecimalMark::Comma), loops(';', &["1,234"]), "1>1=1.234");
    reads(options(), loops(' ', &["1,234,567"]), "1>1=1234567");
    for grouped in ["1.234,5", "1,234.5", "1\u{a0}234,5", "1 234.5", "1'234.5"] {
        reads(options(), loops(';', &[grouped]), "1>1=1234.5");
    }
}

#[test]
fn the_default_scale_is_what_the_file_needs() {
    assert_eq!(units(options(), &["3", "2.000", "1e2"]), (vec![3, 2, 100], 0));
    assert_eq!(units(options(), &["3", "0.25"]), (vec![300, 25], 2));
    assert_eq!(units(options(), &["0.30000000000000004", "8.339999999999999"]), (vec![30, 834], 2));
    assert_eq!(units(options(), &["0.1234567", "1"]), (vec![123_457, 1_000_000], 6));
    assert_eq!(
        units(options(), &["1.23456e-9", "2e-9", "0", "1"]),
        (vec![1235, 2000, 0, 10u64.pow(12)], 12)
    );
    assert_eq!(units(options().decimals(1), &["0.25", "4"]), (vec![3, 40], 1));
}

#[test]
fn rounding_gives_one_warning_and_loses_no_arc() {
    let file = loops(',', &["1.26", "0.00001", "2.349", "7"]);
    let words = "3 weights were rounded to 1 decimals, 1 to zero (still arcs); the worst error is 0.049, on line 3";
    warns(options().decimals(1), file, "1>1=1.3 1>1=0 1>1=2.3 1>1=7", words);
    warns(options(), loops(',', &["1e-300", "1", "2"]), "1>1=0 1>1=1 1>1=2", "1e-300");
}

#[test]
fn bounds() {
    let bound = |text: &str| options().max_weight(text.parse().unwrap());
    let file = loops(',', &["11", "12.5", "inf"]);
    assert_eq!(read(options(), &file).max_weight(), 125);
    assert_eq!(read(bound("12.5"), &file).max_weight(), 125);
    assert_eq!(read(bound("1e3"), &file).max_weight(), 10_000);
    refuses(bound("10"), &file, &["line 2", "12.5", "ReadOptions::max_weight"]);
    refuses(bound("1e19"), &file, &["64 bits", "ReadOptions::max_weight"]);
    refuses(options().decimals(19), &file, &["limit", "ReadOptions::decimals"]);
    refuses(options(), loops(',', &["1", "1.8e308"]), &["line 2", "64 bits"]);
    refuses(options(), loops(',', &["18446744073709551615"]), &["64 bits"]);
}
