//! The demand's factor over time, which may repeat.

use super::mission::{Mission, ProfilePiece};
use crate::support::decimal::{signed_decimal, within};

impl Mission {
    /// The pieces in order, without end if they repeat. A cycle begins with the first piece.
    pub fn pieces(&self) -> impl Iterator<Item = ProfilePiece> + '_ {
        self.pieces_around(0.0)
    }

    /// From the cycle that holds a time on.
    fn pieces_around(&self, time: f64) -> impl Iterator<Item = ProfilePiece> + '_ {
        let profile = &self.demand_profile;
        let (period, cycles) = match (self.demand_period, &profile[..]) {
            (Some(period), [first, _, ..]) => (
                period,
                ((time - first.from) / period).floor() as i64..i64::MAX,
            ),
            _ => (0.0, 0..1),
        };
        cycles.flat_map(move |cycle| {
            profile.iter().map(move |piece| match cycle {
                0 => *piece,
                _ => ProfilePiece {
                    from: signed_decimal(piece.from + cycle as f64 * period),
                    ..*piece
                },
            })
        })
    }

    /// The profile with `now` as time 0. `moved` counts a time from then.
    pub fn profile_from(&self, now: f64, moved: impl Fn(f64) -> f64) -> Vec<ProfilePiece> {
        let end = self.demand_period.map(|period| now + period);
        let is_in_cycle = |piece: &ProfilePiece| end.is_none_or(|end| !within(end, piece.from));
        let mut pieces: Vec<ProfilePiece> =
            self.pieces_around(now).take_while(is_in_cycle).collect();
        let begun = pieces.partition_point(|piece| within(piece.from, now));
        pieces.drain(..begun.saturating_sub(1));
        for (index, piece) in pieces.iter_mut().enumerate() {
            piece.from = if index == 0 { 0.0 } else { moved(piece.from) };
        }
        pieces
    }
}
