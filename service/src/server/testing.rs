//! A holder for the tests of single rules.

use std::sync::Arc;

use hushpath_formats::ReadOptions;
use hushpath_semiring::WeightFormat;
use tempfile::TempDir;

use super::holding::Holding;
use super::node::ServerNode;
use super::offers::Accepted;
use crate::coverage::Coverage;
use crate::wire::{Handover, Offer, OfferTerms};
use crate::{Config, Identity, OwnerTerms, Plan, Rules, Security, parcels};

/// Party 1 of an active plan of one arc, with its state folder. No other server has met it.
pub(super) fn lone_follower() -> (Holding, TempDir) {
    let keys = [(); 4].map(|()| Identity::generate().unwrap());
    let [first, second, third, owner] = keys.each_ref().map(Identity::certificate);
    let config = Config::of_three_holders(["127.0.0.1:0"; 3], [first, second, third]).unwrap();
    let config = config.with_owner("north", owner, OwnerTerms::new()).unwrap();
    let map = ReadOptions::new().read_arcs([(1, 2, 1)]).unwrap();
    let rules = Rules::new(WeightFormat::up_to(9)).security(Security::Active);
    let node = ServerNode::new(config, Plan::new(&map, rules).unwrap(), keys[1].clone(), None);
    let folder = tempfile::tempdir().unwrap();
    (Holding::open(Arc::new(node.unwrap()), folder.path(), None).unwrap(), folder)
}

/// An offer of its one owner.
pub(super) fn accept(holding: &Holding, id: u8, terms: OfferTerms) -> Accepted {
    let shares = parcels::split(holding.node.protocol(), &[5]).unwrap().remove(1);
    let offer = Offer { id: [id; 16], coverage: Coverage::all(1), shares };
    let owner = Arc::new(holding.node.config().members[3].clone());
    holding.accept(&owner, Handover::Offer(offer, terms)).unwrap()
}
