//! The reader held to `ron`, to what people write, and to a bound on what it says of a bad file.

use proptest::prelude::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::{patched, read};
use crate::model::samples::seeded;
use crate::scenario::examples::{PUMP_STATION, STARTER};
use crate::scenario::{Document, Method, Scenario};
use crate::support::refusal::{MOST_PROBLEMS, Refusal};

fn valid(text: &str) -> Scenario {
    read("f", text).unwrap_or_else(|refusal| panic!("{text}\n{refusal}"))
}

#[track_caller]
fn refused(text: &str) -> Refusal {
    read("f", text).unwrap_err()
}

fn with_demand(demand: &str) -> String {
    PUMP_STATION.replace("demand: 60", &format!("demand: {demand}"))
}

#[test]
fn the_samples_read_as_ron_means_them() {
    let hex = valid(include_str!("../../../tests/data/ron/hex.ron"));
    assert_eq!(hex.search.seed, Some(0xDEAD_BEEF));
    let underscores = valid(include_str!("../../../tests/data/ron/bigunderscore.ron"));
    assert_eq!(underscores.search.seed, Some(1_000_000_000_000_000));
    assert_eq!(
        valid(include_str!("../../../tests/data/ron/suffix.ron"))
            .mission
            .duration,
        5.0
    );
    assert_eq!(
        valid(include_str!("../../../tests/data/ron/multiline.ron")).name,
        "a\nb"
    );
    assert_eq!(
        valid(include_str!("../../../tests/data/ron/continuation.ron")).name,
        "a b"
    );
}

#[test]
fn a_number_of_any_type_serves_where_its_value_fits() {
    for demand in [
        "0x3C",
        "0b11_1100",
        "0o74",
        "60u8",
        "60i64",
        "60f32",
        "+6_0.",
        ".6e2",
    ] {
        assert_eq!(valid(&with_demand(demand)), valid(PUMP_STATION), "{demand}");
    }
    for crews in ["1.0", "1e0", "1f32", "1u8", "1i32"] {
        assert_eq!(
            valid(&PUMP_STATION.replace("crews: 1", &format!("crews: {crews}"))),
            valid(PUMP_STATION),
            "{crews}"
        );
    }
}

#[test]
fn what_is_not_ron_is_refused_with_its_cause() {
    for demand in [
        "_60", "60._0", "0x", "0b12", "300u8", "60f16", "6e", "1..60", "--60", "infinity",
    ] {
        assert!(
            refused(&with_demand(demand))
                .to_string()
                .contains("is not a number"),
            "{demand}"
        );
    }
    for name in [r#""\q""#, r#""\x80""#, r#""\u{d800}""#, r#""\u41""#] {
        let text = PUMP_STATION.replace("\"P1\"", name);
        assert!(
            refused(&text).to_string().contains("unknown escape"),
            "{name}"
        );
    }
    for (text, cause) in [
        (format!("{PUMP_STATION}/* a /* b */"), "comment never ends"),
        (with_demand("/*/ 60"), "comment never ends"),
        (
            format!("#![enable(no_such_thing)]{PUMP_STATION}"),
            "attribute is not valid",
        ),
        (
            format!("#![enable(implicit_some]{PUMP_STATION}"),
            "attribute is not valid",
        ),
        (
            format!("#![enable(implicit_some)\n{PUMP_STATION}"),
            "ends the attribute",
        ),
        (
            format!("# A plant\n{PUMP_STATION}"),
            "start a comment with `//`",
        ),
        (
            PUMP_STATION.replace("mission: (", "mission: a-b("),
            "a comma is missing",
        ),
        (PUMP_STATION.replace("\"P1\"", "r#\"P1\""), "never ends"),
        (PUMP_STATION.replace("\"P1\"", "\"P1"), "no closing quote"),
        (PUMP_STATION.replace("\"P1\"", "\"P1”"), "curly quotes"),
    ] {
        let message = refused(&text).to_string();
        assert!(message.contains(cause), "{cause}: {message}");
    }
}

#[test]
fn a_newer_version_is_the_only_fault_however_it_is_written() {
    let text = PUMP_STATION.replace("version: 1", "weather: fine, version: 0x63");
    assert_eq!(
        refused(&text).in_brief(),
        "version: this antmend reads versions 1 to 4, not 99: the file is newer: upgrade antmend"
    );
}

#[test]
fn a_reader_with_no_extensions_takes_the_files_that_are_shipped_or_written() {
    let shipped = Document::example("oil-terminal").unwrap();
    let written = Document::new_text(&shipped.scenario, "new").unwrap();
    for text in [&shipped.text[..], &written] {
        assert_eq!(with_crews(ron::from_str(text).unwrap()), valid(text));
    }
    assert!(ron::from_str::<ron::Value>(STARTER).is_ok());
}

#[test]
fn the_types_say_which_fields_are_required() {
    let text = "(labels: (), search: (), mission: (), subsystems: [(), (units: [(degradation: \
                [()], repairs: [()])])])";
    let refusal = refused(text);
    let missing = refusal
        .0
        .iter()
        .filter(|problem| problem.cause.ends_with("is missing"));
    let fields: Vec<&str> = missing
        .filter_map(|problem| problem.cause.split('`').nth(1))
        .collect();
    let expected =
        "version name duration demand name name name state capacity from to from to cost time";
    assert_eq!(fields.join(" "), expected);
}

#[test]
fn the_value_of_a_misspelt_field_is_checked_unless_the_field_is_there_too() {
    let causes = |text: &str| -> Vec<String> {
        refused(text)
            .0
            .into_iter()
            .map(|problem| problem.cause)
            .collect()
    };
    assert_eq!(
        causes(
            &PUMP_STATION
                .replace("name: \"P2\",", "capacty: [0, x], name: \"P2\",")
                .replace("capacity: [0, 70],", "")
        ),
        [
            "unit P2: unknown field `capacty`",
            "unit P2, capacity: `x` is not a number"
        ]
    );
    assert_eq!(
        causes(&PUMP_STATION.replace("name: \"Outlet\",", "unit: \"kt\", name: \"Outlet\",")),
        ["subsystem Outlet: unknown field `unit`"]
    );
}

#[test]
fn no_piece_of_a_huge_input_is_repeated_in_full() {
    let huge = "7".repeat(100_000);
    let with_field =
        |field: String| PUMP_STATION.replace("version: 1,", &format!("version: 1, {field},"));
    for text in [
        with_field(format!("x{huge}: 1")),
        with_field(format!("x{huge}")),
        with_field(format!("require: [\"{huge}\", \"P1:{huge}\"]")),
        with_field(format!("plan: \"\\q{huge}\"")),
        with_field(format!("plan: '{huge}'")),
        with_demand(&format!("1,{huge}")),
        PUMP_STATION.replace("[0, 70]", &format!("[0, 7,{huge}]")),
        PUMP_STATION.replace("version: 1", &format!("version: {huge}")),
        format!("#![enable(x{huge})]{PUMP_STATION}"),
    ] {
        assert!(refused(&text).to_string().len() < 2000, "{text:.300}");
    }
}

#[test]
fn the_first_faults_of_very_many_are_placed_on_their_lines() {
    for unit in ["state: x, capacity: [1]", "state: 9, capacity: [1]"] {
        let units: String = (0..3000)
            .map(|number| format!("\r\n(name: \"é{number:04}\", {unit}),"))
            .collect();
        let refusal = refused(&format!(
            "(version: 1, name: \"\", mission: (duration: 1, demand: 1), subsystems: [(name: \
             \"\", units: [{units}])])"
        ));
        let places: Vec<String> = refusal.0.into_iter().map(|problem| problem.place).collect();
        let expected: Vec<String> = (2..)
            .take(MOST_PROBLEMS)
            .map(|line| format!("f:{line}:24"))
            .collect();
        assert_eq!(places, expected);
    }
}

/// Writes a scenario in spellings drawn from all that RON has.
struct Speller {
    rng: Xoshiro256PlusPlus,
    names_types: bool,
}

impl Speller {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices.choose(&mut self.rng).unwrap().to_string()
    }

    fn gap(&mut self) -> String {
        self.pick(&[
            "",
            "",
            " ",
            "\n",
            "\r\n\t",
            "\u{200e}",
            "\u{2028}\x0c",
            "// ) \" /*\n",
            "/* \" /* ] */ // */",
            "/***/",
        ])
    }

    fn padded(&mut self, text: &str) -> String {
        format!("{}{text}{}", self.gap(), self.gap())
    }

    fn whole(&mut self, value: u64) -> String {
        let forms = [
            format!("{value}"),
            format!("0{value}_"),
            format!("0x{value:X}"),
            format!("0o{value:o}"),
            format!("0b{value:b}"),
        ];
        self.pick(&["", "+"])
            + &self.pick(&forms.each_ref().map(String::as_str))
            + &self.pick(&["", "u64"])
    }

    fn number(&mut self) -> String {
        let digits = self.pick(&[
            "1",
            "1_0",
            "2.",
            ".25",
            "0.1_2",
            "007",
            "0.30000000000000004",
        ]);
        self.pick(&["", "+"])
            + &digits
            + &self.pick(&["", "", "e1", "E-2", "e+_1"])
            + &self.pick(&["", "f64"])
    }

    fn text(&mut self) -> String {
        const PLAIN: &[&str] = &["a", "泵", "\n", "\r\n", "//", "/*", ")", ",", "”", "'", "#"];
        const ESCAPES: &[&str] = &[
            r"\\",
            r#"\""#,
            r"\'",
            r"\n",
            r"\r",
            r"\t",
            r"\0",
            r"\x41",
            r"\xc3\xa9",
            r"\u{a0}",
            "\\\n  ",
            "\\\r\n\t",
        ];
        let plain = self.pick(PLAIN) + &self.pick(PLAIN);
        match self.rng.random_range(0..4) {
            0 => format!("r\"<{plain}\\\""),
            1 => format!("r##\"<{plain}\"#>\"##"),
            _ => format!("\"<{}{plain}{}>\"", self.pick(ESCAPES), self.pick(ESCAPES)),
        }
    }

    fn optional(&mut self, value: &str) -> String {
        let wrapped = format!(
            "Some{}({}{})",
            self.gap(),
            self.padded(value),
            self.pick(&["", ","])
        );
        self.pick(&[value, &wrapped, "None"])
    }

    fn entries(&mut self, entries: &[String]) -> String {
        let entries: Vec<String> = entries.iter().map(|entry| self.padded(entry)).collect();
        entries.join(",") + &self.pick(&["", ","]) + &self.gap()
    }

    fn list(&mut self, item: String) -> String {
        format!("[{}]", self.entries(&[item]))
    }

    fn record(&mut self, type_name: &str, fields: &[(&str, String)]) -> String {
        let mut entries = Vec::new();
        for (name, value) in fields {
            let entry = format!(
                "{}{name}{}{value}",
                self.pick(&["", "", "r#"]),
                self.padded(":")
            );
            entries.insert(self.rng.random_range(0..=entries.len()), entry);
        }
        let unnamed = if self.names_types { type_name } else { "" };
        let type_name = self.pick(&[unnamed, type_name, &format!("r#{type_name}")]);
        format!("{type_name}{}({})", self.gap(), self.entries(&entries))
    }

    fn unit(&mut self) -> String {
        let drop = [
            ("from", self.whole(1)),
            ("to", self.whole(0)),
            ("rate", self.number()),
        ];
        let drop = self.record("Degradation", &drop);
        let capacity = ["0".to_owned(), self.number()];
        let fields = [
            ("name", self.text()),
            ("state", self.whole(1)),
            ("capacity", format!("[{}]", self.entries(&capacity))),
            ("degradation", self.list(drop)),
        ];
        self.record("Unit", &fields)
    }

    fn search(&mut self) -> String {
        let seed: u64 = self.rng.random();
        let seed = self.whole(seed);
        let method = self.pick(&["exact", "r#paper"]);
        let fields = [
            ("seed", self.optional(&seed)),
            ("method", self.optional(&method)),
            ("local_search", self.optional("true")),
        ];
        self.record("SearchSettings", &fields)
    }

    fn scenario(&mut self) -> String {
        let budget = self.number();
        let mission = [
            ("duration", self.number()),
            ("demand", self.number()),
            ("budget", self.optional(&budget)),
        ];
        let unit = self.unit();
        let subsystem = [("name", self.text()), ("units", self.list(unit))];
        let subsystem = self.record("Subsystem", &subsystem);
        let mut fields = vec![
            ("version", self.pick(&["1", "1u32", "0x1"])),
            ("name", self.text()),
            ("mission", self.record("Mission", &mission)),
            ("subsystems", self.list(subsystem)),
        ];
        if self.rng.random() {
            fields.push(("search", self.search()));
        }
        self.record("Scenario", &fields)
    }

    fn file(seed: u64) -> String {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut speller = Self {
            names_types: rng.random_ratio(1, 4),
            rng,
        };
        let mut attributes = speller.pick(&[
            "",
            "#![enable(implicit_some)]",
            "# ! [ enable ( unwrap_newtypes , /* ] */ unwrap_variant_newtypes, ) ]",
            "#![type = \"a]b\"] #![schema = r\"./plant.ron\"]",
        ]);
        if speller.names_types {
            attributes += "#![enable(explicit_struct_names)]";
        }
        let scenario = speller.scenario();
        speller.padded(&attributes) + &speller.padded(&scenario)
    }
}

fn by_ron(text: &str) -> Scenario {
    options()
        .from_str(text)
        .map(with_crews)
        .unwrap_or_else(|error| panic!("{text}\n{error}"))
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn what_ron_reads_is_read_the_same(seed: u64) {
        let text = Speller::file(seed);
        prop_assert_eq!(valid(&text), by_ron(&text));
    }

    #[test]
    fn a_save_is_still_ron_and_rewrites_only_what_changed(seed: u64) {
        let text = Speller::file(seed);
        let old = valid(&text);
        let mut new = old.clone();
        new.mission.demand = 123_456.5;
        let saved = patched(&text, &old, &new);
        let (before, after) = saved.split_once("123456.5").unwrap();
        prop_assert!(text.starts_with(before) && text.ends_with(after));
        prop_assert_eq!(
            ron::from_str(&text[before.len()..text.len() - after.len()]),
            Ok(old.mission.demand)
        );
        prop_assert_eq!(&by_ron(&saved), &new);

        new.mission.budget = None;
        new.mission.crews = Some(2);
        new.search.method = Some(Method::Colony);
        new.search.seed = None;
        new.subsystems[0].units[0].state = 0;
        new.plan = Some(String::new());
        let saved = patched(&text, &old, &new);
        prop_assert_eq!(&by_ron(&saved), &new);
        prop_assert_eq!(&valid(&saved), &new);
    }

    #[test]
    fn a_damaged_file_is_read_as_ron_reads_it_or_not_at_all(
        seed: u64,
        at: prop::sample::Index,
        piece in "[-_\"#/*\\\\(),.0-9ex]?",
    ) {
        let mut characters: Vec<char> = Speller::file(seed).chars().collect();
        let at = at.index(characters.len());
        characters.splice(at..=at, piece.chars());
        let text: String = characters.into_iter().collect();
        let by_ron: Result<Scenario, _> = options().from_str(&text).map(with_crews);
        match (read("f", &text), by_ron) {
            (Ok(scenario), Ok(expected)) => prop_assert_eq!(scenario, expected),
            // Types may differ from those that `ron` insists on, but the syntax may not.
            (Ok(_), Err(_)) => {
                prop_assert!(options().from_str::<ron::Value>(&text).is_ok(), "{}", text)
            }
            (Err(refusal), Ok(expected)) => {
                let has_unknown_field = refusal.to_string().contains("unknown field");
                prop_assert!(
                    has_unknown_field || expected.validate("").is_err(),
                    "{}\n{}",
                    text,
                    refusal
                );
            }
            (Err(_), Err(_)) => {}
        }
    }
}

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
}

fn with_crews(mut scenario: Scenario) -> Scenario {
    scenario.mission.crews = scenario.mission.crews.or(scenario.default_crews());
    scenario
}
