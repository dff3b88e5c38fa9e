//! Masked tables, bits and marks under both real protocols, against plain arithmetic and against
//! the count.

use hushpath_abb::link::MemoryLink;
use hushpath_abb::{
    Bits, BlackBox, Clear, Counter, Cross, Dealer, Error, Gateway, Holder, Job, Local, MaskedTable,
    Network, Outbox, Parcel, Security, Selection, Settings, Spread,
};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const FLAGS: usize = 3;
const ENTRIES: usize = 40;
const OUTPUTS: usize = 30;
const CELLS: usize = 150;

/// Runs the passive protocol, and checks the other back ends against it.
fn run(bits: u32, job: &impl Job<Error = Error>, inputs: &[u64]) -> Vec<u64> {
    let (opened, stats) = Local::new(bits).run(job, inputs).unwrap();
    let (in_the_clear, clear_stats) = Clear::run(Settings::new(bits), job, inputs).unwrap();
    assert!(Counter::count(Settings::new(bits), job, inputs.len()).unwrap().same_traffic(&stats));
    assert!(in_the_clear == opened && clear_stats.same_traffic(&stats));
    let active = Local::new(bits).security(Security::Active);
    let (checked, active_stats) = active.run(job, inputs).unwrap();
    assert!(
        checked == opened && active.count(job, inputs.len()).unwrap().same_traffic(&active_stats)
    );
    opened
}

/// Takes a table of entries this wide, and then rows of flags. Selects by all rows at once, by
/// two requests in one round, and reads an entry.
struct Select(Selection, usize);

impl Job for Select {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let (words, flags) = inputs.split_at(ENTRIES * self.1);
        let table = abb.mask_table(words, self.1)?;
        let at_once = abb.select(&table, &[(&self.0, flags)])?;
        let in_two =
            abb.select(&table, &[(&self.0, &flags[..FLAGS]), (&self.0, &flags[FLAGS..])])?;
        outbox.deliver(abb, &[at_once, in_two, table.entries(7..8).collect()].concat())
    }
}

/// Takes rows of this many flags, and multiplies the others by the first.
struct And(usize);

impl Job for And {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let mut rows: Vec<_> = inputs.chunks(self.0).map(Bits::from_flags).collect();
        let by = abb.mask_bits(vec![Bits::zeros(5), rows.remove(0)])?;
        abb.and(&mut rows, &by[1])?;
        rows.iter().try_for_each(|row| {
            let flags = abb.to_flags(row)?;
            outbox.deliver(abb, &flags)
        })
    }
}

/// Takes two rows of flags, and applies each local step to the first, with these places and length.
struct Steps([usize; 3]);

impl Job for Steps {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let [to, from, len] = self.0;
        let (bits, other) = inputs.split_at(inputs.len() / 2);
        let (mut bits, other) = (Bits::from_flags(bits), Bits::from_flags(other));
        bits.add_run(to, &other, from, len);
        bits.add_sum(to, &other, from, len);
        bits.add_spaced(to, &other, 3, 2, len);
        bits.add_to_each(from, &other, to, len);
        bits.move_run(to, from, len);
        bits.clear_run(to + 1, len / 2);
        let flags = abb.to_flags(&bits)?;
        outbox.deliver(abb, &flags)
    }
}

/// Delivers the minima of runs of these lengths, and then their outcomes.
struct WideMin(Vec<usize>);

impl Job for WideMin {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let (least, outcomes) = abb.wide_min_with_outcomes(inputs, &self.0)?;
        let outcomes = abb.to_flags(&outcomes)?;
        outbox.deliver(abb, &[least, outcomes].concat())
    }
}

/// Delivers the least of each run of rows of two words, and then the outcomes.
struct WideMinOfRows(Vec<usize>);

impl Job for WideMinOfRows {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let (least, outcomes) = abb.wide_min_of_rows(inputs, 3, &self.0)?;
        let outcomes = abb.to_flags(&outcomes)?;
        outbox.deliver(abb, &[least, outcomes].concat())
    }
}

/// One step on marks, with the numbers that the method of its name takes.
#[derive(Clone, Copy, Debug)]
enum Step {
    Settle(u32, u32),
    Pass(usize, usize, usize),
    Clear(usize),
    Spread(u32, usize, u32, Option<u32>, Option<u32>),
    Cross([u32; 2], u32, Option<u32>),
}

fn steps() -> impl Strategy<Value = Step> {
    let cell = || 0u32..=100;
    let maybe = || prop::option::of(cell());
    prop_oneof![
        (cell(), 0u32..=50).prop_map(|(start, len)| Step::Settle(start, start + len)),
        (0usize..=100, 0usize..=100, 0usize..4)
            .prop_map(|(to, from, len)| Step::Pass(to, from, len)),
        (0usize..=100).prop_map(Step::Clear),
        (cell(), 0usize..=100, 0u32..=50, maybe(), maybe())
            .prop_map(|(from, flag, len, each, sum)| Step::Spread(from, flag, len, each, sum)),
        ([cell(), cell()], cell(), maybe())
            .prop_map(|(factors, to, also)| Step::Cross(factors, to, also)),
    ]
}

/// Takes a row of flags and then one for each lane. Delivers each lane after these steps.
struct Mark(Vec<Step>);

impl Job for Mark {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let mut rows = inputs.chunks(CELLS).map(Bits::from_flags);
        let flags = abb.mask_bits(rows.by_ref().take(1).collect())?;
        let mut marks = abb.marks(CELLS, rows.len())?;
        for (lane, row) in rows.enumerate() {
            marks.add_bits(lane, 0, &row, 0, CELLS);
        }
        for &step in &self.0 {
            match step {
                Step::Settle(start, end) => abb.settle(&mut marks, &[start..start, start..end])?,
                Step::Pass(to, from, len) => marks.pass(to, from, len),
                Step::Clear(start) => marks.clear(start..start + 5),
                Step::Spread(from, flag, len, each, sum) => {
                    abb.spread(&mut marks, &flags[0], &[Spread::new(from, flag, len, each, sum)])?
                }
                Step::Cross(factors, to, also) => {
                    abb.cross(&mut marks, &[Cross::new(factors, to, also)])?
                }
            }
        }
        abb.collect(&marks, 1..CELLS as u32)?.iter().try_for_each(|lane| {
            let flags = abb.to_flags(lane)?;
            outbox.deliver(abb, &flags)
        })
    }
}

/// What [`Mark`] must deliver for one lane.
fn marked_plainly(steps: &[Step], flags: &[u64], lane: &[u64]) -> Vec<u64> {
    let (mut gathered, mut settled) = (lane.to_vec(), vec![0; CELLS]);
    for &step in steps {
        match step {
            Step::Settle(start, end) => {
                for cell in start as usize..end as usize {
                    settled[cell] ^= std::mem::take(&mut gathered[cell]);
                }
            }
            Step::Pass(to, from, len) => settled.copy_within(from..from + len, to),
            Step::Clear(start) => settled[start..start + 5].fill(0),
            Step::Spread(from, flag, len, each, sum) => {
                for nth in 0..len {
                    for to in [each.map(|each| each + nth), sum].into_iter().flatten() {
                        gathered[to as usize] ^=
                            settled[(from + nth) as usize] & flags[flag + nth as usize];
                    }
                }
            }
            Step::Cross([left, right], to, also) => {
                for to in also.into_iter().chain([to]) {
                    gathered[to as usize] ^= settled[left as usize] & settled[right as usize];
                }
            }
        }
    }
    gathered.split_off(1)
}

#[test]
fn a_step_outside_the_marks_or_their_flags_is_refused() {
    let end = CELLS as u32;
    let outside = [
        Step::Settle(0, end + 1),
        Step::Spread(1, 0, end, None, None),
        Step::Spread(0, 1, end, None, None),
        Step::Spread(0, 0, end, Some(1), None),
        Step::Spread(0, 0, 1, None, Some(end)),
        Step::Cross([0, end], 0, None),
    ];
    let cases = outside.map(|step| (vec![step], 1));
    for (steps, lanes) in cases.into_iter().chain([(vec![], 0), (vec![], 33)]) {
        let outcome = Local::new(8).run(&Mark(steps), &vec![0; (1 + lanes) * CELLS]);
        assert!(matches!(outcome, Err(Error::Length { .. })));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_selection_is_the_sum_of_its_runs(
        bits in 2u32..=64,
        width in 1usize..3,
        runs in vec((0..FLAGS, 0usize..20, 0usize..10, 0usize..20), 0..9),
        words in vec(any::<u64>(), 2 * ENTRIES),
        flags in vec(any::<[u64; FLAGS]>(), 1..4),
    ) {
        let words = &words[..width * ENTRIES];
        let mut selection = Selection::new(FLAGS, OUTPUTS);
        let mut sums = vec![0u64; flags.len() * OUTPUTS * width];
        for &(flag, entry, output, len) in &runs {
            selection.add_run(flag, entry..entry + len, output).unwrap();
            for (sums, flags) in sums.chunks_mut(OUTPUTS * width).zip(&flags) {
                for (sum, word) in sums[output * width..].iter_mut().zip(&words[entry * width..][..len * width]) {
                    *sum = sum.wrapping_add(word.wrapping_mul(flags[flag]));
                }
            }
        }
        let right = [&sums, &sums, &words[7 * width..8 * width]].concat();
        let right: Vec<_> = right.iter().map(|word| word & u64::MAX >> (64 - bits)).collect();
        prop_assert_eq!(run(bits, &Select(selection, width), &[words, flags.as_flattened()].concat()), right);
    }

    #[test]
    fn rows_of_bits_are_multiplied(columns in vec(prop::array::uniform3(0u64..2), 1..200), repeats in prop::sample::select(vec![1, 1, 1, 3000])) {
        let columns = columns.repeat(repeats);
        let row = |row: usize| columns.iter().map(move |column| column[row]);
        let right = [1, 2].into_iter().flat_map(|other| row(other).zip(row(0)).map(|(a, b)| a & b));
        let inputs: Vec<_> = (0..3).flat_map(row).collect();
        prop_assert!(run(9, &And(columns.len()), &inputs) == right.collect::<Vec<_>>());
    }

    #[test]
    fn local_steps_on_bits_match(inputs in vec(0u64..2, 1000), to in 0usize..70, from in 250usize..320, len in 0usize..170) {
        let (mut bits, other) = (inputs[..500].to_vec(), &inputs[500..]);
        for at in 0..len {
            bits[to + at] ^= other[from + at] ^ other[3 + 2 * at];
            bits[to] ^= other[from + at];
            bits[to + at] ^= std::mem::take(&mut bits[from + at]) ^ other[to];
        }
        bits[to + 1..][..len / 2].fill(0);
        prop_assert_eq!(run(4, &Steps([to, from, len]), &inputs), bits);
    }

    #[test]
    fn marks_follow_their_steps_in_every_lane(steps in vec(steps(), 0..60), rows in vec(vec(0u64..2, CELLS), 2..=33)) {
        let right = rows[1..].iter().flat_map(|lane| marked_plainly(&steps, &rows[0], lane));
        prop_assert_eq!(run(5, &Mark(steps.clone()), &rows.concat()), right.collect::<Vec<_>>());
    }

    #[test]
    fn other_words_ride_along_with_the_least(runs in vec(vec([0u64..4, 0..256], 1..9), 0..9)) {
        let winners = runs.iter().map(|run| (0..run.len()).min_by_key(|&member| run[member][0]).unwrap());
        let mut right: Vec<_> = runs.iter().zip(winners.clone()).flat_map(|(run, winner)| run[winner]).collect();
        for (run, winner) in runs.iter().zip(winners) {
            right.extend((1..run.len()).map(|member| u64::from(member == winner)));
        }
        let job = WideMinOfRows(runs.iter().map(Vec::len).collect());
        prop_assert_eq!(run(8, &job, runs.concat().as_flattened()), right);
    }

    #[test]
    fn the_earliest_least_member_wins_its_run(runs in vec(vec(0u64..4, 1..9), 0..9)) {
        let mut right: Vec<_> = runs.iter().map(|run| *run.iter().min().unwrap()).collect();
        for (run, least) in runs.iter().zip(right.clone()) {
            let winner = run.iter().position(|&value| value == least);
            right.extend((1..run.len()).map(|member| u64::from(Some(member) == winner)));
        }
        prop_assert_eq!(run(8, &WideMin(runs.iter().map(Vec::len).collect()), &runs.concat()), right);
    }
}

#[test]
fn a_run_outside_its_selection_or_table_is_refused() {
    let mut selection = Selection::new(FLAGS, OUTPUTS);
    assert!(selection.add_run(FLAGS, 0..1, 0).is_err());
    assert!(selection.add_run(0, 0..2, OUTPUTS - 1).is_err());
    selection.add_run(0, ENTRIES..ENTRIES + 1, 0).unwrap();
    let outcome = Local::new(8).run(&Select(selection, 1), &[0; ENTRIES + FLAGS]);
    assert!(matches!(outcome, Err(Error::Length { .. })));
}

/// Runs one session, in which each party takes what it kept and returns what it keeps.
fn session<H: Send, D, K: Send, L>(
    (holders_kept, dealer_kept): ([H; 2], D),
    hold: impl Fn(&mut Holder, H) -> K + Sync,
    deal: impl FnOnce(&mut Dealer, D) -> L,
) -> ([K; 2], L) {
    let [first, second, third] = MemoryLink::triple(Network::default());
    let [first_kept, second_kept] = holders_kept;
    let settings = || Settings::new(16);
    std::thread::scope(|scope| {
        let holders = [
            scope.spawn(|| hold(&mut Holder::first(first, settings()).unwrap(), first_kept)),
            scope.spawn(|| hold(&mut Holder::second(second, settings()).unwrap(), second_kept)),
        ];
        let mut dealer = Dealer::new(third, settings()).unwrap();
        let dealt = deal(&mut dealer, dealer_kept);
        drop(dealer);
        (holders.map(|holder| holder.join().unwrap()), dealt)
    })
}

#[test]
fn a_table_outlives_its_session_but_not_the_dealers_mask() {
    fn mask<B: BlackBox>(abb: &mut B, (): ()) -> MaskedTable<B::Word> {
        abb.mask_table(&[abb.constant(7)], 1).unwrap()
    }
    fn select<B: Gateway>(abb: &mut B, table: &MaskedTable<B::Word>) -> Result<Parcel, Error> {
        let mut selection = Selection::new(1, 1);
        selection.add_run(0, 0..1, 0)?;
        let words = abb.select(table, &[(&selection, &[abb.constant(6)])])?;
        Ok(abb.open(&words))
    }
    let [(tables, its_mask), (_, other_mask)] =
        [(); 2].map(|()| session(([(); 2], ()), mask, mask));

    let ([first, second], _) = session((tables.each_ref(), &its_mask), select, select);
    assert_eq!(Parcel::join(&first.unwrap(), &second.unwrap()).unwrap(), [42]);
    let (outcomes, _) = session((tables.each_ref(), &other_mask), select, select);
    assert!(outcomes.iter().all(Result::is_err));
    assert!(outcomes.iter().any(|outcome| matches!(outcome, Err(Error::OtherMask))));

    let no_mask = mask(&mut Counter::new(Settings::new(16)).unwrap(), ());
    let (outcomes, dealt) = session((tables.each_ref(), &no_mask), select, select);
    assert!(outcomes.iter().all(Result::is_err) && matches!(dealt, Err(Error::OtherMask)));
}
