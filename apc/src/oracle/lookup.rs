//! Recording a lookup: each end climbs the tiers once, and each pair then meets in its labels.

use std::collections::HashSet;
use std::ops::Range;

use super::catalogue::Catalogue;
use super::tiers::lookup_round_price;
use super::upper::row_ports;
use crate::direction::Direction;
use crate::program::{Gate, Program, Recorder, Slot, Source, Term, Time, Total};
use crate::{Error, Plan};

/// A lookup's memory starts with the zero, and then what is selected for each hidden end.
const ZERO: Slot = 0;
pub(super) const FIRST_SELECTED: Slot = 1;

/// What is public about an end: its side, and its vertex unless that is hidden.
pub(super) type Outline = (Direction, Option<u32>);

pub(super) struct Lookup {
    /// Its flags are each hidden end's gating flags, and then one for each of `tests`.
    pub(super) program: Program,
    /// Entries of the table that public ends read, each with the slot that they start at.
    pub(super) loads: Vec<(Slot, Range<usize>)>,
    /// Whether two labels stand for the same vertex.
    pub(super) tests: Vec<[Name; 2]>,
    /// For each pair.
    pub(super) results: Vec<Slot>,
}

/// The position, plus one, of the vertex that a label stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Name {
    Public(u32),
    /// That of this label of this hidden end.
    Hidden {
        end: u32,
        label: u32,
    },
}

/// An end's value for one label.
#[derive(Clone, Copy)]
struct Label {
    value: Total,
    name: Name,
}

/// A row of one tier's matrix, in the memory.
struct MatrixRow {
    port: usize,
    ports: Range<usize>,
    first: Slot,
}

struct Climber<'a> {
    plan: &'a Plan,
    catalogue: &'a Catalogue,
    recorder: Recorder,
    /// How many comparisons of one end cost as much as a round.
    round_price: f64,
    loads: Vec<(Slot, Range<usize>)>,
    terms: Vec<Term>,
}

impl Lookup {
    /// `ends` must have the forward ones first, and `pairs` are places in it.
    pub(super) fn record(
        plan: &Plan,
        catalogue: &Catalogue,
        ends: &[Outline],
        pairs: &[[usize; 2]],
    ) -> Result<Lookup, Error> {
        let mut recorder = Recorder::default();
        recorder.allocate(FIRST_SELECTED as usize);
        let mut selected = Vec::new();
        for &(direction, _) in ends.iter().filter(|(_, vertex)| vertex.is_none()) {
            selected.push(recorder.allocate(catalogue.output_len(direction)));
        }
        recorder.check_size()?;
        let round_price = lookup_round_price(plan) / ends.len().max(1) as f64;
        let mut climber = Climber {
            plan,
            catalogue,
            recorder,
            round_price,
            loads: Vec::new(),
            terms: Vec::new(),
        };

        let meeting_fronts =
            Direction::BOTH.map(|side| climber.fronts_above(ends, side.opposite()));
        let mut hidden = (0..).zip(&selected);
        let mut labels = Vec::with_capacity(ends.len());
        for &(direction, vertex) in ends {
            labels.push(match vertex {
                Some(vertex) => {
                    climber.climb_public(direction, vertex, &meeting_fronts[direction as usize])
                }
                None => {
                    let (nth, &first) = hidden.next().expect("each hidden end has its slots");
                    climber.climb_hidden(direction, nth, first)
                }
            });
        }

        let all_labels = labels.iter().flatten().flatten();
        let time = all_labels.map(|label| label.value.ready).max().unwrap_or(0);
        let first_test = selected.len() * gating_len(catalogue);
        climber.round_price = lookup_round_price(plan) / pairs.len().max(1) as f64;
        let mut tests = Vec::new();
        let mut results = Vec::with_capacity(pairs.len());
        for pair in pairs {
            results.push(climber.meet(
                pair.map(|end| &labels[end][..]),
                time,
                first_test,
                &mut tests,
            ));
        }
        u32::try_from(first_test + tests.len()).map_err(|_| Error::TooLarge)?;
        Ok(Lookup { program: climber.recorder.finish()?, loads: climber.loads, tests, results })
    }
}

/// The gating flags of one hidden end.
fn gating_len(Catalogue { lower, lower_exits, upper, .. }: &Catalogue) -> usize {
    lower.block_rows + lower_exits.len() + upper.transfers.len()
}

fn ready_at(slot: Slot, ready: Time) -> Total {
    Total { slot, ready, hops: 0 }
}

impl Climber<'_> {
    /// Takes the same steps whatever the vertex: every row, and every way between tiers.
    fn climb_hidden(
        &mut self,
        direction: Direction,
        end: u32,
        selected: Slot,
    ) -> Vec<Option<Label>> {
        let Catalogue { tiers, ports, lower, upper, lower_exits, .. } = self.catalogue;
        let row_flags = end.wrapping_mul(gating_len(self.catalogue) as u32);
        let exit_flags = row_flags.wrapping_add(lower.block_rows as u32);
        let transfer_flags = exit_flags.wrapping_add(lower_exits.len() as u32);

        // The lowest tier: gates pick the end's own row out of its selected block.
        let row = self.recorder.allocate(lower.width.total());
        for output in 0..lower.output_len() as u32 {
            let column = output / lower.block_rows as u32;
            let nth = output % lower.block_rows as u32;
            let gate = Gate { to: row + column, from: selected + output, flag: row_flags + nth };
            self.recorder.gate(0, gate);
        }
        let own_labels = (row + lower.width.boundary as Slot..).take(tiers.widths[0].pivots);
        let mut values: Vec<_> = own_labels.map(|slot| Some(ready_at(slot, 1))).collect();

        let matrices = selected + lower.output_len() as Slot;
        let mut leaving = vec![None; ports.count()];
        let mut time = 1;
        // Each higher tier: gates lead values to its ports, and its matrix takes them on.
        for tier in 1..tiers.widths.len() {
            let own = ports.of_tier(tier);
            let first = self.recorder.allocate(own.len());
            let mut arriving = vec![None; own.len()];
            let exits = lower_exits.iter().zip(exit_flags..);
            let exits = exits.map(|(&(column, port), flag)| (Some(row + column), port, flag));
            let transfers =
                upper.transfers.iter().zip(transfer_flags..).map(|(&(from, to), flag)| {
                    (leaving[from as usize].map(|value: Total| value.slot), to, flag)
                });
            for (from, port, flag) in exits.chain(transfers) {
                if let Some(from) = from.filter(|_| own.contains(&(port as usize))) {
                    let to = first + port - own.start as Slot;
                    self.recorder.gate(time, Gate { to, from, flag });
                    arriving[port as usize - own.start] = Some(ready_at(to, time));
                }
            }

            let first_pivot = own.start + tiers.widths[tier].boundary;
            let rows = &upper.sides[direction as usize].selected[ports.first_label(tier)..];
            let rows = (first_pivot..own.end).zip(rows).map(|(port, row)| MatrixRow {
                port,
                ports: row.ports.clone(),
                first: matrices + row.first_output as Slot,
            });
            let sums = self.multiply(own.clone(), &arriving, &rows.collect::<Vec<_>>(), |_| true);
            time = sums.iter().flatten().map(|sum| sum.ready).fold(time, Time::max);
            // A tier whose sums are no more than its gates must still have them done first.
            time =
                time.max(arriving.iter().flatten().map(|gate| gate.ready + 1).max().unwrap_or(0));
            values.extend(&sums[first_pivot - own.start..]);
            leaving[own].copy_from_slice(&sums);
        }
        let label = |(label, value): (u32, Option<Total>)| {
            let value = value?;
            // A label straight from a gate is not there yet for another gate of the same layer.
            Some(Label { value: Total { ready: time, ..value }, name: Name::Hidden { end, label } })
        };
        (0..).zip(values).map(label).collect()
    }

    /// Reads only the rows that the vertex reaches, and sums only the columns that lead on or that
    /// lie in one of the `meeting` fronts.
    fn climb_public(
        &mut self,
        direction: Direction,
        vertex: u32,
        meeting: &Option<HashSet<u32>>,
    ) -> Vec<Option<Label>> {
        let plan = self.plan;
        let Catalogue { tiers, ports, lower, upper, .. } = self.catalogue;
        let position = plan.layout.position(direction.start_node(&plan.map, vertex));
        let first_entry = self.catalogue.entries(direction).start;
        let mut labels = vec![None; ports.label_count()];
        let mut arriving = vec![None; ports.count()];
        let [exits, pivots] = lower.entries_of(plan, tiers, position);
        let mut load =
            |entry: usize| ready_at(self.load(first_entry + entry..first_entry + entry + 1), 0);
        for entry in exits {
            arriving[lower.meanings[entry] as usize] = Some(load(entry));
        }
        for (label, entry) in labels.iter_mut().zip(pivots) {
            *label = Some(Label { value: load(entry), name: Name::Public(lower.meanings[entry]) });
        }

        // The fronts above a public end are known, so it needs no gates and no padding.
        let path: Vec<_> = upper.path(upper.first_above(plan, tiers, position)).collect();
        let tier_of = |front: u32| tiers.places[front as usize].tier as usize;
        for cell in path.chunk_by(|a, b| tier_of(a.index) == tier_of(b.index)) {
            let tier = tier_of(cell[0].index);
            let own = ports.of_tier(tier);
            let first_pivot = own.start + tiers.widths[tier].boundary;
            let mut names = vec![None; own.end - first_pivot];
            let mut rows = Vec::new();
            for front in cell {
                let covered = row_ports(plan, tiers, ports, direction, front.index);
                let is_met = meeting.as_ref().is_none_or(|fronts| fronts.contains(&front.index));
                for (pivot, position) in (0..).zip(front.pivots.clone()) {
                    let depth = (front.first_label + pivot) as usize - ports.first_label(tier);
                    names[depth] = is_met.then_some(position + 1);
                    if arriving[first_pivot + depth].is_some() {
                        let entry = upper.first_entry(direction, front, pivot);
                        let first = self.load(entry..entry + covered.len());
                        rows.push(MatrixRow {
                            port: first_pivot + depth,
                            ports: covered.clone(),
                            first,
                        });
                    }
                }
            }

            let wanted = |port: usize| port < first_pivot || names[port - first_pivot].is_some();
            let sums = self.multiply(own.clone(), &arriving[own.clone()], &rows, wanted);
            let own_labels = labels[ports.first_label(tier)..].iter_mut();
            for ((label, name), &value) in
                own_labels.zip(names).zip(&sums[first_pivot - own.start..])
            {
                *label =
                    name.zip(value).map(|(name, value)| Label { value, name: Name::Public(name) });
            }
            for &transfer in cell.iter().flat_map(|front| &front.transfers) {
                let (from, to) = upper.transfers[transfer as usize];
                arriving[to as usize] = sums[from as usize - own.start];
            }
        }
        labels
    }

    /// For each wanted port of a tier: what arrives there, plus what arrives at each row's port
    /// times the row.
    ///
    /// Rows hold secret zeros. With what arrives, or else the zero, among its terms, no sum is
    /// worse than one row's entry, so that zeros never pile up in the ring.
    fn multiply(
        &mut self,
        ports: Range<usize>,
        arriving: &[Option<Total>],
        rows: &[MatrixRow],
        wanted: impl Fn(usize) -> bool,
    ) -> Vec<Option<Total>> {
        let price = self.round_price / ports.clone().filter(|&port| wanted(port)).count() as f64;
        let mut sums = vec![None; ports.len()];
        for port in ports.clone().filter(|&port| wanted(port)) {
            for row in rows.iter().filter(|row| row.ports.contains(&port) && row.port != port) {
                if let Some(Total { slot, ready, .. }) = arriving[row.port - ports.start] {
                    let source =
                        Source::Product(slot, row.first + (port - row.ports.start) as Slot);
                    self.terms.push(Term { ready, hops: 0, source });
                }
            }
            let own = arriving[port - ports.start];
            if own.is_some() || !self.terms.is_empty() {
                let Total { slot, ready, .. } = own.unwrap_or(ready_at(ZERO, 0));
                self.terms.push(Term { ready, hops: 0, source: Source::Kept(slot) });
            }
            sums[port - ports.start] = self.recorder.sum(&mut self.terms, price);
        }
        sums
    }

    /// Sums the products of the labels that stand for the same vertex. Where that is secret, a
    /// gate at `time` lets the source's label pass only if they do.
    fn meet(
        &mut self,
        [source, target]: [&[Option<Label>]; 2],
        time: Time,
        first_test: usize,
        tests: &mut Vec<[Name; 2]>,
    ) -> Slot {
        for (up, down) in source.iter().zip(target).filter_map(|(up, down)| up.zip(*down)) {
            let passed = match (up.name, down.name) {
                (Name::Public(a), Name::Public(b)) if a != b => continue,
                (Name::Public(_), Name::Public(_)) => up.value,
                _ => {
                    let to = self.recorder.allocate(1);
                    let flag = (first_test + tests.len()) as u32;
                    self.recorder.gate(time, Gate { to, from: up.value.slot, flag });
                    tests.push([up.name, down.name]);
                    ready_at(to, time)
                }
            };
            let ready = passed.ready.max(down.value.ready);
            let source = Source::Product(passed.slot, down.value.slot);
            self.terms.push(Term { ready, hops: 0, source });
        }
        self.recorder.sum(&mut self.terms, self.round_price).map_or(ZERO, |total| total.slot)
    }

    fn load(&mut self, entries: Range<usize>) -> Slot {
        let first = self.recorder.allocate(entries.len());
        self.loads.push((first, entries));
        first
    }

    /// The upper fronts above the ends of one side, or `None` if a hidden end may be below any.
    fn fronts_above(&self, ends: &[Outline], side: Direction) -> Option<HashSet<u32>> {
        let plan = self.plan;
        let Catalogue { tiers, upper, .. } = self.catalogue;
        let mut fronts = HashSet::new();
        for &(_, vertex) in ends.iter().filter(|(direction, _)| *direction == side) {
            let position = plan.layout.position(side.start_node(&plan.map, vertex?));
            let path = upper.path(upper.first_above(plan, tiers, position));
            fronts.extend(path.map(|front| front.index));
        }
        Some(fronts)
    }
}
