//! The course of the mission under the plan, against no repairs.

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Rect};

use super::pane::{WORKING, framed, framed_with_legend, keyed, message, span};
use super::plot::{Pen, Plot, Scale, bounds};
use crate::model::{Explanation, Moment};
use crate::report::explanation::moment_at;
use crate::scenario::Policy;
use crate::support::text::{amount, rounded};
use crate::tui::app::App;
use crate::tui::tabs::Pane;
use crate::tui::theme::{ACCENT, DECISIVE, GOOD, PLAIN, SECOND};

/// Only every third sample of no repairs is drawn, which makes its line a dotted one.
const SAMPLES_PER_DOT: usize = 3;

pub fn draw(app: &App, cursor: Option<f64>, frame: &mut Buffer, area: Rect) {
    let title = keyed(app, Pane::Time, "Capacity");
    let Some(why) = app.shown_explanation() else {
        let inner = framed(frame, area, &title, "");
        return message(frame, inner, WORKING);
    };
    let [left, centre, right] = Layout::horizontal([Fill(1); 3]).areas(area);
    let chart = Chart { app, why, cursor };
    let min_volume = app.scenario().mission.min_volume;
    chart.draw(
        frame,
        left,
        &title,
        |moment| moment.capacity,
        |moment| moment.demand,
    );
    chart.draw(
        frame,
        centre,
        "Demand met",
        |moment| moment.availability,
        |_| 0.0,
    );
    chart.draw(
        frame,
        right,
        "Volume",
        |moment| moment.volume,
        |_| min_volume,
    );
}

struct Chart<'a> {
    app: &'a App,
    why: &'a Explanation,
    cursor: Option<f64>,
}

impl Chart<'_> {
    /// A figure over time against no repairs, with a level that it should reach unless that is 0.
    fn draw(
        &self,
        frame: &mut Buffer,
        area: Rect,
        name: &str,
        value: fn(&Moment) -> f64,
        level: impl Fn(&Moment) -> f64,
    ) {
        let Self { app, why, cursor } = *self;
        let at_cursor = |moments: &[Moment]| {
            let moment = cursor.and_then(|time| moment_at(moments, time));
            moment.map_or(String::new(), |moment| {
                format!(" {}", rounded(value(moment), 3))
            })
        };
        let title = format!("{name}{}", at_cursor(&why.timeline));
        let mut legend = vec![span(
            format!("· no repairs{}", at_cursor(&why.unrepaired)),
            PLAIN,
        )];
        let needed = moment_at(&why.timeline, cursor.unwrap_or(0.0)).map_or(0.0, &level);
        legend.extend((needed > 0.0).then(|| span(format!("┄ needed {}", amount(needed)), GOOD)));
        legend.push(span("⠒ plan", ACCENT.bold()));
        // After a shutdown the mission is a single stretch.
        let has_worst = app.scenario().mission.policy != Policy::Shutdown;
        legend.extend(has_worst.then(|| span("▲ worst", DECISIVE)));
        let inner = framed_with_legend(frame, area, &title, legend);

        let levels = why
            .timeline
            .iter()
            .map(|moment| (moment.time, level(moment)));
        let values = why.timeline.iter().chain(&why.unrepaired).map(value);
        let [bottom, top] = bounds(
            values
                .chain(levels.clone().map(|(_, level)| level))
                .chain([0.0]),
        );
        let mission = &app.scenario().mission;
        // What follows a shutdown has no fixed dates.
        let across = match mission
            .clock()
            .filter(|_| mission.policy != Policy::Shutdown)
        {
            Some(clock) => Scale::dated(clock, mission.duration, inner),
            None => Scale::across(app.scenario().time_label(), [0.0, mission.duration], inner),
        };
        let mut plot = Plot::new(
            frame,
            app.theme,
            inner,
            across,
            Scale::up([bottom, top], inner),
        );
        if levels.clone().any(|(_, level)| level > 0.0) {
            plot.draw(levels, Pen::Of('┄'), GOOD);
        }
        let point = |moment: &Moment| (moment.time, value(moment));
        if let Some(time) = cursor {
            plot.rule(time, '│', SECOND);
        }
        if has_worst {
            let ends = [why.worst.from, why.worst.lowest.time];
            plot.draw(ends.map(|time| (time, bottom)), Pen::Of('▲'), DECISIVE);
        }
        plot.draw(
            why.unrepaired.iter().step_by(SAMPLES_PER_DOT).map(point),
            Pen::Dots,
            PLAIN,
        );
        plot.draw(why.timeline.iter().map(point), Pen::Line, ACCENT.bold());
    }
}
