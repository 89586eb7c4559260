//! Single values. `ron` reads each one; this only says which of its types may serve for which.

use serde::de::DeserializeOwned;

use crate::support::text::with_plain_spaces;

/// Below this, a float is sure to be the whole number that was typed.
const EXACT_FLOATS: f64 = 1e15;

/// Longer than any float written out in full. `ron` would pass over a huge word many times.
const LONGEST_NUMBER: usize = 2000;
/// The slots of a [`Cache`]: a prime, and more than a plant has states or common rates.
const CACHE_SLOTS: u64 = 1021;

/// The values of short words that have been read. A large file repeats a few of them millions of
/// times, and `ron` takes longer over a number than all the rest of the reading does.
pub struct Cache<T> {
    read: fn(&str) -> Option<T>,
    /// A word's bytes as one number, and its value.
    slots: Vec<Option<(u64, T)>>,
}

impl<T: Copy> Cache<T> {
    pub fn new(read: fn(&str) -> Option<T>) -> Self {
        Self {
            read,
            slots: vec![None; CACHE_SLOTS as usize],
        }
    }

    pub fn get(&mut self, word: &str) -> Option<T> {
        if word.len() >= size_of::<u64>() {
            return (self.read)(word);
        }
        let key = word
            .bytes()
            .fold(1, |key, byte| (key << 8) | u64::from(byte));
        let slot = &mut self.slots[(key % CACHE_SLOTS) as usize];
        if slot.is_none_or(|(known, _)| known != key) {
            *slot = Some((key, (self.read)(word)?));
        }
        slot.map(|(_, value)| value)
    }
}

/// The whole of `source` as a `T`. Unlike `ron::from_str`, it spends nothing on placing an error.
pub fn parse<T: DeserializeOwned>(source: &str) -> Option<T> {
    let mut deserializer = ron::Deserializer::from_str(source).ok()?;
    let value = T::deserialize(&mut deserializer).ok()?;
    deserializer.remainder().is_empty().then_some(value)
}

/// A number of any of RON's types.
pub fn number(source: &str) -> Option<f64> {
    if source.len() > LONGEST_NUMBER {
        return None;
    }
    let of_another_type = || match parse(source)? {
        ron::Value::Number(number) => Some(number.into_f64()),
        _ => None,
    };
    let value = parse::<f64>(source).or_else(of_another_type)?;
    // Adding zero turns -0 into 0.
    Some(value + 0.0)
}

/// A whole number of 0 or more, which may be written like `1.0`.
pub fn whole(source: &str) -> Option<u64> {
    if source.len() <= LONGEST_NUMBER
        && let Some(exact) = parse::<u64>(source)
    {
        return Some(exact);
    }
    let value = number(source)?;
    let is_whole = value.fract() == 0.0 && (0.0..EXACT_FLOATS).contains(&value);
    is_whole.then_some(value as u64)
}

/// Text in quotes. A no-break space is an ordinary one, unless it is written as an escape.
pub fn text(source: &str) -> Option<String> {
    if source.is_ascii() {
        parse(source)
    } else {
        parse(&with_plain_spaces(source))
    }
}
