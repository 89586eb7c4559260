//! A workbook's number format, such as `000000` or `0.0%_)`, as ECMA-376 part 1, 18.8.31 defines it.

/// Excel's own limit on the length of one.
const LONGEST: usize = 255;

/// What a per cent sign beside a number does.
#[derive(Clone, Copy, PartialEq)]
pub enum Percent {
    None,
    /// The cell holds 0.05, and shows 5%.
    Scales,
    /// The cell holds 5, and the sign is only written after it.
    Literal,
}

pub struct Format {
    /// Its characters, each with whether it is a code rather than text or an argument.
    symbols: Vec<(char, bool)>,
    pub percent: Percent,
}

impl Format {
    pub fn parse(code: &str) -> Self {
        let mut symbols: Vec<(char, bool)> = Vec::new();
        let mut percent = Percent::None;
        // What ends the quotes or the brackets that are open.
        let mut closer: Option<char> = None;
        let mut previous_code: Option<char> = None;
        for symbol in code.chars().take(LONGEST) {
            let is_argument = matches!(previous_code, Some('\\' | '_' | '*'));
            let is_code = closer.is_none() && !is_argument;
            let is_shown = closer == Some('"') || previous_code == Some('\\');
            match symbol {
                '%' if is_code => percent = Percent::Scales,
                '%' | '％' if (is_shown || is_code) && percent == Percent::None => {
                    percent = Percent::Literal
                }
                '"' if is_code => closer = Some('"'),
                '[' if is_code => closer = Some(']'),
                _ if closer == Some(symbol) => closer = None,
                _ => {}
            }
            previous_code = is_code.then_some(symbol);
            symbols.push((symbol, is_code));
        }
        Self { symbols, percent }
    }

    /// That of a cell whose text is already what the sheet shows.
    pub fn as_shown(percent: Percent) -> Self {
        Self {
            symbols: Vec::new(),
            percent,
        }
    }

    /// The text that a spreadsheet shows for a number, if that can be worked out. `plain` is the
    /// number with no format.
    pub fn show(&self, number: f64, plain: &str) -> Option<String> {
        if self.symbols.is_empty() {
            return Some(plain.to_owned());
        }
        // The formatter loses the number where text stands before `General`.
        let general = format!("\"{}\"", plain.trim_start_matches('-'));
        let mut code = String::new();
        let mut rest: &[(char, bool)] = &self.symbols;
        while let Some(&(symbol, _)) = rest.first() {
            if let Some(after) = after_keyword(rest, "general") {
                code += &general;
                rest = after;
            } else {
                code.push(symbol);
                rest = &rest[1..];
            }
        }
        ssfmt::format_default(number, &code).ok()
    }
}

fn after_keyword<'a>(symbols: &'a [(char, bool)], keyword: &str) -> Option<&'a [(char, bool)]> {
    let (start, rest) = symbols.split_at_checked(keyword.len())?;
    let mut pairs = start.iter().zip(keyword.chars());
    pairs
        .all(|(&(symbol, is_code), letter)| is_code && symbol.eq_ignore_ascii_case(&letter))
        .then_some(rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_per_cent_sign_scales_wherever_it_is_a_code() {
        for code in [
            "0%",
            "0.0%_)",
            "%0.0",
            "0.0%;\\-0.0%;\"-\"",
            "[Red]0 %\" a\"",
        ] {
            assert!(Format::parse(code).percent == Percent::Scales, "{code}");
        }
        for code in ["0.0\\%", "0\" %\"", "\"%\"0", "0％"] {
            assert!(Format::parse(code).percent == Percent::Literal, "{code}");
        }
        for code in ["0.0_%", "0*%", "0\"\\\"", "[$%-409]0", "General"] {
            assert!(Format::parse(code).percent == Percent::None, "{code}");
        }
    }

    #[test]
    fn general_keeps_its_number_beside_any_text() {
        for (code, shown) in [
            ("\"Stage \"General", "Stage 12"),
            ("\"Stage \"GENERAL\" east\"", "Stage 12 east"),
            ("[Blue]\\PGeneral;General", "P12"),
            ("\"General \"000", "General 012"),
        ] {
            assert_eq!(Format::parse(code).show(12.0, "12").unwrap(), shown);
        }
    }
}
