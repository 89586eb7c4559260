//! Turns a node that is one plan into crews' lists, under `online` or `shutdown`, and evaluates it.

use super::node::Node;
use super::visitor::Visitor;
use crate::model::Booking;
use crate::scenario::{ChoiceId, Plan, Steps};
use crate::search::exact::packing::{Packing, pack};
use crate::search::exact::space::Domain;
use crate::search::instance::Instance;
use crate::support::halt::Halted;
use crate::support::order::Order;

use crate::search::roster::Roster;

impl Visitor<'_> {
    pub(super) fn evaluate(&mut self, node: &Node) -> Result<(), Halted> {
        let instance = self.instance;
        let Some(repairs) = node.domain.repairs(instance) else {
            return Ok(());
        };
        let plan = match instance.model.work.steps {
            Some(steps) => timed_plan(instance, steps, &node.domain, &repairs),
            None => match pack(
                instance,
                &[],
                repairs,
                instance.model.constraints.deadline,
                &mut self.meter,
            )? {
                Packing::Found(plan) => Some(plan),
                Packing::Impossible => None,
                Packing::Undecided => {
                    self.leave_open(node);
                    None
                }
            },
        };
        plan.map_or(Ok(()), |plan| self.primal.evaluate(&plan, &mut self.meter))
    }
}

/// Gives each repair to a crew that is free at its start. `None` if none is.
fn timed_plan(
    instance: &Instance,
    steps: Steps,
    domain: &Domain,
    repairs: &[ChoiceId],
) -> Option<Plan> {
    let scheduler = &instance.model.scheduler;
    let booking =
        |repair: &ChoiceId| scheduler.at(*repair, steps.time(domain.spans[*repair].first()));
    let mut wanted: Vec<Booking> = repairs.iter().map(booking).collect();
    wanted.order_by_value(|booking| booking.slot.end);
    wanted.order_by_value(|booking| booking.slot.start);
    let roster = Roster::handed_out(scheduler, instance.crews(), &wanted);
    let is_as_wanted = roster
        .bookings()
        .all(|placed| placed == booking(&placed.job));
    is_as_wanted.then(|| roster.plan(&instance.model))
}
