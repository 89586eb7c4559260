//! A file that should hold a table: which of its sheets or delimiters gives one.

use std::path::Path;

use super::cells::{Origin, Table};
use super::delimited;
use super::grid::{Row, too_many};
use super::header::{Header, MOST_TITLE_ROWS};
use super::log::Log;
use super::options::Options;
use super::reading::Request;
use super::workbook::{self, Sheet, is_workbook};
use crate::support::refusal::{Problem, Refusal};
use crate::support::text::{clipped, flag, folded, listed};
use crate::support::{encoding, files};

/// The characters that are searched for the header.
const HEADER_WITHIN: usize = 1 << 18;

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

    pub(super) fn table<'a>(self, request: Request, log: &'a Log) -> Result<Table<'a>, Refusal> {
        if is_workbook(&self.bytes) {
            let mut sheet = self
                .named_sheet(&request, log)?
                .map_or_else(|| self.visible_sheet(&request), Ok)?;
            let origin = Origin {
                name: self.place(&sheet),
                delimiter: None,
                hidden_columns: sheet.hidden_columns,
                is_stale: sheet.is_stale,
            };
            if sheet.is_cut_off {
                return Err(too_many(&origin.name, request.most_rows(), "rows"));
            }
            let rows = &mut sheet.rows.drain(..).map(Ok);
            return Table::read(origin, rows, request, self.options, log);
        }
        let (name, options) = (&self.name, self.options);
        let (text, encoding) = encoding::decode(name, &self.bytes, options.code_page)?;
        drop(self.bytes);
        log.extend(encoding.warning(name, &text));
        let text = text.trim_end_matches('\x1a');
        if text.trim_start().starts_with('<') && text.trim_end().ends_with('>') {
            let remedy = "open it in a spreadsheet, and save it as xlsx";
            return Err(Refusal::new(name, "it is a web page or XML", remedy));
        }
        let fitness = |delimiter: &u8| {
            let rows = delimited::rows(name, clipped(text, HEADER_WITHIN), *delimiter);
            let top: Vec<Row> = rows.take(MOST_TITLE_ROWS).flatten().collect();
            Header::find(&top, &request.schemas, &options).map(|header| header.fitness())
        };
        let delimiter = delimited::delimiters(text).rev().max_by_key(fitness);
        let origin = Origin {
            name: name.clone(),
            delimiter,
            ..Origin::default()
        };
        let rows = &mut delimited::rows(name, text, delimiter.unwrap_or(b','));
        Table::read(origin, rows, request, options, log)
    }

    fn place(&self, sheet: &Sheet) -> String {
        format!("{}, sheet {}", self.name, sheet.name)
    }

    /// The first of the user's sheets that holds such a table. The others may be meant for other tables.
    fn named_sheet(&self, request: &Request, log: &Log) -> Result<Option<Sheet>, Refusal> {
        for wanted in &self.options.sheets {
            let is_it = |name: &str, _: bool| folded(name) == folded(wanted);
            let mut sheets =
                workbook::sheets(&self.name, &self.bytes, &is_it, request.most_rows())?;
            let flag = flag("--sheet", wanted);
            let Some(place) = sheets.iter().position(|sheet| is_it(&sheet.name, false)) else {
                let cause = format!("it has no sheet named `{wanted}`");
                let remedy = format!("name one of {}", names(sheets.iter()));
                log.flag(flag, vec![Problem::new(&self.name, cause, remedy)]);
                continue;
            };
            let (sheet, name) = (&sheets[place], self.place(&sheets[place]));
            match Header::find(&sheet.rows, &request.schemas, &self.options) {
                None => log.flag(flag, request.no_header(&name).0),
                Some(header) if !header.is_whole() => log.flag(flag, header.problems(&name, &[])),
                Some(_) => {
                    log.flag(flag, Vec::new());
                    return Ok(Some(sheets.swap_remove(place)));
                }
            }
        }
        Ok(None)
    }

    /// The one that holds such a table, or else the one that comes nearest.
    fn visible_sheet(&self, request: &Request) -> Result<Sheet, Refusal> {
        let is_visible = |_: &str, is_hidden: bool| !is_hidden;
        let sheets = workbook::sheets(&self.name, &self.bytes, &is_visible, request.most_rows())?;
        let header = |sheet: &Sheet| Header::find(&sheet.rows, &request.schemas, &self.options);
        let is_headed =
            |sheet: &&Sheet| header(sheet).is_some_and(|own| own.is_whole() && own.row.number > 0);
        let headed: Vec<&Sheet> = sheets.iter().filter(is_headed).collect();
        if let [first, _, ..] = headed[..] {
            let cause = format!(
                "several sheets hold such a table: {}",
                names(headed.into_iter())
            );
            let remedy = format!(
                "name the one you mean, as in {}",
                flag("--sheet", &first.name)
            );
            return Err(Refusal::new(&self.name, cause, remedy));
        }
        let mut refusal = request.no_header(&self.name);
        if sheets.iter().any(|sheet| sheet.is_hidden) {
            let hidden = names(sheets.iter().filter(|sheet| sheet.is_hidden));
            refusal.0[0].remedy += &format!(", or name a hidden sheet with --sheet: {hidden}");
        }
        let fitness = |sheet: &Sheet| {
            header(sheet).map(|own| (own.row.number > 0 && own.is_whole(), own.fitness()))
        };
        let best = sheets.into_iter().rev().max_by_key(fitness);
        best.filter(|sheet| header(sheet).is_some()).ok_or(refusal)
    }
}

fn names<'a>(sheets: impl Iterator<Item = &'a Sheet>) -> String {
    listed(sheets.map(|sheet| format!("`{}`", sheet.name)))
}
