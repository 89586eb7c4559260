//! The lower part of the tree: crews and an order for one set of repairs.
//!
//! A crew never pauses, so once its repairs are known, the last of them ends at the sum of their
//! times. Orders are therefore built from last to first. Each placed repair has its true finish,
//! and the others are taken to end as late as their crew still can.

use typed_index_collections::{TiVec, ti_vec};

use super::node::Node;
use crate::model::{ChoiceId, CrewId, Model, Slot, Timeline};
use crate::search::exact::cursor::Stop;
use crate::search::instance::Sequences;

/// In rough nanoseconds.
const WORK_PER_UNIT: usize = 10;
const WORK_PER_RETIMING: usize = 25;

#[derive(Clone, Copy)]
struct Placement {
    /// The repairs of a crew stand in the order of this number.
    rank: usize,
    finish: f64,
}

/// A selected repair, with what is decided of it.
#[derive(Clone, Copy)]
struct Repair {
    choice: ChoiceId,
    time: f64,
    crew: Option<CrewId>,
    placement: Option<Placement>,
}

pub struct Sequencing {
    repairs: Vec<Repair>,
    /// For each crew, the time at which the repairs end that it has been given and that are not
    /// placed.
    open_loads: TiVec<CrewId, f64>,
    /// The cost of the units that are left as they are.
    untouched_cost: f64,
}

impl Sequencing {
    pub fn new(crews: usize) -> Self {
        Self {
            repairs: Vec::new(),
            open_loads: ti_vec![0.0; crews],
            untouched_cost: 0.0,
        }
    }

    pub fn push(&mut self, model: &Model, choice: ChoiceId) {
        let time = model.equipment.choices[choice].time;
        self.repairs.push(Repair {
            choice,
            time,
            crew: None,
            placement: None,
        });
    }

    pub fn pop(&mut self) {
        self.repairs.pop();
    }

    /// Searches the schedules of the selected repairs, and leaves each at its latest finish again.
    pub fn search(&mut self, node: &mut Node) -> Result<(), Stop> {
        let model = node.model;
        let untouched = node
            .timelines
            .iter()
            .filter(|timeline| !model.equipment.is_repair(timeline.choice));
        self.untouched_cost = untouched
            .map(|timeline| timeline.cost(&model.equipment))
            .sum();
        node.cursor.charge(WORK_PER_UNIT * node.timelines.len());

        let total_time: f64 = self.repairs.iter().map(|repair| repair.time).sum();
        if let [only_crew] = self.open_loads.raw.as_mut_slice() {
            *only_crew = total_time;
            for repair in &mut self.repairs {
                repair.crew = Some(CrewId::new(0));
            }
            self.place(node, self.repairs.len())?;
        } else {
            self.open_loads.raw.fill(0.0);
            self.assign(node, 0, total_time)?;
        }
        self.retime(node, |_| model.constraints.deadline);
        node.reliability();
        Ok(())
    }

    /// Gives each repair its finish if it is placed, and otherwise the latest that it can have.
    /// Returns the least that the repaired units cost.
    fn retime(&self, node: &mut Node, latest_finish: impl Fn(&Repair) -> f64) -> f64 {
        let model = node.model;
        let mut cost = 0.0;
        for repair in &self.repairs {
            let timeline = match repair.placement {
                Some(placement) => Timeline::after(repair.choice, placement.finish),
                None => {
                    let earliest = Slot::after(0.0, repair.time).end;
                    Timeline::envelope(repair.choice, earliest, latest_finish(repair).max(earliest))
                }
            };
            node.retime(timeline);
            cost += timeline.cost(&model.equipment);
        }
        node.cursor.charge(WORK_PER_RETIMING * self.repairs.len());
        cost
    }

    /// Whether a better plan can lie below, with `unassigned_time` still to be handed to crews.
    fn is_promising(
        &self,
        node: &mut Node,
        unassigned_time: f64,
        is_leaf: bool,
    ) -> Result<bool, Stop> {
        let deadline = node.model.constraints.deadline;
        let longest_load = self.open_loads.iter().copied().fold(0.0, f64::max);
        // At the latest, a repair is its crew's last, and that crew also gets all that is
        // unassigned.
        let latest_finish = |repair: &Repair| {
            let load = repair
                .crew
                .map_or(longest_load, |crew| self.open_loads[crew]);
            deadline.min(unassigned_time + load)
        };
        let cost = self.untouched_cost + self.retime(node, latest_finish);
        let reliability = node.reliability();
        Ok(node.could_improve(reliability, cost) && !node.lacks_volume(is_leaf)?)
    }

    /// Hands the repairs from `index` on to crews.
    fn assign(&mut self, node: &mut Node, index: usize, unassigned_time: f64) -> Result<(), Stop> {
        let Some(&Repair { time, .. }) = self.repairs.get(index) else {
            return self.place(node, index);
        };
        if !self.is_promising(node, unassigned_time, false)? {
            return Ok(());
        }
        // Crews are alike, so only one idle crew is tried.
        let last_busy = self.repairs[..index]
            .iter()
            .filter_map(|repair| repair.crew)
            .max();
        let busy_crews = last_busy.map_or(0, |crew| crew.index() + 1);
        node.branch(self.open_loads.len().min(busy_crews + 1), |node, child| {
            let crew = CrewId::new(child);
            let load = self.open_loads[crew];
            let slot = Slot::after(load, time);
            if !node.model.constraints.allows_finish(slot.end) {
                return Ok(());
            }
            self.open_loads[crew] = slot.end;
            self.repairs[index].crew = Some(crew);
            self.assign(node, index + 1, (unassigned_time - time).max(0.0))?;
            self.open_loads[crew] = load;
            self.repairs[index].crew = None;
            Ok(())
        })
    }

    /// Tries each open repair of the crew with the longest open load as its last.
    fn place(&mut self, node: &mut Node, unplaced: usize) -> Result<(), Stop> {
        if !self.is_promising(node, 0.0, unplaced == 0)? {
            return Ok(());
        }
        let open_repairs = self
            .repairs
            .iter()
            .filter(|repair| repair.placement.is_none());
        let open_crews = open_repairs.filter_map(|repair| repair.crew);
        let longest = open_crews
            .max_by(|first, second| self.open_loads[*first].total_cmp(&self.open_loads[*second]));
        let Some(crew) = longest else {
            return node.evaluate(&self.sequences());
        };
        let load = self.open_loads[crew];
        node.branch(self.repairs.len(), |node, index| {
            let repair = self.repairs[index];
            if repair.placement.is_some() || repair.crew != Some(crew) {
                return Ok(());
            }
            let slot = Slot::before(load, repair.time);
            self.open_loads[crew] = slot.start;
            self.repairs[index].placement = Some(Placement {
                rank: unplaced,
                finish: slot.end,
            });
            self.place(node, unplaced - 1)?;
            self.open_loads[crew] = load;
            self.repairs[index].placement = None;
            Ok(())
        })
    }

    /// The plan, once every repair is placed.
    fn sequences(&self) -> Sequences {
        let mut repairs = self.repairs.clone();
        repairs.sort_by_key(|repair| repair.placement.map(|placement| placement.rank));
        let mut sequences: Sequences = ti_vec![Vec::new(); self.open_loads.len()];
        for repair in repairs {
            sequences[repair.crew.unwrap_or(CrewId::new(0))].push(repair.choice);
        }
        sequences
    }
}
