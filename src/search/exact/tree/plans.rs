//! Turns a node that is one plan into crews' lists, under `online` or `shutdown`, and evaluates it.

use super::node::Node;
use super::visitor::Visitor;
use crate::model::{ChoiceId, Slot, within};
use crate::scenario::{Plan, Steps};
use crate::search::exact::packing::{Packing, pack};
use crate::search::exact::space::Domain;
use crate::search::instance::Instance;
use crate::support::halt::Halted;
use crate::support::order::Order;

impl Visitor<'_> {
    pub(super) fn evaluate(&mut self, node: &Node) -> Result<(), Halted> {
        let instance = self.instance;
        let Some(repairs) = node.domain.repairs(instance) else {
            return Ok(());
        };
        let plan = match instance.model.constraints.steps {
            Some(steps) => timed_plan(instance, steps, &node.domain, &repairs),
            None => match pack(
                instance,
                repairs,
                instance.model.constraints.deadline,
                &mut self.meter,
            )? {
                Packing::Found(sequences) => Some(instance.plan(&sequences)),
                Packing::Impossible => None,
                Packing::Undecided => {
                    self.leave_open(node);
                    None
                }
            },
        };
        plan.map_or(Ok(()), |plan| self.leaves.evaluate(&plan, &mut self.meter))
    }
}

/// Gives each repair, in the order of their starts, to the first crew that is free. `None` if none is.
fn timed_plan(
    instance: &Instance,
    steps: Steps,
    domain: &Domain,
    repairs: &[ChoiceId],
) -> Option<Plan> {
    let model = &instance.model;
    let slot = |repair: ChoiceId| {
        Slot::after(
            steps.time(domain.spans[repair].first()),
            model.equipment.choices[repair].time,
        )
    };
    let mut slots: Vec<(ChoiceId, Slot)> = repairs
        .iter()
        .map(|repair| (*repair, slot(*repair)))
        .collect();
    slots.order_by(|(_, first), (_, second)| {
        first
            .start
            .total_cmp(&second.start)
            .then(first.end.total_cmp(&second.end))
    });
    let mut plan = Plan {
        crews: vec![Vec::new(); model.constraints.crews],
    };
    let mut free_at: Vec<f64> = vec![0.0; model.constraints.crews];
    for (repair, slot) in slots {
        let crew = free_at
            .iter()
            .position(|free_at| within(*free_at, slot.start))?;
        free_at[crew] = slot.end;
        plan.crews[crew].push(model.equipment.job_of(repair).starting(Some(slot.start)));
    }
    Some(plan.normalised())
}
