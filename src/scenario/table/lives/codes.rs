//! What the words and codes of the column `event` mean.

use crate::support::text::folded;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Failed,
    /// While still sound.
    Replaced,
    Installed,
    Running,
}

/// Each with its spellings, as their letters and digits. The first is the manual's.
const SPELLINGS: [(Event, &str); 4] = [
    (
        Event::Failed,
        "failed f fail failure fault breakdown broken bd cm corrective correctivemaintenance em emergency 1 true yes",
    ),
    (
        Event::Replaced,
        "replaced replace replacement renewed renewal overhaul overhauled ovh exchange exchanged pm preventive preventative preventivemaintenance",
    ),
    (
        Event::Installed,
        "installed install installation inst commissioned commissioning new",
    ),
    (
        Event::Running,
        "running s suspended suspension censored rightcensored survived survivor working inservice ok 0 false no",
    ),
];

impl Event {
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Failed => "a failure",
            Self::Replaced => "a replacement while still sound",
            Self::Installed => "an installation",
            Self::Running => "still running",
        }
    }
}

/// The user's own codes. Those for an event take the place of its usual spellings, but for the manual's.
#[derive(Clone, Default)]
pub struct Codes(Vec<(Event, String)>);

fn letters(code: &str) -> String {
    folded(code)
        .chars()
        .filter(|letter| letter.is_alphanumeric())
        .collect()
}

impl Codes {
    pub fn new(failed: &[String], replaced: &[String], installed: &[String]) -> Self {
        let lists = [
            (Event::Failed, failed),
            (Event::Replaced, replaced),
            (Event::Installed, installed),
        ];
        Self(
            lists
                .into_iter()
                .flat_map(|(event, codes)| codes.iter().map(move |code| (event, letters(code))))
                .collect(),
        )
    }

    pub fn are_given(&self) -> bool {
        !self.0.is_empty()
    }

    /// With whether the word is the manual's, and so needs no remark.
    pub(super) fn event(&self, code: &str) -> Option<(Event, bool)> {
        let code = letters(code);
        let own = self
            .0
            .iter()
            .find(|(_, own)| *own == code)
            .map(|(event, _)| (*event, false));
        own.or_else(|| {
            SPELLINGS.into_iter().find_map(|(event, words)| {
                let place = words.split(' ').position(|word| word == code)?;
                let is_overruled = place > 0 && self.0.iter().any(|(own, _)| *own == event);
                (!is_overruled).then_some((event, place == 0))
            })
        })
    }

    /// The first of them that none of a table's codes is.
    pub(super) fn unused<'a>(&self, seen: impl Iterator<Item = &'a str>) -> Option<&str> {
        let seen: Vec<String> = seen.map(letters).collect();
        self.0
            .iter()
            .map(|(_, code)| code.as_str())
            .find(|code| !seen.iter().any(|seen| seen == code))
    }
}
