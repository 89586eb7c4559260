//! A part of the block diagram as a binary tree of [gates](super::gate), each of which gives its
//! survival function at the thresholds that the gate above it asks for.
//!
//! Units are independent and each stands in one bank, so the members of a gate are independent too.
//! The work therefore grows with the capacity levels, and never with the joint states.

use std::ops::Range;

use typed_index_collections::TiVec;

use super::gate::{Bank, Scratch, Sum};
use crate::model::equipment::BankId;
use crate::model::vectors::{product, refill, vectorised};
use crate::support::index::index_type;
use crate::support::order::Order;

index_type! {
    /// Members come before the gate that joins them, so the root is the last.
    GateId
}

pub enum Kind {
    Bank(Bank),
    Series([GateId; 2]),
    Parallel([GateId; 2], Sum),
}

impl Kind {
    #[inline(always)]
    pub fn members(&self) -> Option<[GateId; 2]> {
        match self {
            Self::Bank(_) => None,
            Self::Series(members) | Self::Parallel(members, _) => Some(*members),
        }
    }
}

pub struct Gate {
    pub kind: Kind,
    pub parent: Option<GateId>,
    /// Where its thresholds stand among those of all gates.
    pub places: Range<usize>,
    /// What is taken off its capacity before the gate above sees it, in ticks.
    deduction: i64,
}

impl Gate {
    /// A measure of the work of one forward pass through it.
    pub fn size(&self) -> usize {
        match &self.kind {
            Kind::Bank(bank) => bank.size() + self.places.len(),
            Kind::Series(_) => 0,
            Kind::Parallel(_, sum) => sum.size() + self.places.len(),
        }
    }

    /// Writes a series or parallel gate's survival function from its members', at one set of moments.
    #[inline(always)]
    pub fn join<const N: usize>(
        &self,
        members: [&[[f64; N]]; 2],
        survival: &mut [[f64; N]],
        scratch: &mut Scratch<N>,
    ) {
        if let Kind::Parallel(_, sum) = &self.kind {
            survival.fill([1.0; N]);
            return sum.multiply_into(members, survival, scratch);
        }
        multiply(members, survival);
    }

    /// Writes the adjoints of one member, given the gate's and the other member's survival function.
    #[inline(always)]
    pub fn pull_back<const N: usize>(
        &self,
        member: usize,
        other: &[[f64; N]],
        adjoint: &[[f64; N]],
        own_adjoint: &mut [[f64; N]],
        scratch: &mut Scratch<N>,
    ) {
        match &self.kind {
            Kind::Parallel(_, sum) => sum.pull_back(member, other, adjoint, own_adjoint, scratch),
            Kind::Series(_) | Kind::Bank(_) => multiply([adjoint, other], own_adjoint),
        }
    }
}

#[inline(always)]
pub fn multiply<const N: usize>([left, right]: [&[[f64; N]]; 2], products: &mut [[f64; N]]) {
    for (value, (left, right)) in products.iter_mut().zip(left.iter().zip(right)) {
        *value = product(left, right);
    }
}

/// Working memory, which stops growing after the first use.
#[derive(Default)]
pub struct Workspace<const N: usize> {
    pub scratch: Scratch<N>,
    /// For the members of the sums that are under way.
    spares: Vec<Vec<[f64; N]>>,
    /// By place.
    survivals: Vec<[f64; N]>,
    adjoints: Vec<[f64; N]>,
    pub(super) result: Vec<[f64; N]>,
}

#[derive(Default)]
pub struct Network {
    pub gates: TiVec<GateId, Gate>,
    /// From left to right. In a network of the whole plant these are its banks.
    pub banks: TiVec<BankId, GateId>,
    pub has_merged_levels: bool,
    /// A measure of the work in [`Self::survival`].
    pub size: usize,
}

impl Network {
    pub(super) fn add(&mut self, kind: Kind) -> GateId {
        let id = self.gates.next_key();
        match kind.members() {
            Some(members) => members
                .into_iter()
                .for_each(|member| self.gates[member].parent = Some(id)),
            None => self.banks.push(id),
        }
        self.gates.push_and_get_key(Gate {
            kind,
            parent: None,
            places: 0..0,
            deduction: 0,
        })
    }

    pub(super) fn deduct(&mut self, gate: GateId, ticks: i64) {
        self.gates[gate].deduction += ticks;
    }

    pub fn root(&self) -> GateId {
        GateId::new(self.gates.len() - 1)
    }

    /// The thresholds of all gates together.
    pub fn places(&self) -> usize {
        self.gates[self.root()].places.end
    }

    /// Asks the root for some rising thresholds, in ticks. A second call may only drop some.
    pub(super) fn set_thresholds(&mut self, thresholds: &[i64]) {
        self.ask(self.root(), thresholds, 0);
        self.size = self.gates.iter().map(Gate::size).sum();
    }

    /// Gives a gate and those below it places from `first_place` on, and returns the next free one.
    fn ask(&mut self, id: GateId, thresholds: &[i64], first_place: usize) -> usize {
        let gate = &mut self.gates[id];
        let own: Vec<i64> = thresholds
            .iter()
            .map(|threshold| threshold + gate.deduction)
            .collect();
        let mut place = first_place;
        match &mut gate.kind {
            Kind::Bank(bank) => bank.set_thresholds(&own),
            &mut Kind::Series(members) => {
                for member in members {
                    place = self.ask(member, &own, place);
                }
            }
            Kind::Parallel(members, sum) => {
                for (member, asked) in (*members).into_iter().zip(sum.set_thresholds(&own)) {
                    place = self.ask(member, &asked, place);
                }
            }
        }
        self.gates[id].places = place..place + own.len();
        place + own.len()
    }

    /// P(G ≥ threshold) for each of the root's, given the probability of every outcome in the plant.
    pub fn survival<'a, const N: usize>(
        &self,
        plant: &[[f64; N]],
        space: &'a mut Workspace<N>,
    ) -> &'a [[f64; N]] {
        self.survival_of(self.root(), plant, space)
    }

    /// The same for any gate, at its own thresholds.
    pub fn survival_of<'a, const N: usize>(
        &self,
        gate: GateId,
        plant: &[[f64; N]],
        space: &'a mut Workspace<N>,
    ) -> &'a [[f64; N]] {
        let mut survival = std::mem::take(&mut space.result);
        refill(&mut survival, self.gates[gate].places.len(), [1.0; N]);
        self.multiply_into(gate, plant, &mut survival, space);
        space.result = survival;
        &space.result
    }

    /// The gates in series whose survival functions multiply to the root's. Each is a bank or a sum.
    pub(super) fn factors(&self) -> Vec<GateId> {
        let mut factors: Vec<GateId> = Vec::new();
        let mut open: Vec<GateId> = vec![self.root()];
        while let Some(gate) = open.pop() {
            match &self.gates[gate].kind {
                Kind::Series(members) => open.extend(members),
                Kind::Bank(_) | Kind::Parallel(..) => factors.push(gate),
            }
        }
        factors.order_by(Ord::cmp);
        factors
    }

    /// Multiplies a survival function by a gate's. Members in series share one buffer, so memory does not
    /// grow with their number.
    pub fn multiply_into<const N: usize>(
        &self,
        id: GateId,
        plant: &[[f64; N]],
        survival: &mut [[f64; N]],
        space: &mut Workspace<N>,
    ) {
        match &self.gates[id].kind {
            Kind::Bank(bank) => vectorised(
                #[inline(always)]
                || bank.multiply_into(plant, survival, &mut space.scratch),
            ),
            Kind::Series(members) => {
                for &member in members {
                    self.multiply_into(member, plant, survival, space);
                }
            }
            Kind::Parallel(members, sum) => {
                let [first, second] = members.map(|member| {
                    let mut own = space.spares.pop().unwrap_or_default();
                    refill(&mut own, self.gates[member].places.len(), [1.0; N]);
                    self.multiply_into(member, plant, &mut own, space);
                    own
                });
                vectorised(
                    #[inline(always)]
                    || sum.multiply_into([&first, &second], survival, &mut space.scratch),
                );
                space.spares.extend([first, second]);
            }
        }
    }

    /// For a figure Σ adjoint\[k\] P(G ≥ threshold k), writes its value given each outcome of each unit,
    /// but for a constant of each unit's own. Returns the root's survival function. One pass forward
    /// and one pass back yield them all.
    pub fn conditional<'a, const N: usize>(
        &self,
        plant: &[[f64; N]],
        adjoint: &[f64],
        by_outcome: &mut [[f64; N]],
        space: &'a mut Workspace<N>,
    ) -> &'a [[f64; N]] {
        let root_places = self.gates[self.root()].places.clone();
        space.survivals.resize(self.places(), [0.0; N]);
        space.adjoints.resize(self.places(), [0.0; N]);
        for (own, adjoint) in space.adjoints[root_places.clone()].iter_mut().zip(adjoint) {
            *own = [*adjoint; N];
        }
        vectorised(
            #[inline(always)]
            || {
                self.forward(plant, space);
                self.backward(plant, by_outcome, space);
            },
        );
        &space.survivals[root_places]
    }

    #[inline(always)]
    fn forward<const N: usize>(&self, plant: &[[f64; N]], space: &mut Workspace<N>) {
        for gate in &self.gates {
            let (earlier, own) = space.survivals[..gate.places.end].split_at_mut(gate.places.start);
            match &gate.kind {
                Kind::Bank(bank) => {
                    own.fill([1.0; N]);
                    bank.multiply_into(plant, own, &mut space.scratch);
                }
                Kind::Series(members) | Kind::Parallel(members, _) => {
                    let members = members.map(|member| &earlier[self.gates[member].places.clone()]);
                    gate.join(members, own, &mut space.scratch);
                }
            }
        }
    }

    #[inline(always)]
    fn backward<const N: usize>(
        &self,
        plant: &[[f64; N]],
        by_outcome: &mut [[f64; N]],
        space: &mut Workspace<N>,
    ) {
        for gate in self.gates.iter().rev() {
            let (earlier, adjoint) =
                space.adjoints[..gate.places.end].split_at_mut(gate.places.start);
            match &gate.kind {
                Kind::Bank(bank) => {
                    bank.conditional(plant, adjoint, by_outcome, &mut space.scratch)
                }
                Kind::Series(members) | Kind::Parallel(members, _) => {
                    let places = members.map(|member| self.gates[member].places.clone());
                    for member in 0..2 {
                        let other = &space.survivals[places[1 - member].clone()];
                        let own_adjoint = &mut earlier[places[member].clone()];
                        gate.pull_back(member, other, adjoint, own_adjoint, &mut space.scratch);
                    }
                }
            }
        }
    }
}
