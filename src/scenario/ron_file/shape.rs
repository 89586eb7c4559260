//! Holds an outline to the fields of a scenario. It also writes a mended text, with stand-ins
//! for whatever was wrong, so that the values that were right can be validated in the same go.

use std::collections::HashSet;

use super::outline::{Kind, Node, Slip};
use crate::scenario::{Method, limits};
use crate::support::refusal::MOST_PROBLEMS;
use crate::support::text::{clipped, nearest, with_plain_spaces};

#[derive(Clone, Copy)]
enum Shape {
    Number,
    Whole,
    Text,
    Flag,
    Method,
    List(&'static Shape),
    /// The required fields, then the optional ones.
    Record(Fields, Fields),
}

type Fields = &'static [(&'static str, Shape)];

use Shape::{Flag, List, Number, Record, Text, Whole};

const DEGRADATION: Shape = Record(&[("from", Whole), ("to", Whole), ("rate", Number)], &[("cost", Number)]);
const REPAIR: Shape = Record(&[("from", Whole), ("to", Whole), ("cost", Number), ("time", Number)], &[]);
const UNIT: Shape = Record(
    &[("name", Text), ("state", Whole), ("capacity", List(&Number))],
    &[("running_cost", List(&Number)), ("degradation", List(&DEGRADATION)), ("repairs", List(&REPAIR))],
);
const SUBSYSTEM: Shape = Record(&[("name", Text), ("units", List(&UNIT))], &[]);
const MISSION: Shape = Record(
    &[("duration", Number), ("demand", Number)],
    &[("budget", Number), ("min_volume", Number), ("crews", Whole)],
);
const LABELS: Shape = Record(&[], &[("time", Text), ("volume", Text), ("money", Text)]);
const SEARCH: Shape = Record(
    &[],
    &[
        ("method", Shape::Method),
        ("alpha", Number),
        ("beta", Number),
        ("rho", Number),
        ("omega", Number),
        ("ants", Whole),
        ("iterations", Whole),
        ("seed", Whole),
        ("local_search", Flag),
    ],
);
const SCENARIO: Shape = Record(
    &[("version", Whole), ("name", Text), ("mission", MISSION), ("subsystems", List(&SUBSYSTEM))],
    &[("labels", LABELS), ("search", SEARCH), ("require", List(&Text)), ("forbid", List(&Text)), ("plan", Text)],
);

#[derive(Default)]
pub struct Mended {
    /// Plain RON with a scenario's shape.
    pub text: String,
    pub slips: Vec<Slip>,
    stand_ins: HashSet<String>,
}

impl Mended {
    /// Whether the value at a path is a stand-in, or part of one.
    pub fn made_up(&self, path: &str) -> bool {
        let parents = path.match_indices('.').map(|(dot, _)| &path[..dot]);
        parents.chain([path]).any(|path| self.stand_ins.contains(path))
    }
}

pub fn mend(text: &str, root: &Node) -> Mended {
    let mut mender = Mender { source: text, path: Vec::new(), owner: String::new(), mended: Mended::default() };
    mender.value(root, SCENARIO);
    mender.mended
}

enum Step {
    Field(&'static str),
    Item(usize),
}

struct Mender<'a> {
    source: &'a str,
    path: Vec<Step>,
    /// The unit or subsystem being read, as messages name it.
    owner: String,
    mended: Mended,
}

impl Mender<'_> {
    fn write(&mut self, text: &str) {
        self.mended.text.push_str(text);
    }

    fn report(&mut self, offset: usize, cause: String, remedy: impl Into<String>) {
        let fields = self.path.iter().filter_map(|step| match step {
            Step::Field(name) if !["subsystems", "units"].contains(name) => Some(*name),
            _ => None,
        });
        let owner = Some(self.owner.as_str()).filter(|owner| !owner.is_empty());
        let subject: Vec<&str> = owner.into_iter().chain(fields).collect();
        let subject = if subject.is_empty() { "scenario".to_owned() } else { subject.join(", ") };
        self.mended.slips.push(Slip::new(offset, format!("{subject}: {cause}"), remedy));
    }

    fn within(&mut self, step: Step, work: impl FnOnce(&mut Self)) {
        if let Step::Field(name) = step {
            self.write(name);
            self.write(":");
        }
        self.path.push(step);
        work(self);
        self.path.pop();
        self.write(",");
    }

    fn value(&mut self, node: &Node, shape: Shape) {
        if self.mended.slips.len() >= MOST_PROBLEMS {
            return;
        }
        match (&node.kind, shape) {
            (Kind::Record(_), Record(required, optional)) => self.record(node, required, optional),
            (Kind::List(items), List(item_shape)) => {
                self.write("[");
                for (index, item) in items.iter().enumerate() {
                    self.within(Step::Item(index), |this| this.value(item, *item_shape));
                }
                self.write("]");
            }
            _ => match scalar(node, node.source(self.source), shape) {
                Ok(plain) => self.write(&plain),
                Err((cause, remedy)) => {
                    self.report(node.start, cause, remedy);
                    self.stand_in(shape);
                }
            },
        }
    }

    fn record(&mut self, node: &Node, required: Fields, optional: Fields) {
        let outer = self.owner_of(node).map(|owner| std::mem::replace(&mut self.owner, owner));
        let known = || required.iter().chain(optional);
        let mut given: Vec<&str> = Vec::new();
        self.write("(");
        for field in node.fields() {
            let mut name = field.name;
            if !known().any(|(known, _)| *known == name) {
                let unused = known().map(|(known, _)| *known).filter(|k| node.get(k).is_none());
                let near = nearest(name, unused);
                let all: Vec<&str> = known().map(|(known, _)| *known).collect();
                let remedy = match near.or_else(|| nearest(name, all.iter().copied())) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => format!("remove it, or use one of {}", all.join(", ")),
                };
                self.report(field.start, format!("unknown field `{name}`"), remedy);
                name = near.filter(|near| !given.contains(near)).unwrap_or_default();
            }
            let Some(&(name, shape)) = known().find(|(known, _)| *known == name) else {
                continue;
            };
            let is_optional = optional.iter().any(|(known, _)| *known == name);
            if given.contains(&name) {
                self.report(field.start, format!("duplicate field `{name}`"), "keep one of the two");
            } else if !(is_optional && field.value.source(self.source) == "None") {
                self.within(Step::Field(name), |this| this.value(&field.value, shape));
            }
            given.push(name);
        }
        for &(name, shape) in required.iter().filter(|(name, _)| !given.contains(name)) {
            let remedy = format!("add `{name}:` with {}", description(shape));
            self.report(node.start, format!("the field `{name}` is missing"), remedy);
            self.within(Step::Field(name), |this| this.stand_in(shape));
        }
        self.write(")");
        if let Some(outer) = outer {
            self.owner = outer;
        }
    }

    fn owner_of(&self, node: &Node) -> Option<String> {
        let (noun, index) = match self.path.as_slice() {
            [.., Step::Field("units"), Step::Item(index)] => ("unit", index),
            [Step::Field("subsystems"), Step::Item(index)] => ("subsystem", index),
            _ => return None,
        };
        let name = node.get("name").map(|name| clipped(name.source(self.source), limits::NAME));
        Some(match name {
            Some(name) => format!("{noun} {}", name.trim_matches(['"', '“', '”'])),
            None => format!("{noun} number {}", index + 1),
        })
    }

    /// Writes a value that validation faults at this path alone, if at all.
    fn stand_in(&mut self, shape: Shape) {
        let steps = self.path.iter().map(|step| match step {
            Step::Field(name) => (*name).to_owned(),
            Step::Item(index) => index.to_string(),
        });
        self.mended.stand_ins.insert(steps.collect::<Vec<_>>().join("."));
        match shape {
            Number => self.write("NaN"),
            Whole => self.write(&u32::MAX.to_string()),
            Text => self.write("\"?\""),
            Flag => self.write("true"),
            Shape::Method => self.write("auto"),
            List(_) => self.write("[]"),
            Record(required, _) => {
                self.write("(");
                for &(name, shape) in required {
                    self.within(Step::Field(name), |this| this.stand_in(shape));
                }
                self.write(")");
            }
        }
    }
}

fn description(shape: Shape) -> &'static str {
    match shape {
        Number => "a number",
        Whole => "a whole number of 0 or more",
        Text => "text in straight double quotes",
        Flag => "true or false",
        Shape::Method => "auto, colony, exact or paper",
        List(_) => "a list in square brackets",
        Record(..) => "fields in round brackets",
    }
}

/// A single value as plain RON, or the cause and remedy of its being wrong.
fn scalar(node: &Node, source: &str, shape: Shape) -> Result<String, (String, String)> {
    let number = || source.replace('_', "").parse::<f64>().ok();
    let plain = match (&node.kind, shape) {
        (Kind::CurlyText, _) => {
            let quotes = if source.starts_with('\'') { "single" } else { "curly" };
            let remedy = "retype them as straight double quotes, `\"`".to_owned();
            return Err((format!("{source} is in {quotes} quotes"), remedy));
        }
        (Kind::Word, Number | Whole) if source.contains(',') => {
            let remedy = format!("write {}, with no thousands separator", source.replace(',', "."));
            return Err((format!("{source} has a decimal comma"), remedy));
        }
        (Kind::Word, Number) => number().map(|value| format!("{:?}", value + 0.0)),
        (Kind::Word, Whole) => {
            let is_whole = |value: &f64| value.fract() == 0.0 && (0.0..1e15).contains(value);
            let exact = source.parse::<u64>().ok();
            exact.or_else(|| number().filter(is_whole).map(|v| v as u64)).map(|v| v.to_string())
        }
        (Kind::Word, Flag) => source.parse::<bool>().ok().map(|flag| flag.to_string()),
        (Kind::Word | Kind::Text, Shape::Method) => {
            Method::named(source.trim_matches('"')).map(|method| method.to_string())
        }
        (Kind::Text, Text) if source.contains('\\') && ron::from_str::<String>(source).is_err() => {
            let remedy = "write a backslash as `\\\\`".to_owned();
            return Err((format!("{source} has an unknown escape"), remedy));
        }
        (Kind::Text, Text) => Some(with_plain_spaces(source)),
        _ => None,
    };
    plain.ok_or_else(|| {
        let shown: String = source.chars().take_while(|c| *c != '\n').take(40).collect();
        let wanted = description(shape);
        (format!("`{}` is not {wanted}", shown.trim_end()), format!("give {wanted}"))
    })
}
