//! Replicated shares on their way into or out of the black box.

use super::{NEXT, OWN, components_of};
use crate::interface::word::low_mask;
use crate::link::Role;
use crate::{Abort, Error, Parcel};

/// The first byte of a plain parcel is never this, so neither kind is taken for the other.
const MARK: u8 = b'R';
const FORMAT_VERSION: u8 = 1;

/// An [`ActiveParty`](crate::ActiveParty)'s shares of a batch. Alone, it is uniformly random.
#[derive(Clone, Debug)]
pub struct ReplicatedParcel {
    role: Role,
    /// Of the same length and width.
    pub(super) components: [Parcel; 2],
}

impl ReplicatedParcel {
    /// Shares `values` with fresh randomness, for the parties in the order of their numbers.
    ///
    /// # Errors
    /// If the system refuses randomness.
    pub fn split(values: &[u64]) -> Result<[ReplicatedParcel; 3], Error> {
        let [first, rest, _] = Parcel::split(values)?;
        let [second, third, _] = Parcel::split(rest.words())?;
        let all = [first, second, third];
        let parcel =
            |role| ReplicatedParcel::new(role, components_of(role).map(|nth| all[nth].clone()));
        Ok(Role::ALL.map(parcel))
    }

    /// The values that the three parties' parcels stand for, once the two copies of each component
    /// are compared. List the parcels by whom they came from, in the order of the parties' numbers.
    ///
    /// # Errors
    /// [`Error::Aborted`] if the parcels do not match.
    pub fn join(parcels: &[ReplicatedParcel; 3]) -> Result<Vec<u64>, Error> {
        for (parcel, role) in parcels.iter().zip(Role::ALL) {
            let copy = &parcel.components[NEXT];
            let original = &parcels[components_of(role)[NEXT]].components[OWN];
            let agrees = copy.bits() == original.bits() && copy.words() == original.words();
            if parcel.role != role || !agrees {
                return Err(Abort::Results.into());
            }
        }
        let [first, second] = &parcels[0].components;
        let mut values = Parcel::join(first, second)?;
        for (value, third) in values.iter_mut().zip(parcels[2].components[OWN].words()) {
            *value = value.wrapping_add(*third) & low_mask(first.bits());
        }
        Ok(values)
    }

    /// This party's shares of other words, as [`Parcel::rearranged`] makes them. Where there is no
    /// pick, the word is the public `filler`.
    ///
    /// # Errors
    /// If a place is past the end.
    pub fn rearranged(&self, picks: &[Option<(usize, u64)>], filler: u64) -> Result<Self, Error> {
        let [own, next] = [OWN, NEXT].map(|nth| {
            let is_first = components_of(self.role)[nth] == 0;
            self.components[nth].rearranged(picks, if is_first { filler } else { 0 })
        });
        Ok(ReplicatedParcel::new(self.role, [own?, next?]))
    }

    /// The party that it is for.
    pub fn role(&self) -> Role {
        self.role
    }

    /// The component with that party's number, and the next one.
    pub fn components(&self) -> &[Parcel; 2] {
        &self.components
    }

    /// The number of words shared.
    pub fn len(&self) -> usize {
        self.components[OWN].len()
    }

    /// Whether no words are shared.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The stored form: the letter `R`, a version byte, the party's number, and then its own and
    /// the next component, each in the form of [`Parcel::to_bytes`].
    pub fn to_bytes(&self) -> Vec<u8> {
        let [own, next] = self.components.each_ref().map(Parcel::to_bytes);
        [vec![MARK, FORMAT_VERSION, self.role.index() as u8], own, next].concat()
    }

    /// Reads the stored form of a parcel of exactly `len` words.
    ///
    /// # Errors
    /// If the bytes are damaged, of another version, or of another number of words.
    pub fn from_bytes(bytes: &[u8], len: usize) -> Result<ReplicatedParcel, Error> {
        let [MARK, FORMAT_VERSION, party @ 0..3, ref body @ ..] = *bytes else {
            return Err(Error::Parcel);
        };
        let (own, next) = body.split_at(body.len() / 2);
        let own = Parcel::from_bytes(own, len)?;
        let next = Parcel::from_bytes(next, len)?;
        if own.bits() != next.bits() || own.bits() == 0 {
            return Err(Error::Parcel);
        }
        Ok(ReplicatedParcel::new(Role::ALL[usize::from(party)], [own, next]))
    }

    pub(super) fn new(role: Role, components: [Parcel; 2]) -> Self {
        ReplicatedParcel { role, components }
    }

    /// One parcel after another, in the narrowest of their rings.
    pub(crate) fn concat(parcels: &[ReplicatedParcel]) -> Result<Self, Error> {
        let role = parcels.first().ok_or(Error::Parcel)?.role;
        if parcels.iter().any(|parcel| parcel.role != role) {
            return Err(Error::Parcel);
        }
        let bits = parcels.iter().map(|parcel| parcel.components[OWN].bits()).fold(64, u32::min);
        let components = [OWN, NEXT].map(|nth| {
            let words = parcels.iter().flat_map(|parcel| parcel.components[nth].words());
            Parcel::new(bits, words.copied())
        });
        Ok(ReplicatedParcel::new(role, components))
    }

    /// The words of both components, if they are for this party and good in a ring of `bits`.
    pub(super) fn components_for(&self, role: Role, bits: u32) -> Result<[&[u64]; 2], Error> {
        if self.role != role || self.components[OWN].bits() < bits {
            return Err(Error::Parcel);
        }
        Ok(self.components.each_ref().map(Parcel::words))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Party 2's components 0x234 and 0xfff of one word of 12 bits.
    const VERSION_1: &[u8] =
        b"R\x01\x02\x01\x0c\x01\0\0\0\0\0\0\0\x34\x02\x01\x0c\x01\0\0\0\0\0\0\0\xff\x0f";

    fn parcel(role: Role, bits: u32, components: [u64; 2]) -> ReplicatedParcel {
        ReplicatedParcel::new(role, components.map(|word| Parcel::new(bits, [word])))
    }

    #[test]
    fn version_1_opens_and_is_written_unchanged() {
        let stored = ReplicatedParcel::from_bytes(VERSION_1, 1).unwrap();
        assert_eq!(stored.to_bytes(), VERSION_1);
        let first = parcel(Role::FirstHolder, 12, [0xfff, 3]);
        let second = parcel(Role::SecondHolder, 12, [3, 0x234]);
        assert_eq!(ReplicatedParcel::join(&[first, second, stored]).unwrap(), [0x236]);
    }

    #[test]
    fn damaged_bytes_and_plain_parcels_are_refused() {
        let refused = |bytes: &[u8]| ReplicatedParcel::from_bytes(bytes, 1).is_err();
        assert!((0..VERSION_1.len()).all(|cut| refused(&VERSION_1[..cut])));
        assert!(refused(&[VERSION_1, &[0]].concat()));
        for (at, byte) in [(0, 1), (1, 2), (2, 3), (4, 11), (5, 2)] {
            let mut bytes = VERSION_1.to_vec();
            bytes[at] = byte;
            assert!(refused(&bytes), "byte {at}");
        }
        let blank = Parcel::blank(1).to_bytes();
        assert!(refused(&[&VERSION_1[..3], &blank, &blank].concat()));
        assert!(refused(&Parcel::split(&[1]).unwrap()[0].to_bytes()));
        assert!(Parcel::from_bytes(VERSION_1, 1).is_err());
    }

    #[test]
    fn rearranged_and_concatenated_parcels_stand_for_the_same_done_to_the_words() {
        let [first, second] = [&[5, 6][..], &[7]].map(ReplicatedParcel::split);
        let [first, second] = [first.unwrap(), second.unwrap()];
        let picks = [Some((2, 10)), None, Some((0, 1))];
        let moved = [0, 1, 2].map(|party| {
            let both = ReplicatedParcel::concat(&[first[party].clone(), second[party].clone()]);
            both.unwrap().rearranged(&picks, 9).unwrap()
        });
        assert_eq!(ReplicatedParcel::join(&moved).unwrap(), [70, 9, 5]);
        assert!(ReplicatedParcel::concat(&first).is_err());
    }

    #[test]
    fn a_receiver_refuses_any_parcel_that_differs_from_the_other_two() {
        for cheater in Role::ALL {
            let other = cheater.others()[0];
            let empty = ReplicatedParcel::new(cheater, [(); 2].map(|()| Parcel::new(8, [])));
            let wrong = [[6, 5], [5, 6], [6, 4]].map(|words| parcel(cheater, 8, words));
            let misshapen = [parcel(cheater, 3, [5, 5]), parcel(other, 8, [5, 5]), empty];
            for forged in wrong.into_iter().chain(misshapen) {
                let mut parcels = Role::ALL.map(|role| parcel(role, 8, [5, 5]));
                assert_eq!(ReplicatedParcel::join(&parcels).unwrap(), [15]);
                parcels[cheater.index()] = forged;
                let refusal = ReplicatedParcel::join(&parcels);
                assert!(matches!(refusal, Err(Error::Aborted { cause: Abort::Results })));
            }
        }
    }
}
