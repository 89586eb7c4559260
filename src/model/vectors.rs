//! Arrays of fixed width, which let the compiler use vector instructions in the hot loops.

pub const BLOCK: usize = 4;

/// The probabilities of four of a unit's outcomes. Those of the whole plant at one moment are a
/// slice of blocks, in which each unit has a range of its own.
pub type Block = [f64; BLOCK];

pub const LANES: usize = 8;

/// One value at each of eight moments.
pub type Lanes = [f64; LANES];

pub const ZEROS: Lanes = [0.0; LANES];
pub const ONES: Lanes = [1.0; LANES];

/// Runs code that is inlined into it with the widest vectors that this processor has.
/// The operations and their order stay the same, and so do the results.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

#[inline]
pub fn dot(left: &[Block], right: &[Block]) -> f64 {
    let pairs = left.as_flattened().iter().zip(right.as_flattened());
    pairs.map(|(left, right)| left * right).sum()
}

#[inline(always)]
pub fn weighted_sum(values: &Lanes, weights: &Lanes) -> f64 {
    let pairs = values.iter().zip(weights);
    pairs.map(|(value, weight)| value * weight).sum()
}

#[inline(always)]
pub fn product<const N: usize>(left: &[f64; N], right: &[f64; N]) -> [f64; N] {
    std::array::from_fn(|lane| left[lane] * right[lane])
}

#[inline(always)]
pub fn difference<const N: usize>(left: &[f64; N], right: &[f64; N]) -> [f64; N] {
    std::array::from_fn(|lane| left[lane] - right[lane])
}

#[inline(always)]
pub fn add_product<const N: usize>(sum: &mut [f64; N], left: &[f64; N], right: &[f64; N]) {
    *sum = std::array::from_fn(|lane| sum[lane] + left[lane] * right[lane]);
}

/// Replaces each value by its sum with all before it.
#[inline(always)]
pub fn accumulate<'a, const N: usize>(values: impl Iterator<Item = &'a mut [f64; N]>) {
    let mut sum = [0.0; N];
    for value in values {
        sum = std::array::from_fn(|lane| sum[lane] + value[lane]);
        *value = sum;
    }
}

/// Makes a buffer hold `length` copies of a value, reusing its memory.
#[inline(always)]
pub fn refill<T: Clone>(buffer: &mut Vec<T>, length: usize, value: T) {
    buffer.clear();
    buffer.resize(length, value);
}
