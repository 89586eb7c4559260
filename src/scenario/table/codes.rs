//! What the words and codes of the columns `event` and `status` mean.

use std::str::FromStr;

use super::numerals::plain;
use super::schema::is_among;
use crate::scenario::Stage;
use crate::support::text::{flag, folded};

/// Of two at one time, the earlier here comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Failed,
    /// While still sound.
    Replaced,
    /// For good, while still sound.
    Removed,
    Installed,
    Running,
    /// Work that leaves a unit as old as it was.
    Other,
}

/// Each with its flag, its meaning and its usual words.
#[rustfmt::skip]
const EVENTS: [(Event, &str, &str, &str); 6] = [
    (Event::Failed, "--failed", "a failure", "failed f fail failure fault breakdown broken bd cm corrective correctivemaintenance em emergency"),
    (Event::Replaced, "--replaced", "a replacement while still sound", "replaced replace replacement renewed renewal overhaul overhauled ovh exchange exchanged"),
    (Event::Removed, "--removed", "a removal for good", "removed removal scrapped scrap retired decommissioned disposed withdrawn sold"),
    (Event::Installed, "--installed", "an installation", "installed install installation inst commissioned commissioning new"),
    (Event::Running, "--running", "still running", "running s suspended suspension censored rightcensored survived survivor working inservice ok"),
    (Event::Other, "--other", "other work", "other insp inspection inspected lube lubrication grease greasing cal calibration cleaning"),
];

impl Event {
    pub fn flag(self) -> &'static str {
        EVENTS[self as usize].1
    }

    pub(super) fn meaning(self) -> &'static str {
        EVENTS[self as usize].2
    }

    /// With whether the word is the manual's.
    pub(super) fn usual(key: &str) -> Option<(Self, bool)> {
        let (event, .., words) = EVENTS
            .into_iter()
            .find(|(.., words)| is_among(key, words))?;
        Some((event, words.split(' ').next() == Some(key)))
    }
}

/// `None` is an order that was cancelled. The first word of each is the manual's.
#[rustfmt::skip]
const STATUSES: [(Option<Stage>, &str); 4] = [
    (Some(Stage::Done), "done complete completed finished closed close clsd comp teco cnf ended resolved yes y x ok true ✓ ✔"),
    (Some(Stage::Started), "started inprogress underway ongoing wip active running begun inprg inwork partial partlydone pcnf paused"),
    (Some(Stage::NotStarted), "notstarted notbegun notyetstarted notyet notdone unstarted planned scheduled open pending todo waiting postponed \
        deferred approved appr wappr wmatl wsch wpcond crtd created released rel no n false"),
    (None, "cancelled canceled cancel can canc cncl void voided rejected deleted dlfl duplicate"),
];

/// The user's own words for a status, as in `done=FERTIG,ERL`.
#[derive(Clone)]
pub struct StatusCodes(Option<Stage>, Vec<String>);

impl FromStr for StatusCodes {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parsed = text.split_once('=').and_then(|(meaning, words)| {
            Some(Self(
                status(meaning, &[])?,
                words.split(',').map(key).collect(),
            ))
        });
        parsed.ok_or("give done, started, not-started or cancelled, and your words for it, as in done=FERTIG,ERL".to_owned())
    }
}

/// The form in which codes are compared: a number by its value, and a word without case or punctuation.
pub fn key(code: &str) -> String {
    let letters = || folded(code).replace(|c: char| c.is_ascii_punctuation() || c == ' ', "");
    plain(code)
        .map(|number| (number + 0.0).to_string())
        .or_else(|| Some(letters()).filter(|key| !key.is_empty()))
        .unwrap_or_else(|| code.to_owned())
}

/// The outer `None` is a word that is not known.
pub fn status(word: &str, own: &[StatusCodes]) -> Option<Option<Stage>> {
    let key = key(word);
    let usual = || {
        STATUSES
            .into_iter()
            .find(|(_, words)| is_among(&key, words))
            .map(|(status, _)| status)
    };
    own.iter()
        .find(|codes| codes.1.contains(&key))
        .map(|codes| codes.0)
        .or_else(usual)
}

pub fn status_remedy(word: &str) -> String {
    let word = word.replace(',', " ");
    format!(
        "say what it means, as in {}, or with started, not-started or cancelled",
        flag("--status", &format!("done={word}"))
    )
}
