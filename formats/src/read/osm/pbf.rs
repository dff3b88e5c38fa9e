//! OpenStreetMap's binary format, block by block.

use std::error::Error;
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use hushpath_roads::{Extract, Member};
use osmpbf::{
    BlobDecode, BlobError, BlobReader, Element, ErrorKind, HeaderBlock, PrimitiveBlock,
    RelMemberType,
};

use crate::{Cause, ReadOptions, limits};

const KNOWN_FEATURES: [&str; 3] = ["OsmSchema-V0.6", "DenseNodes", "LocationsOnWays"];

pub(super) fn read(
    input: impl Read,
    options: &ReadOptions,
    extract: &mut Extract,
) -> Result<(), Cause> {
    // Packed, the file is small beside its nodes. Holding it shows where each block ends.
    let most = options.memory.0.unwrap_or(u64::MAX).min(limits::MAX_UNPACKED_BYTES);
    let mut bytes = Vec::new();
    input.take(most.saturating_add(1)).read_to_end(&mut bytes).map_err(Cause::Io)?;
    options.memory.check(bytes.len() as u64)?;
    limits::UNPACKED.check(bytes.len() as u64)?;

    let mut rest = &bytes[..];
    while !rest.is_empty() {
        let offset = bytes.len() - rest.len();
        let damaged = |error: Box<dyn Error + Send + Sync>| Cause::DamagedBlock {
            offset: offset as u64,
            source: io::Error::new(io::ErrorKind::InvalidData, error),
        };
        let blob = BlobReader::new(&mut rest).next();
        let blob = blob.ok_or_else(|| damaged("it ends within a block's length".into()))?;
        let blob = blob.map_err(|error| damaged(error.into()))?;
        let decoded = blob.decode().map_err(|error| match error.kind() {
            ErrorKind::Blob(BlobError::Empty) => Cause::unsupported(
                "a block that is damaged, or packed with lz4 or zstd,",
                "write the extract anew with `osmium cat IN -o OUT.osm.pbf`",
            ),
            _ => damaged(error.into()),
        });
        match decoded? {
            BlobDecode::OsmHeader(header) => check_features(&header)?,
            BlobDecode::OsmData(block) if offset > 0 => {
                // The decoder panics on a member of a type that the format does not have.
                let added = catch_unwind(AssertUnwindSafe(|| add_block(&block, extract)));
                added.map_err(|_| damaged("an element is malformed".into()))??;
            }
            // Skipping it could drop roads in silence, since a block's type has no checksum.
            _ => return Err(damaged("a block is of an unknown type, or out of place".into())),
        }
    }
    Ok(())
}

fn check_features(header: &HeaderBlock) -> Result<(), Cause> {
    if header.required_features().iter().all(|feature| KNOWN_FEATURES.contains(&&**feature)) {
        return Ok(());
    }
    Err(Cause::unsupported(
        "an extract with history, or with another special feature,",
        "make a plain one, as with `osmium time-filter`",
    ))
}

fn add_block(block: &PrimitiveBlock, extract: &mut Extract) -> Result<(), Cause> {
    let mut tags = Vec::new();
    for element in block.elements() {
        tags.clear();
        match element {
            Element::Node(node) => {
                tags.extend(node.tags());
                extract.add_node(node.id(), [node.lon(), node.lat()], &tags)?;
            }
            Element::DenseNode(node) => {
                tags.extend(node.tags());
                extract.add_node(node.id(), [node.lon(), node.lat()], &tags)?;
            }
            Element::Way(way) => {
                tags.extend(way.tags());
                if extract.add_way(way.id(), way.refs(), &tags)? {
                    // Some files have the nodes' places here, and one off the Earth for a missing node.
                    let places = way.refs().zip(way.node_locations());
                    for (id, place) in places.filter(|(_, place)| place.lat().abs() <= 90.0) {
                        extract.add_node(id, [place.lon(), place.lat()], &[])?;
                    }
                }
            }
            Element::Relation(relation) => {
                tags.extend(relation.tags());
                let members = relation.members().map(|member| {
                    let named = match member.member_type {
                        RelMemberType::Node => Member::Node(member.member_id),
                        RelMemberType::Way => Member::Way(member.member_id),
                        RelMemberType::Relation => Member::Other,
                    };
                    (member.role().unwrap_or_default(), named)
                });
                extract.add_relation(members, &tags);
            }
        }
    }
    Ok(())
}
