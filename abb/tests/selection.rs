//! Selections with long and ragged runs, from tables that are public or masked in parts.

use hushpath_abb::{BlackBox, Error, Job, Local, Outbox, Security, Selection};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const FLAGS: usize = 3;
const ENTRIES: usize = 1500;
const OUTPUTS: usize = 1300;

/// Takes the table and then rows of flags. Selects from its shares, and then from the public one.
struct Select<'a> {
    selection: Selection,
    table: &'a [u32],
    first_part: usize,
}

impl Job for Select<'_> {
    type Error = Error;

    fn run<B: BlackBox>(
        &self,
        abb: &mut B,
        inputs: &[B::Word],
        outbox: &mut Outbox<B>,
    ) -> Result<(), Error> {
        let (entries, flags) = inputs.split_at(ENTRIES);
        let (first, second) = entries.split_at(self.first_part);
        let mut table = abb.mask_table(first, 1)?;
        table.append(abb.mask_table(second, 1)?)?;
        let selected = abb.select(&table, &[(&self.selection, flags)])?;
        outbox.deliver(abb, &[selected, self.selection.apply(self.table, flags)?].concat())
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn each_output_is_the_sum_of_its_products(
        runs in vec((0..FLAGS, 0..300usize, 0..100usize, 0..1200usize), 0..14),
        table in vec(any::<u32>(), ENTRIES),
        rows in vec(any::<[u32; FLAGS]>(), 1..4),
        first_part in 0..=ENTRIES,
        bits in prop::sample::select(vec![20, 32, 47]),
        security in prop::sample::select(vec![Security::Passive, Security::Active]),
    ) {
        let mut selection = Selection::new(FLAGS, OUTPUTS);
        let mut right = vec![0u64; rows.len() * OUTPUTS];
        for (flag, entry, output, len) in runs {
            selection.add_run(flag, entry..entry + len, output).unwrap();
            for (flags, sums) in rows.iter().zip(right.chunks_mut(OUTPUTS)) {
                for (sum, &value) in sums[output..].iter_mut().zip(&table[entry..entry + len]) {
                    *sum = sum.wrapping_add(u64::from(flags[flag]) * u64::from(value));
                }
            }
        }
        let inputs: Vec<_> = table.iter().chain(rows.as_flattened()).map(|&word| word.into()).collect();
        let job = Select { selection, table: &table, first_part };
        let (opened, _) = Local::new(bits).security(security).run(&job, &inputs).unwrap();

        let low = |words: &[u64], bits: u32| Vec::from_iter(words.iter().map(|word| word % (1 << bits)));
        let (masked, public) = opened.split_at(right.len());
        prop_assert_eq!(masked, low(&right, bits));
        prop_assert_eq!(low(public, 32), low(&right, bits.min(32)));
    }
}
