//! Result tables and atomic files.

use std::{fs, io};

use hushpath_formats::{Cell, Fixed, TableFormat, TableWriter, write_atomically};

pub fn table(format: TableFormat, rows: &[[Cell; 2]]) -> String {
    let mut table = TableWriter::new(Vec::new(), format, &["vertex", "distance"]).unwrap();
    rows.iter().for_each(|row| table.row(row).unwrap());
    String::from_utf8(table.finish().unwrap()).unwrap()
}

#[test]
fn cells_in_both_formats() {
    let id = |text| Cell::Id(hushpath_formats::VertexId::from(text));
    let rows = [
        [id("7"), Cell::Number(Fixed::new(1050, 5))],
        [id("-7.5"), Cell::Infinity],
        [id("=A1,\"x\""), Cell::NegativeInfinity],
        [id("-1+1"), Cell::Word("overflow")],
        [id("@home"), Cell::Number(Fixed::new(1200, 2))],
    ];
    assert_eq!(
        table(TableFormat::Csv, &rows),
        "vertex,distance\n7,0.0105\n-7.5,inf\n\"'=A1,\"\"x\"\"\",-inf\n'-1+1,overflow\n'@home,12\n"
    );
    let parse =
        |rows| serde_json::from_str::<serde_json::Value>(&table(TableFormat::Json, rows)).unwrap();
    let expected = serde_json::json!([
        {"vertex": "7", "distance": 0.0105},
        {"vertex": "-7.5", "distance": "inf"},
        {"vertex": "=A1,\"x\"", "distance": "-inf"},
    ]);
    assert_eq!(parse(&rows[..3]), expected);
    assert_eq!(parse(&[]), serde_json::json!([]));
}

#[test]
fn a_row_must_fit_the_header() {
    let mut table = TableWriter::new(io::sink(), TableFormat::Csv, &["a", "b"]).unwrap();
    assert!(table.row(&[Cell::Infinity]).is_err());
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.csv");
    write_atomically(&path, |out| out.write_all(b"old")).unwrap();
    let failed = write_atomically(&path, |out| {
        out.write_all(&[0; 100_000]).and(Err::<(), _>(io::Error::other("stop")))
    });
    assert!(failed.is_err());
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn nobody_else_may_read_a_new_private_file() {
    use std::os::unix::fs::PermissionsExt;

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("speeds.csv");
    hushpath_formats::write_privately(&path, |out| out.write_all(b"1,2,30")).unwrap();
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(fs::read(&path).unwrap(), b"1,2,30");
}

#[cfg(unix)]
#[test]
fn links_permissions_and_open_descriptors_survive() {
    use std::io::{Read, Write};
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file"), folder.path().join("link"));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o600)).unwrap();
    symlink("file", &link).unwrap();
    write_atomically(&link, |out| out.write_all(b"new")).unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o600);

    let mut open = fs::OpenOptions::new().append(true).open(&file).unwrap();
    write_atomically(format!("/dev/fd/{}", open.as_raw_fd()), |out| out.write_all(b"er")).unwrap();
    open.write_all(b"!").unwrap();
    assert_eq!(fs::read(&file).unwrap(), b"newer!");

    let (mut reader, writer) = io::pipe().unwrap();
    write_atomically(format!("/dev/fd/{}", writer.as_raw_fd()), |out| out.write_all(b"piped"))
        .unwrap();
    let mut received = [0; 5];
    reader.read_exact(&mut received).unwrap();
    assert_eq!(&received, b"piped");
}
