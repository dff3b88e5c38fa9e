//! What travels between a holder and those who call it.
//!
//! Every connection starts with a [greeting]. Owners and clients then make their [calls], and the
//! other servers go on with messages of their own.

mod calls;
mod frame;
mod greeting;
mod line;
mod status;

pub(crate) use calls::{
    Acknowledgement, Ask, Cost, Deadline, Effects, FirstAsk, FollowUp, Handover, Haste, Offer,
    OfferTerms, Reply, Slice,
};
pub(crate) use frame::{Id, LARGE, SMALL, fresh_id, receive, send};
pub(crate) use greeting::{Channel, Edition, Errand, Hello, Purpose, Verdict};
pub(crate) use line::Line;
