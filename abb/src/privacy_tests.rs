//! What a curious party sees, and proof that these tests notice a spoilt mask.
//!
//! A holder knows its own key and shares, so uniformity must hold given those. The tests set both
//! to zero for the observer: whatever is still random then comes from its peer's key alone.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use crate::lanes::{Lane, transpose, unpack};
use crate::link::{Link, LinkError, MemoryLink, Role};
use crate::party::CHUNK;
use crate::{BlackBox, Blank, Dealer, Gateway, Holder, Network, Permutation, Settings, Share};

/// Honest randomness fails one of the million or so checks here about once in 10^8 runs.
const SIGMAS: f64 = 7.8;
/// Each holder is the corrected one twice, and draws its dealt shares twice.
const REPEATS: usize = 4;
const TEST_BITS: u32 = 12;

/// Damage to every stream of a key.
#[derive(Clone)]
pub(crate) enum InsecureFault {
    ZeroAll,
    /// Spoils one draw of each stream, and says that it did.
    Draw {
        after: usize,
        how: Damage,
        hit: Arc<AtomicBool>,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Damage {
    Zero,
    /// Each stream gets the same random bytes.
    Reuse,
}

impl InsecureFault {
    pub(crate) fn spoil(&mut self, drawn: &mut [u8]) {
        let InsecureFault::Draw { after, how, hit } = self else { return drawn.fill(0) };
        if *after == 0 {
            hit.store(true, Ordering::Relaxed);
            match how {
                Damage::Zero => drawn.fill(0),
                Damage::Reuse => crate::keystream::Key::new(&[9; 16].into()).stream().fill(drawn),
            }
        }
        *after = after.wrapping_sub(1);
    }
}

#[derive(Clone, Copy, Debug)]
enum Operation {
    Min,
    Sign,
    Keep,
    Multiply,
    Permute,
    UnitVectors,
}

const OPERATIONS: [Operation; 6] = [
    Operation::Min,
    Operation::Sign,
    Operation::Keep,
    Operation::Multiply,
    Operation::Permute,
    Operation::UnitVectors,
];

impl Operation {
    fn test_bits(self, settings: &Settings) -> Option<u32> {
        match self {
            Operation::Min => Some(settings.bits),
            Operation::Sign | Operation::Keep => Some(TEST_BITS),
            _ => None,
        }
    }

    fn run<B: BlackBox>(self, abb: &mut B, secrets: &[B::Word]) {
        for _ in 0..REPEATS {
            let (mut left, right) = (secrets[..CHUNK].to_vec(), &secrets[CHUNK..]);
            match self {
                Operation::Min => abb.min(&mut left, right),
                Operation::Sign => abb.is_negative(right, TEST_BITS).map(drop),
                Operation::Keep => abb.keep_if_negative(right, TEST_BITS, &mut left),
                Operation::Multiply => abb.multiply(&mut left, right),
                // Leaving all in place is the permutation that hides a bad mask the least.
                Operation::Permute => abb.permute(&Permutation::unknown(CHUNK).unwrap(), &mut left),
                Operation::UnitVectors => abb.unit_vectors(&left[..64], 64).map(drop),
            }
            .unwrap();
        }
    }
}

/// Every message of a run: sender, receiver and bytes.
type Transcript = Vec<(Role, Role, Vec<u8>)>;

struct Tapped(Role, MemoryLink, Arc<Mutex<Transcript>>);

impl Link for Tapped {
    fn send(&mut self, to: Role, round: u32, message: &[u8]) -> Result<(), LinkError> {
        self.2.lock().unwrap().push((self.0, to, message.to_vec()));
        self.1.send(to, round, message)
    }

    fn receive(&mut self, from: Role, message: &mut [u8]) -> Result<u32, LinkError> {
        assert_ne!(self.0, Role::Dealer, "the dealer asked for a message");
        self.1.receive(from, message)
    }
}

/// Runs both holders and the dealer, with a fault on each holder's key if one is given.
fn session<T: Send>(
    settings: &Settings,
    faults: [Option<InsecureFault>; 2],
    hold: impl Fn(usize, &mut Holder) -> T + Sync,
    deal: impl FnOnce(&mut Dealer),
) -> ([T; 2], Transcript) {
    let transcript = Arc::new(Mutex::new(Vec::new()));
    let mut roles = Role::ALL.into_iter();
    let [first, second, third] = MemoryLink::triple(Network::default())
        .map(|link| Tapped(roles.next().unwrap(), link, transcript.clone()));
    let results = std::thread::scope(|scope| {
        let (hold, faults) = (&hold, &faults);
        let holders = [(0, first), (1, second)].map(|(index, link)| {
            scope.spawn(move || {
                let mut holder =
                    [Holder::first, Holder::second][index](link, settings.clone()).unwrap();
                holder.dealer_key.fault = faults[index].clone();
                hold(index, &mut holder)
            })
        });
        let mut dealer = Dealer::new(third, settings.clone()).unwrap();
        dealer.keys.iter_mut().zip(faults).for_each(|(key, fault)| key.fault = fault.clone());
        deal(&mut dealer);
        holders.map(|holder| holder.join().unwrap())
    });
    (results, std::mem::take(&mut transcript.lock().unwrap()))
}

fn observe(
    settings: &Settings,
    operation: Operation,
    secrets: &[u64],
    observer: usize,
    fault: Option<InsecureFault>,
) -> Transcript {
    let mut faults = [Some(InsecureFault::ZeroAll), fault];
    faults.rotate_left(observer);
    let hold = |index, holder: &mut Holder| {
        let shares: Vec<_> = secrets
            .iter()
            .map(|&secret| Share(if index == observer { 0 } else { secret }))
            .collect();
        operation.run(holder, &shares);
    };
    session(settings, faults, hold, |dealer| operation.run(dealer, &[Blank; 2 * CHUNK])).1
}

/// The messages on one link after the keys.
fn messages(transcript: &Transcript, from: Role, to: Role) -> Vec<Vec<u8>> {
    let on_link = transcript.iter().filter(|message| (message.0, message.1) == (from, to));
    on_link.skip(1).map(|message| message.2.clone()).collect()
}

fn xor(a: &[u8], b: &[u8]) -> Vec<u8> {
    a.iter().zip(b).map(|(a, b)| a ^ b).collect()
}

/// Counts the ones in each kilobyte, which is a plane, and at each place within a word.
fn looks_uniform(bytes: &[u8]) -> bool {
    let fair = |ones: u32, bits: usize| {
        (2.0 * f64::from(ones) - bits as f64).abs() <= SIGMAS * (bits as f64).sqrt()
    };
    let words = || bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
    bytes
        .chunks(1024)
        .all(|plane| fair(plane.iter().map(|byte| byte.count_ones()).sum(), 8 * plane.len()))
        && (0..32).all(|place| fair(words().map(|word| word >> place & 1).sum(), bytes.len() / 4))
}

/// The highest plane of the first words in a message.
fn top_bits<L: Lane>(message: &[u8], bits: usize) -> Vec<u8> {
    let (mut packed, mut rows) = (vec![L::zero(); CHUNK], vec![L::zero(); CHUNK]);
    let len = bits * CHUNK / 8;
    bytemuck::cast_slice_mut(&mut packed)[..len].copy_from_slice(&message[..len]);
    unpack(&packed, bits, &mut rows, |_, word| word);
    transpose(&mut rows);
    bytemuck::cast_slice(&rows)[len - CHUNK / 8..len].to_vec()
}

/// Each message received, each opened value, and each difference of two must look uniform.
fn view_is_uniform(
    transcript: &Transcript,
    settings: &Settings,
    operation: Operation,
    observer: usize,
) -> bool {
    let (me, peer) = (Role::ALL[observer], Role::ALL[1 - observer]);
    let (heard, said) = (messages(transcript, peer, me), messages(transcript, me, peer));
    let dealt = messages(transcript, Role::Dealer, me);
    // A permutation opens nothing: what is heard meets the dealer's correction instead.
    let partners = if let Operation::Permute = operation { &dealt } else { &said };
    let mut view: Vec<_> =
        heard.iter().zip(partners).map(|(heard, partner)| xor(heard, partner)).collect();
    // The masked sign must also be independent of the top bit of the masked test.
    if let Some(bits) = operation.test_bits(settings) {
        let top = if settings.bits <= 32 { top_bits::<u32> } else { top_bits::<u64> };
        let borrow =
            |rounds: &[Vec<u8>]| xor(&top(&rounds[0], bits as usize), &rounds[rounds.len() - 1]);
        view.extend(view.chunks(view.len() / REPEATS).map(borrow).collect::<Vec<_>>());
    }
    if let Operation::Permute = operation {
        view.extend(heard.clone());
    }
    view.extend(dealt);
    let differs = |(nth, a): (usize, &Vec<u8>)| {
        let alike = view[..nth].iter().rev().filter(|b| a.len() == b.len());
        alike.take(40).all(|b| looks_uniform(&xor(a, b)))
    };
    heard.iter().chain(&view).all(|message| looks_uniform(message))
        && view.iter().enumerate().all(differs)
}

/// The shape of the fewest bytes and that of the fewest rounds, in narrow and in wide lanes.
fn all_settings() -> [Settings; 3] {
    [Settings::new(32), Settings::new(21).network(Network::HBHL), Settings::new(45)]
}

fn weightings() -> [Vec<u64>; 3] {
    [vec![0; 2 * CHUNK], vec![5; 2 * CHUNK], (0..2 * CHUNK as u64).map(|i| i * i % 251).collect()]
}

#[test]
fn each_holder_sees_uniform_messages_of_fixed_sizes_and_the_dealer_sees_none() {
    for (settings, operation) in
        all_settings().iter().flat_map(|settings| OPERATIONS.map(|operation| (settings, operation)))
    {
        for observer in 0..2 {
            let sizes = weightings().map(|secrets| {
                let transcript = observe(settings, operation, &secrets, observer, None);
                assert!(
                    view_is_uniform(&transcript, settings, operation, observer),
                    "{operation:?} with {settings:?}"
                );
                assert!(transcript.iter().all(|message| message.1 != Role::Dealer));
                let mut sizes: Vec<_> =
                    transcript.iter().map(|(from, to, bytes)| (*from, *to, bytes.len())).collect();
                sizes.sort_by_key(|&(from, to, _)| (from, to));
                sizes
            });
            assert!(sizes[0] == sizes[1] && sizes[0] == sizes[2]);
        }
    }
}

#[test]
fn the_padding_of_a_short_batch_is_masked_too() {
    fn lone_minima<B: BlackBox>(abb: &mut B) {
        // The wide batch leaves stale words in every buffer.
        let secrets = [abb.constant(5); CHUNK];
        abb.min(&mut secrets.to_vec(), &secrets).unwrap();
        (0..512).for_each(|_| abb.min(&mut [secrets[0]], &secrets[..1]).unwrap());
    }
    let faults = [Some(InsecureFault::ZeroAll), None];
    let (_, transcript) =
        session(&Settings::new(20), faults, |_, holder| lone_minima(holder), lone_minima);
    for from in [Role::SecondHolder, Role::Dealer] {
        assert!(looks_uniform(&messages(&transcript, from, Role::FirstHolder).concat()));
    }
}

#[test]
fn zeroing_or_reusing_any_one_mask_is_noticed() {
    let (settings, secrets) = (Settings::new(32), vec![0; 2 * CHUNK]);
    for (operation, how) in OPERATIONS
        .into_iter()
        .flat_map(|operation| [(operation, Damage::Zero), (operation, Damage::Reuse)])
    {
        for after in 0..20 {
            let (observer, hit) = (after % 2, Arc::new(AtomicBool::new(false)));
            let fault = InsecureFault::Draw { after, how, hit: hit.clone() };
            let transcript = observe(&settings, operation, &secrets, observer, Some(fault));
            let spoilt = hit.load(Ordering::Relaxed);
            assert!(spoilt || after >= 2 || matches!(operation, Operation::UnitVectors));
            assert_eq!(
                view_is_uniform(&transcript, &settings, operation, observer),
                !spoilt,
                "{how:?} on draw {after} of {operation:?}"
            );
        }
    }
}

#[test]
fn result_shares_are_fresh_each_time() {
    let open_twice = |fault: Option<InsecureFault>| {
        let hold = |_, holder: &mut Holder| {
            holder.pair_key.fault = fault.clone();
            [(); 2].map(|()| holder.open(&[Share::default(); CHUNK]).to_bytes().split_off(10))
        };
        let (parcels, _) = session(&Settings::new(32), [None, None], hold, |_| {});
        parcels.iter().all(|[a, b]| looks_uniform(a) && looks_uniform(&xor(a, b)))
    };
    assert!(open_twice(None));
    for how in [Damage::Zero, Damage::Reuse] {
        assert!(!open_twice(Some(InsecureFault::Draw { after: 0, how, hit: Arc::default() })));
    }
}

#[test]
fn the_destinations_that_a_holder_sees_are_uniform_given_its_own_step() {
    fn prepare<B: BlackBox>(abb: &mut B) -> Vec<Permutation> {
        let in_place = [0, 1, 2].map(|position| abb.constant(position));
        (0..1200).map(|_| abb.prepare_permutation(&in_place).unwrap()).collect()
    }
    let (seen, _) = session(
        &Settings::new(8),
        [None, None],
        |_, holder| prepare(holder),
        |dealer| drop(prepare(dealer)),
    );
    for (holder, permutations) in seen.iter().enumerate() {
        let mut counts = std::collections::HashMap::new();
        for permutation in permutations {
            *counts.entry((permutation.steps[holder].0[0], &permutation.last.0)).or_insert(0) += 1;
        }
        assert!(
            counts.len() == 18 && counts.values().all(|count| (15..135).contains(count)),
            "{counts:?}"
        );
    }
}

#[test]
fn keys_differ_from_session_to_session() {
    let keys =
        [(); 2].map(|()| session(&Settings::new(8), [None, None], |_, _| (), |_| {}).1).concat();
    let distinct: std::collections::HashSet<_> = keys.iter().map(|message| &message.2).collect();
    assert_eq!(distinct.len(), 8);
}
