//! A file that should hold a table: which of its sheets or delimiters gives one.

use std::path::Path;

use super::delimited::{self, Reader, Shape};
use super::grid::{Cell, Row, too_many};
use super::header::{self, MOST_TITLE_ROWS};
use super::reading::no_header;
use super::sheet::{Origin, Purpose, Table};
use super::warnings::Warnings;
use super::workbook::{self, Sheet};
use super::{column::Column, is_workbook};
use crate::support::encoding::{self, CodePage};
use crate::support::files;
use crate::support::refusal::Refusal;
use crate::support::text::{clipped, is_blank, name_key};

/// The characters that are searched for the header.
const HEADER_WITHIN: usize = 1 << 18;
/// The sheets that a message names.
const MOST_SHEETS_NAMED: usize = 20;

#[derive(Default)]
pub struct Source {
    pub name: String,
    pub bytes: Vec<u8>,
    /// The sheet to read from a workbook.
    pub sheet: Option<String>,
    /// The code page of text that is not Unicode.
    pub code_page: Option<CodePage>,
}

impl Source {
    pub fn open(
        path: &Path,
        sheet: Option<String>,
        code_page: Option<CodePage>,
    ) -> Result<Self, Refusal> {
        Ok(Self {
            name: files::display_name(path),
            bytes: files::read(path, files::MOST_BYTES)?,
            sheet,
            code_page,
        })
    }

    pub(super) fn table(self, purpose: Purpose, warnings: &mut Warnings) -> Result<Table, Refusal> {
        if is_workbook(&self.bytes) {
            return self.workbook_table(purpose, warnings);
        }
        let text = self.text(warnings)?;
        drop(self.bytes);
        text_table(&self.name, &text, purpose, warnings)
    }

    /// The text of a file that is no workbook.
    pub(super) fn text(&self, warnings: &mut Warnings) -> Result<String, Refusal> {
        if self.sheet.is_some() {
            return Err(Refusal::new(
                &self.name,
                "it is not a workbook, so it has no sheets",
                "leave out --sheet",
            ));
        }
        let (mut text, encoding) = encoding::decode(&self.name, &self.bytes, self.code_page)?;
        warnings.extend(encoding.warning(&self.name, &text));
        text.truncate(text.trim_end_matches('\x1a').len());
        Ok(text)
    }

    pub(super) fn wants_sheet(&self, name: &str, is_hidden: bool) -> bool {
        let key = |name: &str| name_key(name).to_lowercase();
        self.sheet
            .as_ref()
            .map_or(!is_hidden, |wanted| key(wanted) == key(name))
    }

    fn workbook_table(&self, purpose: Purpose, warnings: &mut Warnings) -> Result<Table, Refusal> {
        let is_wanted = |name: &str, is_hidden: bool| self.wants_sheet(name, is_hidden);
        let (mut sheets, others): (Vec<Sheet>, Vec<Sheet>) =
            workbook::sheets(&self.name, &self.bytes, &is_wanted, purpose.most_rows())?
                .into_iter()
                .partition(|sheet| is_wanted(&sheet.name, sheet.is_hidden));
        if let Some(wanted) = self.sheet.as_ref().filter(|_| sheets.is_empty()) {
            let remedy = format!("name one of {}", listed(&others));
            return Err(Refusal::new(
                &self.name,
                format!("it has no sheet named `{wanted}`"),
                remedy,
            ));
        }
        let Some(best) = sheets
            .iter()
            .filter_map(|sheet| fitness(&sheet.rows, purpose))
            .max()
        else {
            return Err(match (&self.sheet, others.is_empty()) {
                (Some(sheet), _) => no_header(&format!("{}, sheet {sheet}", self.name)),
                (None, true) => no_header(&self.name),
                (None, false) => {
                    let cause = "no row of a visible sheet has the headers `unit` and `state`";
                    let remedy = format!(
                        "add them, or name a hidden sheet with --sheet: {}",
                        listed(&others)
                    );
                    Refusal::new(&self.name, cause, remedy)
                }
            });
        };
        let fits: Vec<Sheet> = sheets
            .extract_if(.., |sheet| fitness(&sheet.rows, purpose) == Some(best))
            .collect();
        let [sheet] = <[Sheet; 1]>::try_from(fits).map_err(|fits| {
            let cause = format!("several sheets hold a table of units: {}", listed(&fits));
            Refusal::new(
                &self.name,
                cause,
                "name the one you mean with --sheet, or save it in a file of its own",
            )
        })?;
        for other in sheets
            .iter()
            .filter(|other| header::position(&other.rows).is_some())
        {
            warnings.add("name it with --sheet if it is the one you mean", || {
                let lacking = if matches!(purpose, Purpose::History) {
                    "times"
                } else {
                    "their capacities"
                };
                let cause = format!("it lists units without {lacking}, and is not read");
                (format!("{}, sheet {}", self.name, other.name), cause)
            });
        }
        let name = format!("{}, sheet {}", self.name, sheet.name);
        if sheet.is_cut_off {
            return Err(too_many(&name, purpose.most_rows(), "rows"));
        }
        let origin = Origin {
            name,
            delimiter: None,
            hidden_columns: sheet.hidden_columns,
            is_stale: sheet.is_stale,
        };
        Table::new(
            origin,
            &mut sheet.rows.into_iter().map(Ok),
            purpose,
            warnings,
        )
    }
}

/// How much a sheet looks like the table that is wanted, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fitness {
    NamesAndNumbers,
    Headed,
    /// With capacities for an import, or with times for a history.
    Complete,
}

fn fitness(rows: &[Row], purpose: Purpose) -> Option<Fitness> {
    let Some(at) = header::position(rows) else {
        return header::implied(rows).map(|_| Fitness::NamesAndNumbers);
    };
    let completes = |cell: &Cell| match purpose {
        Purpose::Import => cell.text.to_lowercase().contains("capacity"),
        Purpose::History => Column::of_history(&cell.text) == Some(Column::Time),
        Purpose::Inspection { .. } => false,
    };
    Some(if rows[at].cells.iter().any(completes) {
        Fitness::Complete
    } else {
        Fitness::Headed
    })
}

fn listed(sheets: &[Sheet]) -> String {
    let names: Vec<String> = sheets
        .iter()
        .take(MOST_SHEETS_NAMED)
        .map(|sheet| format!("`{}`", sheet.name))
        .collect();
    names.join(", ")
}

fn text_table(
    name: &str,
    text: &str,
    purpose: Purpose,
    warnings: &mut Warnings,
) -> Result<Table, Refusal> {
    let top = clipped(text, HEADER_WITHIN);
    if text.chars().all(is_blank) {
        return Err(Refusal::new(
            name,
            "the file is empty",
            "start from `antmend export`",
        ));
    }
    let top_rows = |delimiter: u8| -> (u8, Vec<Row>) {
        (
            delimiter,
            Reader::new(name, top, delimiter, None)
                .map_while(Result::ok)
                .take(MOST_TITLE_ROWS)
                .collect(),
        )
    };
    let tops: Vec<(u8, Vec<Row>)> = delimited::delimiters(text).map(top_rows).collect();
    let headed = tops
        .iter()
        .find_map(|(delimiter, rows)| Some((*delimiter, rows[header::position(rows)?].clone())));
    let unheaded = || {
        tops.iter()
            .find_map(|(delimiter, rows)| Some((*delimiter, header::implied(rows)?)))
    };
    let Some((delimiter, header)) = headed.or_else(unheaded) else {
        return Err(if top.trim_start().starts_with('<') {
            Refusal::new(
                name,
                "it is a web page or XML",
                "open it in a spreadsheet, and save it as xlsx",
            )
        } else {
            no_header(name)
        });
    };
    let state = header
        .cells
        .iter()
        .find(|cell| Column::named(&cell.text) == Some(Column::State));
    let shape = state.map(|state| Shape {
        header_row: header.number,
        state_column: state.column,
        width: header.width.unwrap_or(state.column + 1),
    });
    let mut reader = Reader::new(name, text, delimiter, shape);
    let origin = Origin {
        name: name.to_owned(),
        delimiter: Some(delimiter),
        ..Origin::default()
    };
    let table = Table::new(origin, &mut reader, purpose, warnings);
    warnings.extend(reader.warnings.into_problems());
    table
}
