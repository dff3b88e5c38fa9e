//! Signed sums with AVX2, by shuffling the bytes of a register. The signs of a *group* of four rows
//! pick one of the 16 sums of their weights.

use std::arch::x86_64::__m256i;
use std::array::from_fn;

use pulp::cast;
use pulp::x86::V3;

use super::{Element, PIECES, PLACES, ROWS, Tile};

const GROUP: usize = 4;
const GROUPS: usize = ROWS / GROUP;
/// A table holds one *limb* of each sum. Two limbs can be added within a byte.
const LIMB_BITS: usize = 7;
const LIMBS: usize = 61usize.div_ceil(LIMB_BITS);

/// One limb of the sums, by bit and by half of the row.
type Limb = [[[u16; PIECES / 2]; 2]; 16];
/// A group's signs at one bit of each nibble: for the low and the high nibbles of each half row.
type Picks = [__m256i; 4];

pub(crate) struct Weights {
    simd: V3,
    /// By limb and by group. Each half of a register shuffles a copy of its own.
    tables: Vec<[__m256i; GROUPS]>,
}

impl Weights {
    pub(super) fn new(weights: &[Element]) -> Option<Self> {
        let simd = V3::try_new()?;
        let sums = sums_of_groups(weights);
        let table = |limb: usize, sums: [u64; 16]| {
            let byte = |sum: u64| (sum >> (LIMB_BITS * limb)) as u8 % (1 << LIMB_BITS);
            cast([sums.map(byte); 2])
        };
        let tables = (0..LIMBS).map(|limb| sums.map(|sums| table(limb, sums))).collect();
        Some(Weights { simd, tables })
    }

    #[inline(always)]
    pub(super) fn signed_sums(&self, signs: &Tile, sums: &mut [Element; PLACES]) {
        let mut picks = [[cast([0u8; 32]); 4]; ROWS];
        for (group, rows) in signs.as_chunks::<GROUP>().0.iter().enumerate() {
            for (bit, of_bit) in self.picks(cast(*rows)).into_iter().enumerate() {
                picks[bit * GROUPS + group] = of_bit;
            }
        }
        let mut limbs = [Limb::default(); LIMBS];
        for (bit, picks) in picks.as_chunks().0.iter().enumerate() {
            for (limb, tables) in limbs.iter_mut().zip(&self.tables) {
                self.add_up(tables, picks, bit, limb);
            }
        }
        join(bytemuck::cast_ref(&limbs), sums);
    }

    /// Transposes each square of four rows and four bits, so that a nibble has one place's signs.
    #[inline(always)]
    fn picks(&self, mut rows: [[__m256i; 2]; GROUP]) -> [Picks; GROUP] {
        let avx2 = self.simd.avx2;
        let nibble = cast([0x0fu8; 32]);
        let mut picks = [[nibble; 4]; GROUP];
        for half in 0..2 {
            for [a, b] in [[0, 2], [1, 3]] {
                [rows[a][half], rows[b][half]] = self.swap::<2>(rows[a][half], rows[b][half], 0x33);
            }
            for [a, b] in [[0, 1], [2, 3]] {
                [rows[a][half], rows[b][half]] = self.swap::<1>(rows[a][half], rows[b][half], 0x55);
            }
            for (picks, row) in picks.iter_mut().zip(&rows) {
                picks[half] = avx2._mm256_and_si256(row[half], nibble);
                picks[2 + half] =
                    avx2._mm256_and_si256(avx2._mm256_srli_epi16::<4>(row[half]), nibble);
            }
        }
        picks
    }

    /// Swaps the bits of `b` under `mask` with those of `a` that lie `SPAN` higher.
    #[inline(always)]
    fn swap<const SPAN: i32>(&self, a: __m256i, b: __m256i, mask: u8) -> [__m256i; 2] {
        let avx2 = self.simd.avx2;
        let differences = avx2._mm256_xor_si256(avx2._mm256_srli_epi16::<SPAN>(a), b);
        let flips = avx2._mm256_and_si256(differences, cast([mask; 32]));
        let raised = avx2._mm256_slli_epi16::<SPAN>(flips);
        [avx2._mm256_xor_si256(a, raised), avx2._mm256_xor_si256(b, flips)]
    }

    /// Adds up what all groups pick at one `bit` of each nibble.
    #[inline(always)]
    fn add_up(
        &self,
        tables: &[__m256i; GROUPS],
        picks: &[Picks; GROUPS],
        bit: usize,
        limb: &mut Limb,
    ) {
        let avx2 = self.simd.avx2;
        // The bytes are added as pieces, and the high ones also alone, which gives the low ones.
        let mut pieces = [cast([0u8; 32]); 4];
        let mut highs = pieces;
        for (tables, picks) in tables.as_chunks::<2>().0.iter().zip(picks.as_chunks::<2>().0) {
            for nth in 0..4 {
                let first = avx2._mm256_shuffle_epi8(tables[0], picks[0][nth]);
                let second = avx2._mm256_shuffle_epi8(tables[1], picks[1][nth]);
                let both = avx2._mm256_add_epi8(first, second);
                pieces[nth] = avx2._mm256_add_epi16(pieces[nth], both);
                highs[nth] = avx2._mm256_add_epi16(highs[nth], avx2._mm256_srli_epi16::<8>(both));
            }
        }
        for nth in 0..4 {
            let lows = avx2._mm256_sub_epi16(pieces[nth], avx2._mm256_slli_epi16::<8>(highs[nth]));
            let bit = bit + 4 * (nth / 2);
            limb[bit][nth % 2] = cast(lows);
            limb[bit + 8][nth % 2] = cast(highs[nth]);
        }
    }
}

/// For each group, the sum of its weights under each of its patterns of signs.
fn sums_of_groups(weights: &[Element]) -> [[u64; 16]; GROUPS] {
    let sum = |group: usize, signs: usize| {
        let rows = weights[GROUP * group..][..GROUP].iter().enumerate();
        rows.fold(Element::default(), |sum, (row, &weight)| match signs >> row & 1 {
            0 => sum + weight,
            _ => sum - weight,
        })
    };
    from_fn(|group| from_fn(|signs| sum(group, signs).value()))
}

/// Four limbs of a sum of 16 elements just fit in 32 bits.
#[inline(always)]
fn join(limbs: &[[u16; PLACES]; LIMBS], sums: &mut [Element; PLACES]) {
    for (place, sum) in sums.iter_mut().enumerate() {
        let mut quarters = [0; 2];
        for limb in 0..8 {
            quarters[limb / 4] += u32::from(limbs[limb][place]) << (limb % 4 * LIMB_BITS);
        }
        let [low, middle] = [u64::from(quarters[0]), u64::from(quarters[1])];
        let top = u64::from(limbs[8][place]);
        // Bit 61 stands for one, so the top limb's carries come in at the bottom.
        let top = (top % 32) << 56 | top >> 5;
        *sum = Element::new(low + (middle << 28) + top);
    }
}
