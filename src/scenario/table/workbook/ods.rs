//! An ods workbook, read from its XML: calamine gives neither merges, hidden rows nor shown text.

use std::collections::HashSet;
use std::rc::Rc;

use quick_xml::Reader;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use super::cells::{date, uncalculated};
use super::package::{Package, attribute, count};
use super::quota::{Failure, Quota};
use super::sheet::{Layout, Merge, ROW_OVERHEAD, Sheet, Wanted};
use crate::scenario::limits;
use crate::scenario::table::format::{Format, Percent};
use crate::scenario::table::grid::{Cell, Value};

/// The part that holds every sheet.
pub const CONTENT: &str = "content.xml";

type Xml<'a> = Reader<&'a [u8]>;

pub fn sheets(
    package: &mut Package,
    is_wanted: Wanted,
    quota: &mut Quota,
) -> Result<Vec<Sheet>, Failure> {
    let is_manual = is_calculated_by_hand(&package.text("settings.xml")?)?;
    let content = package.text(CONTENT)?;
    let mut xml = Reader::from_str(&content);
    xml.config_mut().expand_empty_elements = true;
    let mut sheets = Vec::new();
    let mut style = String::new();
    let mut hidden_styles: HashSet<String> = HashSet::new();
    while let Some(tag) = next_tag(&mut xml, "document-content")? {
        match tag.local_name().as_ref() {
            "style" => style = attribute(&tag, "name").unwrap_or_default().into_owned(),
            "table-properties" if attribute(&tag, "display").as_deref() == Some("false") => {
                hidden_styles.insert(style.clone());
            }
            "table" => {
                let is_hidden = attribute(&tag, "style-name")
                    .is_some_and(|style| hidden_styles.contains(&*style));
                let mut sheet = Sheet::new(&attribute(&tag, "name").unwrap_or_default(), is_hidden);
                sheet.is_stale = is_manual;
                quota.take(ROW_OVERHEAD, 0)?;
                if is_wanted(&sheet.name, is_hidden) {
                    fill(&mut sheet, &mut xml, quota)?;
                } else {
                    xml.read_to_end(tag.name())?;
                }
                sheets.push(sheet);
            }
            _ => {}
        }
    }
    Ok(sheets)
}

fn is_calculated_by_hand(settings: &str) -> Result<bool, Failure> {
    let mut xml = Reader::from_str(settings);
    let mut is_the_setting = false;
    loop {
        match xml.read_event()? {
            Event::Start(tag) => {
                is_the_setting = attribute(&tag, "name").as_deref() == Some("AutoCalculate")
            }
            Event::Text(text) if is_the_setting => {
                return Ok(text.xml10_content().trim() == "false");
            }
            Event::Eof => return Ok(false),
            _ => {}
        }
    }
}

/// The next opening tag before the end of the element named `parent`.
fn next_tag<'a>(xml: &mut Xml<'a>, parent: &str) -> Result<Option<BytesStart<'a>>, Failure> {
    loop {
        match xml.read_event()? {
            Event::Start(tag) => return Ok(Some(tag)),
            Event::End(tag) if tag.local_name().as_ref() == parent => return Ok(None),
            Event::Eof => return Err(cut_off()),
            _ => {}
        }
    }
}

fn cut_off() -> Failure {
    Failure::Damaged("its content is cut off or encrypted".to_owned())
}

/// A count of rows or columns, which is 1 unless given.
fn span(tag: &BytesStart, name: &str) -> usize {
    count(tag, name).map_or(1, |count| count.max(1) as usize)
}

fn is_hidden(tag: &BytesStart) -> bool {
    attribute(tag, "visibility").is_some_and(|visibility| visibility != "visible")
}

fn fill(sheet: &mut Sheet, xml: &mut Xml, quota: &mut Quota) -> Result<(), Failure> {
    let mut layout = Layout::default();
    let mut next_row = 0;
    let mut next_column = 0;
    while let Some(tag) = next_tag(xml, "table")? {
        match tag.local_name().as_ref() {
            "table-column" => {
                let columns = next_column..next_column + span(&tag, "number-columns-repeated");
                next_column = columns.end;
                layout
                    .hidden_columns
                    .extend(is_hidden(&tag).then_some(columns));
            }
            "table-row" if !sheet.is_cut_off => {
                let rows = next_row..next_row + span(&tag, "number-rows-repeated");
                next_row = rows.end;
                let cells = cells(xml, rows.start, &mut layout.merges)?;
                for row in rows
                    .take_while(|_| !cells.is_empty())
                    .take(quota.most_rows + 1)
                {
                    cells
                        .iter()
                        .try_for_each(|cell| sheet.push(row, cell.clone(), quota))?;
                    layout.hidden_rows.extend(is_hidden(&tag).then_some(row));
                }
            }
            "table-row" | "shapes" => _ = xml.read_to_end(tag.name())?,
            _ => {}
        }
    }
    sheet.lay_out(layout, quota)
}

/// The filled cells of a row.
fn cells(xml: &mut Xml, row: usize, merges: &mut Vec<Merge>) -> Result<Vec<Cell>, Failure> {
    let mut cells = Vec::new();
    let mut column = 0;
    while let Some(tag) = next_tag(xml, "table-row")? {
        let attributes = Attributes::of(&tag);
        let text = shown_text(xml)?;
        if attributes.rows > 1 || attributes.columns > 1 {
            merges.push(Merge {
                rows: row..=row + attributes.rows - 1,
                columns: column..=column + attributes.columns - 1,
            });
        }
        if let Some(cell) = attributes.cell(column, text) {
            // One cell past the limit is enough to have the sheet refused.
            let copies = attributes
                .repeats
                .min((limits::TABLE_COLUMNS + 1).saturating_sub(cells.len()));
            cells.extend((column..column + copies).map(|column| Cell {
                column,
                ..cell.clone()
            }));
        }
        column += attributes.repeats;
    }
    Ok(cells)
}

/// What a cell's tag says of it.
struct Attributes {
    repeats: usize,
    rows: usize,
    columns: usize,
    /// `None` if the cell has no type.
    value: Option<Value>,
    is_formula: bool,
    is_percentage: bool,
    /// The value of a cell of text, for when it has no paragraph.
    string: Option<String>,
}

impl Attributes {
    fn of(tag: &BytesStart) -> Self {
        let mut cell = Self {
            repeats: 1,
            rows: 1,
            columns: 1,
            value: None,
            is_formula: false,
            is_percentage: false,
            string: None,
        };
        let mut number: Option<f64> = None;
        for found in tag.attributes().with_checks(false).flatten() {
            let count = || {
                found
                    .value
                    .parse::<u32>()
                    .map_or(1, |count| count.max(1) as usize)
            };
            match (found.key.local_name().as_ref(), found.value.as_ref()) {
                ("number-columns-repeated", _) => cell.repeats = count(),
                ("number-rows-spanned", _) => cell.rows = count(),
                ("number-columns-spanned", _) => cell.columns = count(),
                ("formula", _) => cell.is_formula = true,
                ("value", digits) => number = digits.parse().ok(),
                ("date-value" | "time-value", iso) => cell.string = Some(iso.to_owned()),
                ("string-value", _) => {
                    cell.string = attribute(tag, "string-value").map(String::from)
                }
                ("value-type", "percentage") => cell.is_percentage = true,
                ("value-type", "error") => cell.value = Some(Value::Error),
                ("value-type", "date" | "time") => cell.value = Some(Value::Date),
                ("value-type", "string" | "boolean") => _ = cell.value.get_or_insert(Value::Text),
                _ => {}
            }
        }
        cell.value = cell
            .value
            .or(number.map(|number| Value::Number(number, None)));
        cell
    }

    fn cell(&self, column: usize, shown: Option<String>) -> Option<Cell> {
        let text = shown
            .as_ref()
            .or(self.string.as_ref())
            .and_then(|text| Cell::text(column, text));
        let cell = match (self.value.clone(), text) {
            (None, _) if self.is_formula && shown.is_none() => uncalculated(column),
            (Some(Value::Date), _) => date(column, self.string.as_deref().unwrap_or("(a time)")),
            // Excel saves an error as the number 0, and only shows what it is.
            (Some(Value::Number(0.0, _)), Some(text)) if is_error(&text.text) => Cell {
                value: Value::Error,
                ..text
            },
            (Some(Value::Number(number, _)), text) => {
                let text = text.unwrap_or_else(|| Cell::number(column, number, None));
                let format = match text.percent() {
                    _ if self.is_percentage => Some(Percent::Scales),
                    Percent::None => None,
                    Percent::Scales | Percent::Literal => Some(Percent::Literal),
                };
                let format = format.map(|percent| Rc::new(Format::as_shown(percent)));
                Cell {
                    value: Value::Number(number, format),
                    ..text
                }
            }
            (value, text) => Cell {
                value: value.unwrap_or(Value::Text),
                ..text?
            },
        };
        Some(Cell {
            is_formula: self.is_formula,
            ..cell
        })
    }
}

/// Whether a text is an error in some language, as `#N/A`, `#WERT!` and `Err:502` are.
fn is_error(text: &str) -> bool {
    let is_named = text.ends_with(['!', '?']) || !text.contains(char::is_numeric);
    text.starts_with("Err:")
        || (text.starts_with('#') && text.contains(char::is_alphabetic) && is_named)
}

/// The paragraphs up to the end of a cell, without its comments and drawings.
fn shown_text(xml: &mut Xml) -> Result<Option<String>, Failure> {
    let mut text: Option<String> = None;
    let mut depth = 0;
    loop {
        let event = xml.read_event()?;
        let paragraph = text.as_mut().filter(|_| depth > 0);
        match (event, paragraph) {
            (Event::Start(tag), None) if matches!(tag.local_name().as_ref(), "p" | "h") => {
                text = Some(text.map_or(String::new(), |earlier| earlier + "\n"));
                depth += 1;
            }
            (Event::Start(tag), None) => _ = xml.read_to_end(tag.name())?,
            (Event::Start(tag), Some(paragraph)) => {
                match tag.local_name().as_ref() {
                    "s" if paragraph.len() < 4 * limits::NAME => {
                        paragraph.push_str(&" ".repeat(span(&tag, "c").min(limits::NAME)));
                    }
                    "tab" => paragraph.push('\t'),
                    "line-break" => paragraph.push('\n'),
                    _ => {}
                }
                depth += 1;
            }
            (Event::Text(part), Some(paragraph)) => paragraph.push_str(&part.xml10_content()),
            (Event::CData(part), Some(paragraph)) => paragraph.push_str(&part.xml10_content()),
            (Event::GeneralRef(entity), Some(paragraph)) => match entity.resolve_char_ref()? {
                Some(symbol) => paragraph.push(symbol),
                None => paragraph
                    .push_str(resolve_predefined_entity(&entity.xml10_content()).unwrap_or("?")),
            },
            (Event::End(_), Some(_)) => depth -= 1,
            (Event::End(_), None) => return Ok(text),
            (Event::Eof, _) => return Err(cut_off()),
            _ => {}
        }
    }
}
