//! Checks the mission and the search settings.

use super::checker::{Checker, Location, is_amount, out_of_range};
use crate::scenario::clock::parse_date;
use crate::scenario::{Mission, Parameter, Policy, Scenario, Steps, TimeUnit, limits};
use crate::support::decimal::within;
use crate::support::text::rounded;

impl Checker<'_> {
    pub fn parameters(&mut self, scenario: &Scenario) {
        for parameter in Parameter::MISSION.into_iter().chain(Parameter::SEARCH) {
            let text = parameter.get(&scenario.mission, &scenario.search);
            let value: Option<f64> = text.and_then(|text| text.parse().ok());
            if let Some(value) = value.filter(|value| !parameter.allows(*value)) {
                let location = Location::top(parameter.record()).field(parameter.name());
                self.report(
                    location,
                    out_of_range(value),
                    format!("give {}", parameter.range()),
                );
            }
        }
    }

    pub fn time_unit(&mut self, scenario: &Scenario) {
        let label = &scenario.labels.time;
        if let (Some(unit), Some(labelled)) = (scenario.mission.time_unit, TimeUnit::named(label))
            && unit != labelled
        {
            self.report(
                Location::top("mission").field("time_unit"),
                format!("it is {}, but `labels.time` is `{label}`", unit.name()),
                "give both the unit that the times and rates are in, or leave out the label",
            );
        }
    }

    pub fn start(&mut self, mission: &Mission) {
        let location = Location::top("mission").field("start");
        match mission.start.as_deref().map(parse_date) {
            Some(Err((cause, remedy))) => self.report(location, cause, remedy),
            Some(Ok(_)) if mission.time_unit.is_none() => self.report(
                location,
                "dates need the unit that times are counted in",
                "add `time_unit:` with hour, day, week or year",
            ),
            _ => {}
        }
    }

    pub fn policy(&mut self, mission: &Mission) {
        let location = Location::top("mission");
        if mission.policy == Policy::Isolate
            && let Some(feature) = self.scenario.work_list_feature()
        {
            self.report(
                location.field("policy"),
                format!("isolate is the paper's policy, and has no place for {feature}"),
                "use the policy online or shutdown",
            );
        }
        if mission.max_changes.is_some() && self.scenario.baseline.is_none() {
            self.report(
                location.field("max_changes"),
                "there is no baseline to count changes from",
                "make one with `antmend replan`, or remove the limit",
            );
        }
        self.periods();
        self.cycles(mission);
        self.policy_of_jobs();
        match (mission.policy, mission.step) {
            (Policy::Shutdown, _) if mission.shutdown_length.is_none() => self.report(
                location.field("policy"),
                "a shutdown needs its length",
                "give `shutdown_length` in the mission, or --shutdown-length",
            ),
            (Policy::Online, Some(step))
                if Parameter::Step.allows(step)
                    && Parameter::Duration.allows(mission.stepped_time()) =>
            {
                let count = Steps::new(step, mission.stepped_time()).count();
                if count > limits::STEPS {
                    let cause = format!(
                        "it is too fine: the mission would have {count} steps, over the limit of {}",
                        limits::STEPS
                    );
                    let least = mission.stepped_time() / limits::STEPS as f64;
                    self.report(
                        location.field("step"),
                        cause,
                        format!("give a step of {} or more", rounded(least, 12)),
                    );
                }
            }
            _ => {}
        }
    }

    pub fn demand(&mut self, mission: &Mission) {
        self.profile(mission);
        self.spread(mission);
    }

    pub fn cycles(&mut self, mission: &Mission) {
        let Some(period) = mission
            .demand_period
            .filter(|period| Parameter::DemandPeriod.allows(*period))
        else {
            return;
        };
        let location = Location::top("mission").field("demand_period");
        let profile = &mission.demand_profile;
        let Some((first, last)) = profile.first().zip(profile.last()) else {
            return self.report(
                location,
                "there is no profile to repeat",
                "give `demand_profile` or --load, or leave it out",
            );
        };
        let pieces = (mission.duration / period).max(1.0) * profile.len() as f64;
        if within(period, last.from - first.from) {
            let cause = format!(
                "the profile's last piece begins {} after its first, which is past the period",
                self.scenario.length(last.from - first.from)
            );
            self.report(
                location,
                cause,
                "give a longer period, or just one cycle of the profile",
            );
        } else if profile.len() > 1 && pieces > limits::PROFILE_PIECES as f64 {
            let cause = format!(
                "the mission would have {pieces:.0} pieces of demand, over the limit of {}",
                limits::PROFILE_PIECES
            );
            self.report(
                location,
                cause,
                "give the profile fewer pieces, or shorten the mission",
            );
        }
    }

    fn profile(&mut self, mission: &Mission) {
        let list = Location::top("mission").field("demand_profile");
        let mut previous: Option<f64> = None;
        for (index, piece) in mission.demand_profile.iter().enumerate() {
            let from = || list.item(index).field("from");
            self.number(|| list.item(index).field("factor"), piece.factor);
            if !self.moment(from, piece.from) {
                continue;
            }
            if index == 0 && piece.from > 0.0 {
                let cause = format!(
                    "the first piece starts at {}",
                    self.scenario.when(piece.from)
                );
                self.report(from(), cause, "start the profile with `from: 0`");
            }
            if let Some(previous) = previous.filter(|previous| *previous >= piece.from) {
                let cause = format!(
                    "out of order: {} follows {}",
                    self.scenario.when(piece.from),
                    self.scenario.when(previous)
                );
                self.report(
                    from(),
                    cause,
                    "list the pieces by rising time, with each time once",
                );
            }
            previous = Some(piece.from);
        }
    }

    fn spread(&mut self, mission: &Mission) {
        let list = Location::top("mission").field("demand_spread");
        let spread = &mission.demand_spread;
        if spread.len() > limits::SPREAD_OUTCOMES {
            let cause = format!(
                "{} factors pass the limit of {}",
                spread.len(),
                limits::SPREAD_OUTCOMES
            );
            return self.report(list, cause, "join factors that lie close together");
        }
        for (index, outcome) in spread.iter().enumerate() {
            self.number(|| list.item(index).field("factor"), outcome.factor);
            self.number(
                || list.item(index).field("probability"),
                outcome.probability,
            );
        }
        let probabilities: Vec<f64> = spread.iter().map(|outcome| outcome.probability).collect();
        if !spread.is_empty() && probabilities.iter().copied().all(is_amount) {
            self.distribution(&list, &probabilities);
        }
    }
}
