//! The event of each row of a table of lives.

use std::collections::BTreeMap;

use super::LifeOptions;
use crate::scenario::Stage;
use crate::scenario::table::cells::Table;
use crate::scenario::table::codes::{self, Event};
use crate::scenario::table::column::Column;
use crate::scenario::table::grid::Row;
use crate::scenario::table::schema::is_among;
use crate::support::text::{counted, flag, listed};

/// Such work may renew a unit, or only grease it.
const PREVENTIVE: &str = "pm preventive* preventative*";

/// `None` for an order that was cancelled, or that is no failure and is still to be done.
pub fn of_rows(
    table: &Table,
    options: &LifeOptions,
    notes: &mut Vec<String>,
) -> Vec<Option<Event>> {
    let statuses: Vec<Option<Stage>> = table.rows.iter().map(|row| status(table, row)).collect();
    let mut by_code: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (index, row) in table
        .rows
        .iter()
        .enumerate()
        .filter(|(index, _)| statuses[*index].is_some())
    {
        by_code
            .entry(
                table
                    .at(row, Column::Event)
                    .sound()
                    .map_or("", |cell| &cell.text),
            )
            .or_default()
            .push(index);
    }
    for (event, code) in &options.codes {
        let is_given = |text: &str| codes::key(text) == codes::key(code);
        if !by_code.keys().any(|text| is_given(text))
            && !table.cells(Column::Event).any(|cell| is_given(&cell.text))
        {
            table.at(&table.header.row, Column::Event).warn(
                format!("no row has the code `{code}` of {}", event.flag()),
                "spell the codes as the table does",
            );
        }
    }
    let mut events: Vec<Option<Event>> = vec![None; table.rows.len()];
    let mut taken: Vec<String> = Vec::new();
    for (code, indices) in &by_code {
        let rows = counted(indices.len(), "row");
        let is_to_come = |index: &usize| {
            statuses[*index] != Some(Stage::Done)
                && table.cell(&table.rows[*index], Column::Time).is_none()
        };
        let event = meaning(table, options, code).or_else(|| {
            let row = &table.rows[*indices.iter().find(|index| !is_to_come(index))?];
            let cause =
                format!("it is not certain what the event `{code}` means, in {rows} from this on");
            table
                .at(row, Column::Event)
                .refuse(cause, remedy(table, options, code, &by_code))
        });
        let is_plain = Event::usual(&codes::key(code)) == event.map(|event| (event, true));
        taken.extend(
            event
                .filter(|_| !is_plain)
                .map(|event| format!("`{code}` as {} ({rows})", event.meaning())),
        );
        for &index in indices {
            events[index] = event
                .filter(|event| *event == Event::Failed || statuses[index] == Some(Stage::Done));
        }
    }
    notes.extend((!taken.is_empty()).then(|| format!("Taken: {}.", listed(taken))));
    let passed_over = events.iter().filter(|event| event.is_none()).count();
    notes.extend((passed_over > 0).then(|| {
        format!(
            "Passed over: {}, cancelled or still open.",
            counted(passed_over, "order")
        )
    }));
    events
}

/// `None` if it was cancelled. A row with no status is of something that happened.
fn status(table: &Table, row: &Row) -> Option<Stage> {
    let Some(cell) = table.cell(row, Column::Status) else {
        return Some(Stage::Done);
    };
    codes::status(&cell.text, &table.options.statuses).unwrap_or_else(|| {
        let remedy = format!(
            "{}; or give {}",
            codes::status_remedy(&cell.text),
            table.head(Column::Status).flag_to_ignore()
        );
        table.head(Column::Status).refuse(
            format!(
                "`{}` is no status, and may mean that an order was cancelled",
                cell.text
            ),
            remedy,
        )
    })
}

/// The user's word, or else the usual one. Once the user has listed the codes of an event, no other is taken for it unasked.
/// Once that is so for failures and replacements, the codes that are left are other work.
fn meaning(table: &Table, options: &LifeOptions, code: &str) -> Option<Event> {
    let key = codes::key(code);
    if let Some((event, _)) = options.codes.iter().find(|(_, own)| codes::key(own) == key) {
        return Some(*event);
    }
    let is_listed = |event: Event| options.codes.iter().any(|(own, _)| *own == event);
    let (has_ages, heading) = (
        table.header.has(Column::Age),
        table.header.heading(Column::Event)?,
    );
    // Under a header such as `censored`, yes means the opposite.
    let asks_of_failure = heading.is_among("event* *fail* status *fault* *broken*")
        && !heading.is_among("no* *cens*");
    let usual = match key.as_str() {
        "1" | "true" | "yes" | "y" if asks_of_failure => Some((Event::Failed, false)),
        "0" | "false" | "no" | "n" if asks_of_failure => Some((Event::Running, false)),
        _ if is_among(&key, PREVENTIVE) && has_ages => Some((Event::Replaced, true)),
        _ => Event::usual(&key),
    };
    let is_settled = !has_ages
        && is_listed(Event::Replaced)
        && (is_listed(Event::Failed) || is_among(&key, PREVENTIVE));
    match usual {
        Some((event, is_plain)) => {
            (is_plain || event >= Event::Running || !is_listed(event)).then_some(event)
        }
        None => is_settled.then_some(Event::Other),
    }
}

/// Each flag lists the table's other codes of its event too, so that it can be pasted.
fn remedy(
    table: &Table,
    options: &LifeOptions,
    code: &str,
    by_code: &BTreeMap<&str, Vec<usize>>,
) -> String {
    let events: &[Event] = match table.header.has(Column::Age) {
        true => &[Event::Running, Event::Failed],
        false if is_among(&codes::key(code), PREVENTIVE) => &[Event::Replaced, Event::Other],
        false => &[
            Event::Failed,
            Event::Replaced,
            Event::Removed,
            Event::Installed,
            Event::Running,
            Event::Other,
        ],
    };
    let choice = |&event: &Event| {
        let others = by_code.keys().copied().filter(|other| {
            event < Event::Running && meaning(table, options, other) == Some(event)
        });
        let codes: Vec<String> = others
            .chain([code])
            .map(|code| code.replace(',', " "))
            .collect();
        format!(
            "{} for {}",
            flag(event.flag(), &codes.join(",")),
            event.meaning()
        )
    };
    format!(
        "give {}",
        Vec::from_iter(events.iter().map(choice)).join(", or ")
    )
}
