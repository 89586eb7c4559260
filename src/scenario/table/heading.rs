//! What the text of one header says.

use unicode_normalization::UnicodeNormalization;

use super::column::Column;
use super::measure;
use super::schema::is_among;
use crate::scenario::TimeUnit;

#[derive(Clone, Default)]
pub struct Heading {
    pub text: String,
    /// The text without its unit of measure.
    pub words: String,
    /// Those of the words, joined and in lower case.
    pub letters: String,
    /// Those of the whole text, since the `hours` of `Running hours` are a part of the name too.
    pub all_letters: String,
    pub numbers: Vec<usize>,
    pub measure: Option<String>,
    /// What the table takes it for.
    pub column: Option<Column>,
    /// That of the name by which it was taken. It is 0 for the manual's, and for the user's.
    pub rank: usize,
    /// Turns its numbers into the scenario's.
    pub factor: f64,
}

impl Heading {
    pub fn of(text: &str) -> Self {
        let whole = Self::of_words(text, text, text.contains(['%', '％']).then_some("%"));
        match measure::split_off(text)
            .map(|(words, measure)| Self::of_words(text, words, Some(measure)))
        {
            // The brackets of `Rate (2 to 1)` hold states.
            Some(split) if split.spelt().is_some() || whole.spelt().is_none() => split,
            _ => whole,
        }
    }

    fn of_words(text: &str, words: &str, measure: Option<&str>) -> Self {
        let plain = words.nfkc().collect::<String>().to_lowercase();
        let parts: Vec<&str> = plain
            .split(|c: char| !c.is_alphabetic())
            .filter(|word| !word.is_empty())
            .collect();
        let numbers = plain
            .split(|c: char| !c.is_ascii_digit())
            .filter(|digits| !digits.is_empty());
        let numbers: Vec<usize> = numbers
            .map(|digits| digits.parse().unwrap_or(usize::MAX))
            .collect();
        Self {
            text: text.to_owned(),
            words: words.trim().to_owned(),
            letters: parts
                .into_iter()
                .filter(|word| numbers.is_empty() || *word != "to")
                .collect(),
            all_letters: text
                .to_lowercase()
                .replace(|c: char| !c.is_alphabetic(), ""),
            numbers,
            measure: measure.map(str::to_owned),
            column: None,
            rank: 0,
            factor: 1.0,
        }
    }

    /// The column that it names in the manual's way, whatever its case, spaces and punctuation.
    pub fn spelt(&self) -> Option<Column> {
        Column::spelt(&self.letters, &self.numbers)
    }

    pub fn is_among(&self, headers: &str) -> bool {
        !self.letters.is_empty()
            && (is_among(&self.letters, headers) || is_among(&self.all_letters, headers))
    }

    /// Its measure, or the unit of time that its words spell out, as `Running hours` do.
    pub fn measure_of_time(&self) -> Option<&str> {
        const SHORTEST: usize = 3;
        let words = self.words.split(|c: char| !c.is_alphabetic());
        let mut long_words = words.filter(|word| word.len() >= SHORTEST);
        self.measure
            .as_deref()
            .or_else(|| long_words.find(|word| TimeUnit::named(word).is_some()))
    }
}
