//! With the repairs chosen for alike crews: the crew that is free first takes one more, or none ever again.

use super::Tree;
use crate::model::{Booking, ChoiceId, CrewId, Roster, TimeWindow};
use crate::scenario::{Figure, Policy};
use crate::search::exact::meter::Stop;
use crate::search::exact::packing::{Packing, pack};

impl Tree<'_, '_, '_> {
    pub(super) fn hand_to_crews(&mut self) -> Result<(), Stop> {
        let model = self.model;
        let repairs: Vec<ChoiceId> = self.wanted().iter().map(|(job, _)| *job).collect();
        if model.policy != Policy::Shutdown {
            let mut roster = model.scheduler.empty_roster();
            let at_work: Vec<CrewId> = roster.crews.keys().collect();
            let before = (self.least.clone(), self.timelines.clone());
            self.hand_out(&repairs, &mut roster, &at_work)?;
            (self.least, self.timelines) = before;
            return Ok(());
        }
        let Some(bounds) = self.bounds()? else {
            return Ok(());
        };
        let mut next = Self::deadline(model, self.primal, bounds);
        while let Some(deadline) = next {
            match pack(
                self.instance,
                &[],
                repairs.clone(),
                deadline,
                self.cursor.meter,
            )? {
                Packing::Found(plan) => {
                    let end = model
                        .schedule(&plan)
                        .iter()
                        .map(|job| job.end)
                        .fold(0.0, f64::max);
                    self.primal.evaluate(&plan, self.cursor.meter)?;
                    next = Self::sooner_deadline(model, self.primal, bounds, end);
                }
                Packing::Impossible => break,
                Packing::Undecided => {
                    self.primal.leave_open(Some(bounds[Figure::Makespan]));
                    break;
                }
            }
        }
        Ok(())
    }

    fn hand_out(
        &mut self,
        open: &[ChoiceId],
        roster: &mut Roster,
        at_work: &[CrewId],
    ) -> Result<(), Stop> {
        let model = self.model;
        let scheduler = &model.scheduler;
        let free_at = |crew: &CrewId| roster.crews[*crew].last().map_or(0.0, |last| last.slot.end);
        let Some(crew) = at_work
            .iter()
            .copied()
            .min_by(|first, second| free_at(first).total_cmp(&free_at(second)))
        else {
            return Ok(());
        };
        let now = free_at(&crew);
        // Crews are alike, so their first repairs come in the order of the file.
        let is_idle = roster.crews[crew].is_empty();
        let firsts = roster
            .crews
            .iter()
            .filter_map(|bookings| bookings.first())
            .map(|booking| booking.job);
        let after = firsts.max().filter(|_| is_idle);

        let mut firsts: Vec<Booking> = Vec::new();
        for &repair in open {
            let first = scheduler.first_from(repair, now);
            if scheduler.lateness(first) > 0.0 {
                return Ok(());
            }
            let last = self.windows[repair].last;
            self.decide(repair, TimeWindow::new(first, last));
            firsts.extend((after < Some(repair)).then_some(first));
        }
        if self.bounds()?.is_none() {
            return Ok(());
        }
        if open.is_empty() {
            return Ok(self
                .primal
                .evaluate(&model.plan(roster), self.cursor.meter)?);
        }
        let later =
            |booking: &Booking| scheduler.may_wait().then(|| scheduler.next_after(*booking));
        let in_time = firsts.into_iter().flat_map(|first| {
            std::iter::successors(Some(first), later)
                .take_while(|booking| scheduler.lateness(*booking) <= 0.0)
        });
        let (least, timelines) = (self.least.clone(), self.timelines.clone());
        self.each_child(in_time.map(Some).chain([None]), |tree, child| {
            tree.least.clone_from(&least);
            tree.timelines.clone_from(&timelines);
            let Some(booking) = child else {
                // If an idle crew takes nothing, neither do the other idle ones.
                let stays = |other: &CrewId| {
                    *other != crew && !(is_idle && roster.crews[*other].is_empty())
                };
                let others: Vec<CrewId> = at_work.iter().copied().filter(stays).collect();
                return tree.hand_out(open, roster, &others);
            };
            tree.decide(
                booking.job,
                TimeWindow {
                    first: booking,
                    last: booking,
                },
            );
            let rest: Vec<ChoiceId> = open
                .iter()
                .copied()
                .filter(|repair| *repair != booking.job)
                .collect();
            roster.crews[crew].push(booking);
            tree.hand_out(&rest, roster, at_work)?;
            roster.crews[crew].pop();
            Ok(())
        })
    }
}
