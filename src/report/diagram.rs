//! The plant as a reliability block diagram, laid out in cells of text for any medium to draw.
//!
//! Flow runs from left to right. What stands in parallel is stacked between two rails, and a series
//! that is too long goes on below.

use typed_index_collections::{TiVec, ti_vec};

use super::phrases::pips;
use crate::model::Evaluation;
use crate::scenario::{Scenario, Section, Subsystem, Train, Unit, UnitId};
use crate::support::text::{abridged, amount, probability, width};

/// A name takes at most this share of the width.
const NAME_DIVISOR: usize = 4;
/// What the rails and wires around a parallel member take, and the marks of a series that goes on.
const RAILS_WIDTH: usize = 4;
const BREAK_WIDTH: usize = 2;

/// Counted from the top left.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    pub column: usize,
    pub row: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Heading,
    Remark,
    Unit(UnitId, UnitStatus),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnitStatus {
    Running,
    Failed,
    Planned,
}

pub struct Label {
    pub at: Cell,
    pub text: String,
    pub role: Role,
    pub is_weakest: bool,
}

/// Straight across or down, from the middle of one cell to that of another.
pub struct Wire {
    pub from: Cell,
    pub to: Cell,
}

/// The flow enters on the left and leaves on the right.
#[derive(Default)]
pub struct Picture {
    pub columns: usize,
    pub rows: usize,
    /// They cover the wires.
    pub labels: Vec<Label>,
    pub wires: Vec<Wire>,
    entry_row: usize,
    exit_row: usize,
}

fn cell(column: usize, row: usize) -> Cell {
    Cell { column, row }
}

impl Picture {
    fn wire(&mut self, from: Cell, to: Cell) {
        self.columns = self.columns.max(to.column + 1);
        self.rows = self.rows.max(to.row + 1);
        self.wires.push(Wire { from, to });
    }

    fn label(&mut self, at: Cell, text: String, role: Role, is_weakest: bool) {
        self.columns = self.columns.max(at.column + width(&text));
        self.rows = self.rows.max(at.row + 1);
        self.labels.push(Label {
            at,
            text,
            role,
            is_weakest,
        });
    }

    /// A label with a stub of wire on either side.
    fn of_label(text: String, role: Role, is_weakest: bool) -> Self {
        let mut picture = Self::default();
        picture.wire(cell(0, 0), cell(width(&text) + 1, 0));
        picture.label(cell(1, 0), text, role, is_weakest);
        picture
    }

    /// Returns the cells at which the flow enters the other picture and leaves it.
    fn insert(&mut self, other: Self, at: Cell) -> [Cell; 2] {
        let moved = |own: Cell| cell(at.column + own.column, at.row + own.row);
        self.columns = self.columns.max(at.column + other.columns);
        self.rows = self.rows.max(at.row + other.rows);
        self.labels
            .extend(other.labels.into_iter().map(|label| Label {
                at: moved(label.at),
                ..label
            }));
        self.wires.extend(other.wires.iter().map(|wire| Wire {
            from: moved(wire.from),
            to: moved(wire.to),
        }));
        [
            cell(0, other.entry_row),
            cell(other.columns - 1, other.exit_row),
        ]
        .map(moved)
    }

    /// Extends the wire from its exit to the right edge.
    fn leave_from(mut self, exit: Cell) -> Self {
        self.exit_row = exit.row;
        self.wire(exit, cell(self.columns - 1, exit.row));
        self
    }

    fn headed(self, text: String, is_weakest: bool) -> Self {
        let mut picture = Self::default();
        picture.label(cell(1, 0), text + " ", Role::Heading, is_weakest);
        let [entry, exit] = picture.insert(self, cell(0, 1));
        picture.entry_row = entry.row;
        picture.leave_from(exit)
    }

    /// Stacks some members, with so many empty rows between them.
    fn parallel(members: Vec<Self>, gap: usize) -> Self {
        let members = match <[Self; 1]>::try_from(members) {
            Ok([only]) => return only,
            Err(members) => members,
        };
        let right_rail = 1 + members
            .iter()
            .map(|member| member.columns)
            .max()
            .unwrap_or(0);
        let mut picture = Self::default();
        let mut above: Option<[Cell; 2]> = None;
        for member in members {
            let top = above.map_or(0, |_| picture.rows + gap);
            let [entry, exit] = picture.insert(member, cell(1, top));
            let rails = [cell(1, entry.row), cell(right_rail - 1, exit.row)];
            if let Some(above) = above {
                picture.wire(above[0], rails[0]);
                picture.wire(above[1], rails[1]);
                picture.wire(exit, rails[1]);
            } else {
                picture.entry_row = entry.row;
                picture.exit_row = exit.row;
                picture.wire(cell(0, entry.row), entry);
                picture.wire(exit, cell(right_rail, exit.row));
            }
            above = Some(rails);
        }
        picture
    }

    /// Lines some members up, in as many bands as it takes to keep within `room` columns.
    fn series(members: Vec<Self>, room: usize) -> Self {
        let entry_row = members
            .iter()
            .map(|member| member.entry_row)
            .max()
            .unwrap_or(0);
        let mut picture = Self {
            entry_row,
            ..Self::default()
        };
        let mut end = cell(0, entry_row);
        for (index, member) in members.into_iter().enumerate() {
            if index > 0 && end.column + member.columns + BREAK_WIDTH > room {
                picture.label(
                    cell(end.column + 1, end.row),
                    "→".to_owned(),
                    Role::Remark,
                    false,
                );
                end = cell(BREAK_WIDTH, picture.rows + entry_row);
                picture.label(cell(1, end.row), "→".to_owned(), Role::Remark, false);
            }
            let at = cell(end.column, end.row - member.entry_row);
            [_, end] = picture.insert(member, at);
        }
        picture.leave_from(end)
    }
}

struct Drafter<'a> {
    name_width: usize,
    targets: TiVec<UnitId, Option<usize>>,
    weakest: Option<&'a Subsystem>,
    /// The units so far.
    units: usize,
}

impl Drafter<'_> {
    fn name(&self, name: &str) -> String {
        abridged(name, self.name_width).trim_end().to_owned()
    }

    fn unit(&mut self, unit: &Unit, is_weakest: bool) -> Picture {
        let id = UnitId::new(self.units);
        let target = self.targets[id];
        self.units += 1;
        let status = match target {
            Some(_) => UnitStatus::Planned,
            None if unit.is_failed() => UnitStatus::Failed,
            None => UnitStatus::Running,
        };
        let condition = pips(unit, target);
        let mark = if is_weakest { " ◀" } else { "" };
        let text = format!("[{} {condition}{mark}]", self.name(&unit.name));
        Picture::of_label(text, Role::Unit(id, status), is_weakest)
    }

    fn is_weakest(&self, subsystem: &Subsystem) -> bool {
        self.weakest
            .is_some_and(|weakest| std::ptr::eq(weakest, subsystem))
    }

    fn subsystem(&mut self, subsystem: &Subsystem, room: usize) -> Picture {
        let is_weakest = self.is_weakest(subsystem);
        let mut members: Vec<Picture> = subsystem
            .units
            .iter()
            .map(|unit| self.unit(unit, is_weakest))
            .collect();
        for train in &subsystem.trains {
            members.push(self.train(train, room.saturating_sub(RAILS_WIDTH)));
        }
        Picture::parallel(members, 0)
    }

    fn train(&mut self, train: &Train, room: usize) -> Picture {
        let mut members = vec![Picture::of_label(
            self.name(&train.name),
            Role::Remark,
            false,
        )];
        let inner_room = room.saturating_sub(2 * BREAK_WIDTH);
        members.extend(
            train
                .subsystems
                .iter()
                .map(|subsystem| self.subsystem(subsystem, inner_room)),
        );
        Picture::series(members, room)
    }

    /// Subsystems that stand in no train, each under its name and any reliability that it has.
    fn outermost(
        &mut self,
        subsystems: &[Subsystem],
        reliabilities: &[f64],
        room: usize,
    ) -> Vec<Picture> {
        let mut pictures: Vec<Picture> = Vec::new();
        for (index, subsystem) in subsystems.iter().enumerate() {
            let mut heading = self.name(&subsystem.name);
            if let Some(reliability) = reliabilities.get(index) {
                heading += &format!(" {}", probability(*reliability, 3));
            }
            let picture = self.subsystem(subsystem, room.saturating_sub(2 * BREAK_WIDTH));
            pictures.push(picture.headed(heading, self.is_weakest(subsystem)));
        }
        pictures
    }
}

/// The subsystem whose own units include this one, and its name with those of all around it.
pub fn part_of(scenario: &Scenario, unit: UnitId) -> Option<(&Subsystem, String)> {
    let mut units: usize = 0;
    let placement = scenario.placements().into_iter().find(|placement| {
        units += placement.subsystem.units.len();
        units > unit.index()
    })?;
    let section = match placement.section {
        Section::Main => "",
        Section::Reserve => "reserve → ",
        Section::Link => "link → ",
    };
    Some((
        placement.subsystem,
        format!("{section}{}", placement.names.join(" → ")),
    ))
}

/// The picture is at most `room` columns wide, unless its trains nest too deeply for that.
pub fn picture(
    scenario: &Scenario,
    evaluation: &Evaluation,
    weakest: Option<&Subsystem>,
    room: usize,
) -> Picture {
    let mut drafter = Drafter {
        name_width: room / NAME_DIVISOR,
        targets: ti_vec![None; scenario.units().count()],
        weakest,
        units: 0,
    };
    for job in evaluation.plan.jobs() {
        if let Some(unit) = job.id.unit() {
            drafter.targets[unit] = Some(job.to);
        }
    }
    let room = room.saturating_sub(scenario.reserve.as_ref().map_or(0, |_| RAILS_WIDTH));
    let main = drafter.outermost(&scenario.subsystems, &evaluation.subsystems, room);
    let mut sources = vec![Picture::series(main, room)];
    if let Some(reserve) = &scenario.reserve {
        let remark = |text: String| Picture::of_label(text, Role::Remark, false);
        let mut members = vec![remark("reserve".to_owned())];
        members.extend(drafter.outermost(&reserve.subsystems, &[], room));
        members.extend(
            (reserve.demand > 0.0).then(|| remark(format!("keeps {}", amount(reserve.demand)))),
        );
        members.extend(drafter.outermost(&reserve.link, &[], room));
        sources.push(Picture::series(members, room));
    }
    Picture::parallel(sources, 1)
}
