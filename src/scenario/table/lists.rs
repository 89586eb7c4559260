//! Cells that list names: what a job needs, and what it must follow or precede.

use crate::scenario::Needs;
use crate::support::refusal::Complaint;
use crate::support::text::is_blank;

const SEPARATORS: [char; 3] = [';', ',', '\n'];
/// A name that has separators in it is sought over at most this many pieces.
const MOST_PIECES: usize = 8;

/// The items of a cell. A separator within an item that is known stays in it.
pub fn items<'a>(text: &'a str, is_known: &dyn Fn(&str) -> bool) -> Vec<&'a str> {
    let mut items: Vec<&str> = Vec::new();
    let mut rest = text;
    while !rest.is_empty() {
        let ends = rest
            .match_indices(SEPARATORS)
            .map(|(end, _)| end)
            .chain([rest.len()]);
        let ends: Vec<usize> = ends.take(MOST_PIECES).collect();
        let mut longer = ends[1..].iter().rev();
        let end = *longer
            .find(|end| is_known(rest[..**end].trim_matches(is_blank)))
            .unwrap_or(&ends[0]);
        items.push(rest[..end].trim_matches(is_blank));
        rest = rest.get(end + 1..).unwrap_or("");
    }
    items.retain(|item| !item.is_empty());
    items
}

/// Reads `fitters`, `2 fitters`, `2 x fitters`, `fitters: 2`, `fitters=2` or `fitters x2`.
fn need<'a>(item: &'a str, is_known: &dyn Fn(&str) -> bool) -> (&'a str, &'a str) {
    let is_numeral = |character: char| character.is_ascii_digit() || character == '.';
    let bare = |name: &'a str| name.trim_matches(is_blank).trim_matches('"');
    let (head, tail) = (
        item.trim_end_matches(is_numeral),
        item.trim_start_matches(is_numeral),
    );
    let (trailing, leading) = (&item[head.len()..], &item[..item.len() - tail.len()]);
    let (head, tail) = (
        head.trim_end_matches(is_blank),
        tail.trim_start_matches(is_blank),
    );
    let readings = [
        (head.strip_suffix([':', '=']).unwrap_or(""), trailing),
        (item, "1"),
        (tail, leading),
        (tail.trim_start_matches(['x', '×', '*']), leading),
        (head, trailing),
        (head.trim_end_matches(['x', '×', '*']), trailing),
    ];
    let readings = readings.map(|(name, amount)| (bare(name), amount));
    let mut whole = readings
        .into_iter()
        .filter(|(name, amount)| !name.is_empty() && !amount.is_empty());
    let known = whole.clone().find(|(name, _)| is_known(name));
    let counted = whole.clone().find(|(name, _)| *name != bare(item));
    known.or(counted).or(whole.next()).unwrap_or((item, "1"))
}

pub fn needs(text: &str, is_known: &dyn Fn(&str) -> bool) -> Result<Needs, Complaint> {
    let text = text
        .strip_prefix('{')
        .and_then(|text| text.strip_suffix('}'))
        .unwrap_or(text);
    let mut needs = Needs::new();
    for item in items(text, &|item| is_known(need(item, is_known).0)) {
        let (name, amount) = need(item, is_known);
        let refuse = |cause: String| (cause, "list needs like `2 fitters; crane`".to_owned());
        let amount: u32 = amount
            .parse()
            .map_err(|_| refuse(format!("`{item}` has no whole number")))?;
        if needs.insert(name.to_owned(), amount).is_some() {
            return Err(refuse(format!("`{name}` is listed twice")));
        }
    }
    Ok(needs)
}

pub fn needs_text(needs: &Needs) -> String {
    Vec::from_iter(
        needs
            .iter()
            .map(|(name, amount)| format!("{name}: {amount}")),
    )
    .join("; ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn needs_are_read_as_people_write_them() {
        let is_known = |name: &str| ["fitters", "crane 2", "nuts, bolts"].contains(&name);
        for text in [
            "2 fitters, crane 2; 3 nuts, bolts",
            "fitters: 2; crane 2: 1; nuts, bolts: 3",
            "fitters x2\n1 x crane 2\nnuts, bolts = 3",
            r#"{"fitters": 2, "crane 2": 1, "nuts, bolts": 3}"#,
        ] {
            assert_eq!(
                needs_text(&needs(text, &is_known).unwrap()),
                "crane 2: 1; fitters: 2; nuts, bolts: 3"
            );
        }
        assert!(
            needs("1.5 fitters", &is_known)
                .unwrap_err()
                .0
                .contains("no whole number")
        );
        assert_eq!(
            needs_text(&needs("2 fiters", &is_known).unwrap()),
            "fiters: 2"
        );
    }
}
