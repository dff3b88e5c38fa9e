//! Tells a table with a header from OSRM's traffic file.

use super::super::sheet::Sheet;
use super::super::sides::node_columns;
use super::cells::node;
use crate::ReadOptions;
use crate::collect::is_number;
use crate::error::{AtLine, Fault};
use crate::input::{Text, trim};
use crate::read::columns::Columns;
use crate::read::syntax::is_remark;
use crate::read::table::layout::names_ends;
use crate::read::table::row::{Row, Separator};

/// `None` if the file has no rows.
pub(super) fn find_sheet(text: &Text, options: &ReadOptions) -> Result<Option<Sheet>, Fault> {
    let is_header = |row: &Row| {
        let has_sides =
            || !row.cells().any(is_number) && node_columns(&Columns::new(row.cells())).is_some();
        names_ends(row, options) || has_sides()
    };
    let first_row = first_row(text);
    // A comment at the end of one of OSRM's rows may well say "from" and "to".
    let is_above_data = |sheet: &Sheet| {
        first_row.is_none_or(|(line, content)| sheet.line <= line || !is_traffic_row(content))
    };
    if let Some(sheet) = Sheet::named(text, options, is_header).filter(is_above_data) {
        return Ok(Some(sheet));
    }
    let Some((line, content)) = first_row else {
        // A megabyte of comments may still have rows after it.
        return Ok((!text.is_all_previewed()).then(|| Sheet::bare(1, 3, Separator::Byte(b','))));
    };
    let separator = separator_in(content);
    let mut first = Row::default();
    first.feed(content, separator).at(line)?;
    let is_name = |cell: &str| cell.is_empty() || cell.starts_with(char::is_alphabetic);
    let is_data = options.header.map_or(!first.cells().take(2).any(is_name), |has| !has);
    let bare = Sheet::bare(line, first.len().max(3), separator);
    Ok(Some(if is_data { bare } else { Sheet::unnamed(text, options)?.unwrap_or(bare) }))
}

/// The first line that is neither empty nor a comment.
pub(super) fn first_row<'t>(text: &'t Text) -> Option<(u64, &'t str)> {
    text.preview().find(|(_, content)| {
        let bare = trim(content).trim_matches([',', ';']);
        !bare.is_empty() && !is_remark(bare) && !bare.starts_with("sep=")
    })
}

pub(super) fn is_traffic_row(content: &str) -> bool {
    let mut row = Row::default();
    row.feed(content, separator_in(content)).is_ok()
        && row.len() > 2
        && row.cells().take(2).all(|cell| node(cell).is_ok())
}

/// The first mark that follows a cell. Later ones may be decimal commas, or part of a comment.
fn separator_in(line: &str) -> Separator {
    let mark = line.bytes().find(|byte| b",;\t|".contains(byte));
    let is_spaced = |mark| {
        line.split(char::from(mark)).next().is_some_and(|cell| {
            cell.split_whitespace().filter(|word| word.parse::<i64>().is_ok()).count() > 1
        })
    };
    mark.filter(|&mark| !is_spaced(mark)).map_or(Separator::Blanks, Separator::Byte)
}
