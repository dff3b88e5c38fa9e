//! Which records are one arc, and which are two.

use crate::Warning;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Way {
    One,
    Both,
    /// A two-way street, whose other direction may have a record of its own.
    Street,
}

impl Way {
    pub fn both_if(two_way: bool) -> Self {
        if two_way { Self::Both } else { Self::One }
    }
}

/// The column that calls records [two-way streets](Way::Street).
pub(crate) struct StreetColumn {
    pub name: String,
    /// Otherwise each record stays one arc, and a missing opposite is only reported.
    pub is_read: bool,
}

impl StreetColumn {
    /// Makes every street one arc or two. A file has either a row for each street or a row for
    /// each direction, and only the opposite rows tell which.
    pub(super) fn settle(self, arcs: &[(u32, u32)], ways: &mut [Way]) -> Option<Warning> {
        let is_street = |&(&(tail, head), &way): &(&_, &Way)| way == Way::Street && tail != head;
        let mut streets: Vec<(u32, u32)> =
            arcs.iter().zip(&*ways).filter(is_street).map(|(&arc, _)| arc).collect();
        streets.sort_unstable();
        let has_opposite = |&&(tail, head): &&_| streets.binary_search(&(head, tail)).is_ok();
        let paired = streets.iter().filter(has_opposite).count();

        let settled = Way::both_if(self.is_read && 2 * paired <= streets.len());
        for way in ways.iter_mut().filter(|way| **way == Way::Street) {
            *way = settled;
        }
        let column = self.name;
        match (settled, self.is_read) {
            _ if paired == streets.len() => None,
            (Way::Both, _) => Some(Warning::GuessedDirection { column }),
            (_, true) => Some(Warning::UnpairedRows { column }),
            (_, false) => Some(Warning::IgnoredDirection { column }),
        }
    }
}

/// Each record's item, and again as `turn` makes it where the record runs both ways.
pub(super) fn for_each_arc<T>(items: Vec<T>, ways: &[Way], turn: impl Fn(&T) -> T) -> Vec<T> {
    let turned = ways.iter().take(items.len()).filter(|&&way| way == Way::Both).count();
    let mut by_arc = Vec::with_capacity(items.len() + turned);
    for (item, &way) in items.into_iter().zip(ways) {
        let opposite = (way == Way::Both).then(|| turn(&item));
        by_arc.push(item);
        by_arc.extend(opposite);
    }
    by_arc
}
