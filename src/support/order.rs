//! A stable sort that is compiled once.
//!
//! The standard sorts are compiled afresh for each call, at about a quarter of a second each. So
//! they are kept for the hot loops, and everything else sorts here at half their speed.

use std::cmp::Ordering;

pub trait Order<T> {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.order_by(|first, second| key(first).cmp(&key(second)));
    }

    /// By a number, rising.
    fn order_by_value(&mut self, value: impl Fn(&T) -> f64) {
        self.order_by(|first, second| value(first).total_cmp(&value(second)));
    }
}

impl<T> Order<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let by_place = |first: usize, second: usize| compare(&self[first], &self[second]);
        for (first, second) in swaps(self.len(), &by_place) {
            self.swap(first, second);
        }
    }
}

/// The swaps that sort so many items.
fn swaps(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    let mut sources: Vec<usize> = (0..count).collect();
    sources.sort_by(|first, second| compare(*first, *second));
    let mut swaps: Vec<(usize, usize)> = Vec::new();
    for start in 0..count {
        // Each cycle of the permutation is walked once, and its places are marked as settled.
        let mut place = start;
        while sources[place] != start {
            let source = std::mem::replace(&mut sources[place], place);
            swaps.push((place, source));
            place = source;
        }
        sources[place] = place;
    }
    swaps
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_standard_stable_sort() {
        for count in 0..60 {
            let mut items: Vec<(usize, usize)> = (0..count).map(|n| (n * n * 7 % 11, n)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            items.order_by_key(|item| item.0);
            assert_eq!(items, expected);
        }
    }
}
