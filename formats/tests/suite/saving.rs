//! Encodings, line ends, compression and the limits on them.

use std::io::{self, Read};

use hushpath_formats::{Cause, limits};

use crate::{options, read, reads, refuses, warns};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    drain(flate2::read::GzEncoder::new(bytes, flate2::Compression::fast()))
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    drain(liblzma::read::XzEncoder::new(bytes, 0))
}

fn drain(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// Large enough for characters and line ends to straddle the reader's chunks.
#[test]
fn every_way_of_saving_gives_the_same_graph() {
    let rows = (0..70_000).map(|row| format!("Köln{row},€€{},{}\n", row / 3, row % 997));
    let text: String = ["from,to,weight\n".to_owned()].into_iter().chain(rows).collect();
    let clean = read(options(), &text);
    assert_eq!((clean.arcs().len(), clean.vertex_count()), (70_000, 93_334));
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let (start, end) = text.as_bytes().split_at(1001);
    for saved in [
        marked.clone().into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        [gzip(start), gzip(end)].concat(),
        [xz(start), xz(end)].concat(),
    ] {
        let graph = read(options(), saved);
        assert!(
            (graph.ids(), graph.arcs(), graph.weights())
                == (clean.ids(), clean.arcs(), clean.weights())
        );
    }
    refuses(options(), marked + "a,b,c", &["line 70002"]);
}

#[test]
fn a_code_page_is_declared_or_its_guess_reported() {
    warns(
        options(),
        b"a,K\xf6ln,1\nK\xc3\xb6ln,b,2\n",
        "a>Köln=1 Köln>b=2",
        "ReadOptions::encoding",
    );
    let encoding = |label: &str| options().encoding(label.parse().unwrap());
    reads(encoding("cp1251"), b"\xce\xec\xf1\xea,b,1\n", "Омск>b=1");
    refuses(encoding("utf-8"), b"a,b,1\nK\xf6ln,b,1\n", &["line 2", "not valid UTF-8"]);
    let declared = b"<?xml version='1.0' encoding='ISO-8859-2'?><graphml><graph><node id='\xa3'/></graph></graphml>";
    assert_eq!(read(options(), declared).ids().index_of("Ł"), Some(0));
}

#[test]
fn damaged_and_foreign_files_are_named() {
    for (packed, name) in [(gzip(b"1 2 3\n"), "gzip"), (xz(b"1 2 3\n"), "xz")] {
        refuses(options(), &packed[..packed.len() - 4], &[name, "cut short"]);
    }
    refuses(options(), b"PK\x03\x04\x14\0", &["workbook", "CSV"]);
    refuses(options(), b"\x7fELF\x02\x01\0\0\0\0\0\0", &["binary"]);
    refuses(options(), "{\"nodes\": []}", &["JSON"]);
    refuses(options(), "1,2,\x1b[2J\n", &["\\u{1b}[2J"]);
    let error = options().read_path("no/such.csv").unwrap_err();
    assert!(matches!(error.cause(), Cause::Io(_)) && error.to_string().starts_with("no/such.csv"));
}

#[test]
fn an_endless_line_stops_at_the_limit() {
    for start in ["1 2 3\n", "p sp 2 1\n", "<graphml>\n<a b='"] {
        let error = options().read("file", start.as_bytes().chain(io::repeat(b'7'))).unwrap_err();
        assert!(
            matches!(error.cause(), Cause::OverLimit { limit: limits::MAX_LINE_BYTES, .. }),
            "{error}"
        );
        assert_eq!(error.line(), Some(2));
    }
}

#[test]
fn gzip_may_be_padded_but_not_followed_by_other_data() {
    let (first, second) = (gzip(b"4 5 6\n"), gzip(b"5 7 8\n"));
    for padding in [&[0; 1][..], &[0; 300_000], b"\r\n", b"\x1a\x1a"] {
        reads(options(), [&first, padding].concat(), "4>5=6");
        reads(options(), [&first, padding, &second, padding].concat(), "4>5=6 5>7=8");
    }
    refuses(options(), [&first[..], &[0; 9], &second[1..]].concat(), &["gzip", "damaged"]);
}

#[test]
fn the_systems_own_error_is_the_source_of_a_failure_to_read() {
    let error = options().read_path("no/such/file.csv").unwrap_err();
    let source = std::error::Error::source(&error).and_then(|source| source.downcast_ref());
    assert_eq!(source.map(std::io::Error::kind), Some(std::io::ErrorKind::NotFound));
}
