//! A file that should hold a table: which of its sheets or delimiters gives one.

use std::path::Path;

use super::column::Column;
use super::delimited::{self, Reader, Shape};
use super::grid::{Row, too_many};
use super::header::{Fitness, Header, MOST_TITLE_ROWS};
use super::options::Options;
use super::purpose::Purpose;
use super::sheet::{Origin, Table};
use super::warnings::Warnings;
use super::workbook::{self, Sheet, is_workbook};
use crate::support::encoding;
use crate::support::files;
use crate::support::refusal::Refusal;
use crate::support::text::{clipped, folded, is_blank};

/// The characters that are searched for the header.
const HEADER_WITHIN: usize = 1 << 18;
/// The sheets that a message names.
const MOST_SHEETS_NAMED: usize = 20;

#[derive(Clone, Default)]
pub struct Source {
    pub name: String,
    pub bytes: Vec<u8>,
    pub options: Options,
}

impl Source {
    pub fn open(path: &Path, options: Options) -> Result<Self, Refusal> {
        Ok(Self {
            name: files::display_name(path),
            bytes: files::read(path, files::MOST_BYTES)?,
            options,
        })
    }

    pub(super) fn table(self, purpose: Purpose, warnings: &mut Warnings) -> Result<Table, Refusal> {
        if is_workbook(&self.bytes) {
            return self.workbook_table(purpose, warnings);
        }
        let text = self.text(warnings)?;
        drop(self.bytes);
        text_table(&self.name, &text, purpose, self.options, warnings)
    }

    /// How well the best header suits a kind of table, going by the top rows alone.
    pub(super) fn fitness(&self, purpose: Purpose) -> Option<Fitness> {
        let of = |rows: &[Row]| Some(Header::find(rows, purpose, &self.options.columns)?.fitness);
        if is_workbook(&self.bytes) {
            let is_wanted = |name: &str, is_hidden: bool| self.wants_sheet(name, is_hidden);
            let sheets =
                workbook::sheets(&self.name, &self.bytes, &is_wanted, MOST_TITLE_ROWS).ok()?;
            return sheets.iter().filter_map(|sheet| of(&sheet.rows)).max();
        }
        let text = self.text(&mut Warnings::default()).ok()?;
        let top = clipped(&text, HEADER_WITHIN);
        delimited::delimiters(&text)
            .filter_map(|delimiter| of(&top_rows(&self.name, top, delimiter)))
            .max()
    }

    /// The text of a file that is no workbook.
    fn text(&self, warnings: &mut Warnings) -> Result<String, Refusal> {
        if self.options.sheet.is_some() {
            return Err(Refusal::new(
                &self.name,
                "it is not a workbook, so it has no sheets",
                "leave out --sheet",
            ));
        }
        let (mut text, encoding) =
            encoding::decode(&self.name, &self.bytes, self.options.code_page)?;
        warnings.extend(encoding.warning(&self.name, &text));
        text.truncate(text.trim_end_matches('\x1a').len());
        Ok(text)
    }

    fn wants_sheet(&self, name: &str, is_hidden: bool) -> bool {
        let wanted = self.options.sheet.as_ref();
        wanted.map_or(!is_hidden, |wanted| folded(wanted) == folded(name))
    }

    fn workbook_table(&self, purpose: Purpose, warnings: &mut Warnings) -> Result<Table, Refusal> {
        let fitness = |sheet: &Sheet| {
            Header::find(&sheet.rows, purpose, &self.options.columns).map(|header| header.fitness)
        };
        let is_wanted = |name: &str, is_hidden: bool| self.wants_sheet(name, is_hidden);
        let (mut sheets, others): (Vec<Sheet>, Vec<Sheet>) =
            workbook::sheets(&self.name, &self.bytes, &is_wanted, purpose.most_rows())?
                .into_iter()
                .partition(|sheet| is_wanted(&sheet.name, sheet.is_hidden));
        if let Some(wanted) = self.options.sheet.as_ref().filter(|_| sheets.is_empty()) {
            let remedy = format!("name one of {}", listed(&others));
            return Err(Refusal::new(
                &self.name,
                format!("it has no sheet named `{wanted}`"),
                remedy,
            ));
        }
        let Some(best) = sheets.iter().filter_map(fitness).max() else {
            return Err(match (&self.options.sheet, others.is_empty()) {
                (Some(sheet), _) => purpose.no_header(&format!("{}, sheet {sheet}", self.name)),
                (None, true) => purpose.no_header(&self.name),
                (None, false) => {
                    let cause = format!(
                        "no row of a visible sheet has the headers {}",
                        purpose.headers()
                    );
                    let remedy = format!(
                        "add them, or name a hidden sheet with --sheet: {}",
                        listed(&others)
                    );
                    Refusal::new(&self.name, cause, remedy)
                }
            });
        };
        let fits: Vec<Sheet> = sheets
            .extract_if(.., |sheet| fitness(sheet) == Some(best))
            .collect();
        let [sheet] = <[Sheet; 1]>::try_from(fits).map_err(|fits| {
            let kind = match purpose {
                Purpose::Load => "a load",
                Purpose::Progress => "a table of jobs",
                _ => "a table of units",
            };
            let cause = format!("several sheets hold {kind}: {}", listed(&fits));
            Refusal::new(
                &self.name,
                cause,
                "name the one you mean with --sheet, or save it in a file of its own",
            )
        })?;
        for other in sheets
            .iter()
            .filter(|other| fitness(other) == Some(Fitness::Headed))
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
            self.options.clone(),
            warnings,
        )
    }
}

fn listed(sheets: &[Sheet]) -> String {
    let names: Vec<String> = sheets
        .iter()
        .take(MOST_SHEETS_NAMED)
        .map(|sheet| format!("`{}`", sheet.name))
        .collect();
    names.join(", ")
}

fn top_rows(name: &str, top: &str, delimiter: u8) -> Vec<Row> {
    let rows = Reader::new(name, top, delimiter, None).map_while(Result::ok);
    rows.take(MOST_TITLE_ROWS).collect()
}

fn text_table(
    name: &str,
    text: &str,
    purpose: Purpose,
    options: Options,
    warnings: &mut Warnings,
) -> Result<Table, Refusal> {
    let top = clipped(text, HEADER_WITHIN);
    if text.chars().all(is_blank) {
        let remedy = match purpose {
            Purpose::Import => "start from `antmend export`",
            _ => purpose.how_to_head(),
        };
        return Err(Refusal::new(name, "the file is empty", remedy));
    }
    let header_under = |delimiter: u8| {
        let rows = top_rows(name, top, delimiter);
        Some((delimiter, Header::find(&rows, purpose, &options.columns)?))
    };
    let headers: Vec<(u8, Header)> = delimited::delimiters(text)
        .filter_map(header_under)
        .collect();
    let rank = |(_, header): &(u8, Header)| header.fitness.min(Fitness::Headed);
    let Some((delimiter, header)) = headers.into_iter().rev().max_by_key(rank) else {
        return Err(if top.trim_start().starts_with('<') {
            Refusal::new(
                name,
                "it is a web page or XML",
                "open it in a spreadsheet, and save it as xlsx",
            )
        } else {
            purpose.no_header(name)
        });
    };
    let shape = header
        .columns
        .get(&Column::State)
        .map(|&state_column| Shape {
            header_row: header.row.number,
            state_column,
            width: header.row.width.unwrap_or(state_column + 1),
        });
    let mut reader = Reader::new(name, text, delimiter, shape);
    let origin = Origin {
        name: name.to_owned(),
        delimiter: Some(delimiter),
        ..Origin::default()
    };
    let table = Table::new(origin, &mut reader, purpose, options, warnings);
    warnings.extend(reader.warnings.into_problems());
    table
}
