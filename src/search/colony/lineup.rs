//! One crew's repairs in order, and the predicted effect of taking one out or putting one in.

use super::guide::Guide;
use super::prices::Effect;
use super::route::Route;

/// In a longer order one repair shifts the others so little that slopes predict it, and only
/// about this many places are tried.
const LONG: usize = 32;

#[derive(Clone, Copy)]
struct Entry {
    choice: usize,
    finish: f64,
    effect: Effect,
    /// The effect, for each unit of time, of delaying this repair and all later ones.
    slope: Effect,
}

/// A repair's place in its crew's order, and its time.
pub type Seat = (usize, f64);

/// Where a repair could go: before the one now at `place`.
#[derive(Clone, Copy)]
pub struct Opening {
    pub place: usize,
    pub finish: f64,
    pub effect: Effect,
}

#[derive(Default, Clone)]
pub struct Lineup(Vec<Entry>);

impl Lineup {
    pub fn set(&mut self, route: &Route, guide: &Guide, choices: &[usize]) {
        let (mut slope, reach) = (Effect::default(), route.model.cell() / 4.0);
        self.0.clear();
        for &choice in choices.iter().rev() {
            let finish = route.services[route.model.choices[choice].unit].connects;
            let early = (finish - reach).max(0.0);
            slope = slope + (guide.at(choice, early + 2.0 * reach) - guide.at(choice, early)) * (0.5 / reach);
            self.0.push(Entry { choice, finish, effect: guide.at(choice, finish), slope });
        }
        self.0.reverse();
    }

    fn slope_from(&self, place: usize) -> Effect {
        self.0.get(place).map_or(Effect::default(), |entry| entry.slope)
    }

    /// The effect on the later repairs of taking one out.
    pub fn closing(&self, guide: &Guide, (seat, time): Seat) -> Effect {
        if self.0.len() > LONG {
            return self.slope_from(seat + 1) * -time;
        }
        let shifts = self.0[seat + 1..].iter().map(|later| guide.at(later.choice, later.finish - time) - later.effect);
        shifts.fold(Effect::default(), |sum, shift| sum + shift)
    }

    /// Offers places for a repair that takes `time`, once the one at `vacated` is out. Each effect
    /// is the repair's own and that on the later ones. `phase` varies the places tried in a long order.
    pub fn openings(
        &self,
        guide: &Guide,
        (choice, time): (usize, f64),
        vacated: Option<Seat>,
        phase: usize,
        mut offer: impl FnMut(Opening),
    ) {
        let (seat, freed) = vacated.unwrap_or((usize::MAX, 0.0));
        let moved_up = |place: usize| if place > seat { freed } else { 0.0 };
        let mut offer = |place: usize, shifts: Effect| {
            let finish = place.checked_sub(1).map_or(0.0, |earlier| self.0[earlier].finish) - moved_up(place) + time;
            offer(Opening { place, finish, effect: shifts + guide.at(choice, finish) });
        };
        let length = self.0.len();
        if length > LONG {
            let (step, own) = (length.div_ceil(LONG), self.slope_from(seat) - self.slope_from(seat.saturating_add(1)));
            let near = seat.saturating_sub(2)..=seat.saturating_add(3).min(length);
            for place in
                (phase % step..length).step_by(step).chain([0, length]).chain(near).filter(|place| *place != seat)
            {
                offer(place, (self.slope_from(place) - own * f64::from(place < seat)) * time);
            }
            return;
        }
        let mut shifts = Effect::default();
        offer(length, shifts);
        for (place, later) in self.0.iter().enumerate().rev().filter(|(place, _)| *place != seat) {
            let finish = later.finish - moved_up(place);
            let before = if place > seat { guide.at(later.choice, finish) } else { later.effect };
            shifts = shifts + (guide.at(later.choice, finish + time) - before);
            offer(place, shifts);
        }
    }
}
