//! OpenStreetMap's XML, as its API, Overpass and editors write it.

use std::str::FromStr;

use hushpath_roads::{Extract, Member};

use crate::error::{AtLine, Fault};
use crate::input::Text;
use crate::read::syntax::malformed;
use crate::read::xml::{Tag, Xml};
use crate::{Cause, Format};

/// What a node, a way or a relation holds.
#[derive(Default)]
struct Children {
    tags: Vec<(String, String)>,
    /// Each with its place, where Overpass has put that into the way.
    nodes: Vec<(i64, Option<[f64; 2]>)>,
    members: Vec<(String, Member)>,
}

pub(super) fn read(text: &mut Text, extract: &mut Extract) -> Result<(), Fault> {
    let mut xml = Xml::new(text);
    while let Some(root) = xml.child()? {
        if root.name() != "osm" {
            let found = (root.line, root.name());
            return Err(malformed(Format::Osm, "`osm` as the root element", found));
        }
        while let Some(element) = xml.child()? {
            match element.name() {
                "node" | "way" | "relation" if !is_deleted(&element)? => {
                    add(&element, read_children(&mut xml)?, extract)?;
                }
                "way" => {
                    // No road, but an earlier version of it must not pass for one.
                    add(&element, Children::default(), extract)?;
                    xml.skip()?;
                }
                "remark" => refuse_failed_download(&xml.text()?, element.line)?,
                _ => xml.skip()?,
            }
        }
    }
    Ok(())
}

fn is_deleted(element: &Tag) -> Result<bool, Fault> {
    Ok(element.attribute("action")?.is_some_and(|action| action == "delete")
        || element.attribute("visible")?.is_some_and(|visible| visible == "false"))
}

/// Overpass ends its output in good form when it runs out of time, and says so only here.
fn refuse_failed_download(remark: &str, line: u64) -> Result<(), Fault> {
    if !remark.contains("error") {
        return Ok(());
    }
    let what = "a download that Overpass broke off";
    Err(Cause::unsupported(what, "ask again, for a smaller area").at(line))
}

fn read_children(xml: &mut Xml) -> Result<Children, Fault> {
    let mut children = Children::default();
    while let Some(child) = xml.child()? {
        match child.name() {
            "tag" => children.tags.push((child.required("k")?, child.required("v")?)),
            "nd" => children.nodes.push((number(&child, "ref")?, place(&child)?)),
            "member" => {
                let member = match &*child.required("type")? {
                    "node" => Member::Node(number(&child, "ref")?),
                    "way" => Member::Way(number(&child, "ref")?),
                    _ => Member::Other,
                };
                children.members.push((child.attribute("role")?.unwrap_or_default(), member));
            }
            _ => {}
        }
        xml.skip()?;
    }
    Ok(children)
}

fn add(element: &Tag, children: Children, extract: &mut Extract) -> Result<(), Fault> {
    let tags: Vec<_> = children.tags.iter().map(|(key, value)| (&**key, &**value)).collect();
    let id = number(element, "id")?;
    match element.name() {
        "node" => {
            let place = [number(element, "lon")?, number(element, "lat")?];
            extract.add_node(id, place, &tags).at(element.line)?;
        }
        "way" => {
            extract.add_way(id, children.nodes.iter().map(|&(id, _)| id), &tags).at(element.line)?;
            for (id, place) in children.nodes {
                if let Some(place) = place {
                    extract.add_node(id, place, &[]).at(element.line)?;
                }
            }
        }
        _ => {
            let members = children.members.iter().map(|(role, member)| (&**role, *member));
            extract.add_relation(members, &tags);
        }
    }
    Ok(())
}

fn place(element: &Tag) -> Result<Option<[f64; 2]>, Fault> {
    if element.attribute("lon")?.is_none() {
        return Ok(None);
    }
    Ok(Some([number(element, "lon")?, number(element, "lat")?]))
}

fn number<T: FromStr>(element: &Tag, attribute: &str) -> Result<T, Fault> {
    let value = element.required(attribute)?;
    value.parse().map_err(|_| malformed(Format::Osm, "a number", (element.line, &value)))
}
