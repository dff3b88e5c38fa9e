//! The tracks of a GPX file. Its waypoints and routes are plans, and were not driven.

use super::table::point;
use super::traces::FixCollector;
use super::xml::{Tag, Xml};
use crate::Cause;
use crate::error::{AtLine, Fault};
use crate::input::Text;
use crate::timestamp::seconds;

pub(super) fn read(text: &mut Text, fixes: &mut FixCollector) -> Result<(), Fault> {
    let mut xml = Xml::new(text);
    while let Some(root) = xml.child()? {
        if root.name() != "gpx" {
            let way_out = "export the traces as GPX or as CSV";
            return Err(
                Cause::bad_value("`gpx` as the root element", root.name(), way_out).at(root.line)
            );
        }
        for_each(&mut xml, "trk", |xml, _| {
            let vehicle = fixes.vehicle_count();
            for_each(xml, "trkseg", |xml, _| {
                for_each(xml, "trkpt", |xml, fix| read_fix(xml, fix, vehicle, fixes))
            })
        })?;
    }
    Ok(())
}

/// Has `read` read each child of this name to its end, and passes over the others.
fn for_each(
    xml: &mut Xml,
    name: &str,
    mut read: impl FnMut(&mut Xml, &Tag) -> Result<(), Fault>,
) -> Result<(), Fault> {
    while let Some(child) = xml.child()? {
        if child.name() == name { read(xml, &child)? } else { xml.skip()? }
    }
    Ok(())
}

fn read_fix(
    xml: &mut Xml,
    fix: &Tag,
    vehicle: usize,
    fixes: &mut FixCollector,
) -> Result<(), Fault> {
    let place = point(&fix.required("lon")?, &fix.required("lat")?).at(fix.line)?;
    let mut time = None;
    for_each(xml, "time", |xml, tag| {
        let text = Some(xml.text()?).filter(|text| !text.is_empty());
        time = text.as_deref().map(seconds).transpose().at(tag.line)?;
        Ok(())
    })?;
    match time {
        Some(time) => fixes.add(fix.line, vehicle, time, place).at(fix.line)?,
        None => fixes.leave_out(fix.line),
    }
    Ok(())
}
