//! A Weibull probability plot: the logarithm of the cumulative hazard against that of the age, on which a Weibull
//! law is a straight line.

use std::ops::Range;

use super::markup::escaped;
use crate::fit::lives::{Law, failed_shares, well_observed};
use crate::scenario::table::Life;
use crate::support::text::{amount, rounded};

const COLUMNS: usize = 64;
const ROWS: usize = 13;
const LABEL_WIDTH: usize = 8;
/// The shares that may label the axis, in per cent.
const PER_CENT: [f64; 12] = [
    0.001, 0.01, 0.1, 0.3, 1.0, 3.0, 10.0, 25.0, 50.0, 75.0, 90.0, 99.0,
];
/// Room around the points, in the logarithms.
const MARGIN: f64 = 0.15;

pub struct Plot {
    points: Vec<[f64; 2]>,
    law: Law,
    across: Range<f64>,
    up: Range<f64>,
    pub estimate: &'static str,
}

fn height_of(share: f64) -> f64 {
    (-(-share).ln_1p()).ln()
}

fn share_of(range: &Range<f64>, value: f64) -> f64 {
    (value - range.start) / (range.end - range.start)
}

impl Plot {
    /// `None` with fewer than two points.
    pub fn new(lives: &[Life], law: Law) -> Option<Self> {
        let lives = &well_observed(lives);
        let has_intervals = lives
            .iter()
            .any(|life| life.failed_by.is_some_and(|age| age > life.sound_at));
        // Nothing is known of the ages before those records, so the law stands in for those.
        let unseen = law.cumulative_hazard(
            lives
                .iter()
                .map(|life| life.entry)
                .fold(f64::INFINITY, f64::min),
        );
        let mut before: f64 = 0.0;
        let mut points: Vec<[f64; 2]> = Vec::new();
        for (age, share) in failed_shares(lives) {
            // A step at a known age is drawn at its middle, so that the last one has a place too.
            let shown = if has_intervals {
                share
            } else {
                share.midpoint(before)
            };
            points.extend(
                (share > before * (1.0 + 1e-4))
                    .then(|| [age.ln(), (unseen - (-shown).ln_1p()).ln()]),
            );
            before = share;
        }
        points.retain(|[_, height]| height.is_finite() && *height < height_of(1.0 - 1e-9));
        let range = |axis: usize| {
            let values = || points.iter().map(|point| point[axis]);
            values().fold(f64::INFINITY, f64::min) - MARGIN
                ..values().fold(f64::NEG_INFINITY, f64::max) + MARGIN
        };
        let (across, up) = (range(0), range(1));
        let estimate = if has_intervals {
            "Turnbull"
        } else {
            "Kaplan-Meier"
        };
        (points.len() > 1).then_some(Self {
            points,
            law,
            across,
            up,
            estimate,
        })
    }

    fn fitted(&self, log_age: f64) -> f64 {
        self.law.shape * (log_age - self.law.scale.ln())
    }

    /// Each label's place along its axis, from 0 to 1, with its text.
    fn shares(&self) -> impl Iterator<Item = (f64, String)> {
        let labels = PER_CENT.into_iter().map(|share| {
            (
                share_of(&self.up, height_of(share / 100.0)),
                format!("{share} %"),
            )
        });
        labels.filter(|(place, _)| (0.0..=1.0).contains(place))
    }

    fn ages(&self) -> impl Iterator<Item = (f64, String)> {
        [0.04, 0.35, 0.65, 0.96].into_iter().map(|place| {
            let age = (self.across.start + place * (self.across.end - self.across.start)).exp();
            let digit = 10f64.powf(age.log10().floor() - 1.0);
            let round = (age / digit).round() * digit;
            (
                share_of(&self.across, round.ln()).clamp(0.0, 1.0),
                amount(round),
            )
        })
    }

    pub fn text(&self, age_label: &str) -> String {
        let mut cells: Vec<Vec<char>> = vec![vec![' '; COLUMNS]; ROWS];
        let row_of = |place: f64| ((1.0 - place) * (ROWS - 1) as f64).round() as usize;
        let column_of = |place: f64| (place * (COLUMNS - 1) as f64).round() as usize;
        let along = (0..COLUMNS).map(|column| {
            self.across.start
                + (self.across.end - self.across.start) * column as f64 / (COLUMNS - 1) as f64
        });
        let line = along.map(|log_age| ([log_age, self.fitted(log_age)], '·'));
        for ([log_age, height], glyph) in line.chain(self.points.iter().map(|point| (*point, '●')))
        {
            if self.up.contains(&height) {
                cells[row_of(share_of(&self.up, height))]
                    [column_of(share_of(&self.across, log_age))] = glyph;
            }
        }
        let mut labels: Vec<String> = vec![String::new(); ROWS];
        for (place, label) in self.shares() {
            labels[row_of(place)] = label;
        }
        let row = |(label, cells): (&String, Vec<char>)| {
            format!("{label:>LABEL_WIDTH$} │{}", String::from_iter(cells))
                .trim_end()
                .to_owned()
        };
        let mut lines = vec![format!(
            "Share failed by each age: ● {}, · fitted",
            self.estimate
        )];
        lines.extend(labels.iter().zip(cells).map(row));
        lines.push(format!("{:LABEL_WIDTH$} └{}", "", "─".repeat(COLUMNS)));
        let mut axis = format!("{age_label:>LABEL_WIDTH$}  ");
        for (place, label) in self.ages() {
            let start = (LABEL_WIDTH + 2 + column_of(place)).saturating_sub(label.len() / 2);
            axis += &format!(
                "{}{label}",
                " ".repeat(start.saturating_sub(axis.len()).max(1))
            );
        }
        lines.push(axis);
        lines.join("\n")
    }

    pub fn svg(&self, age_label: &str) -> String {
        const LEFT: f64 = 70.0;
        const SIZE: [f64; 2] = [800.0, 300.0];
        let (x, y) = (
            |place: f64| rounded(LEFT + place * SIZE[0], 5),
            |place: f64| rounded((1.0 - place) * SIZE[1], 5),
        );
        let line = |class: &str, [x1, y1, x2, y2]: [f64; 4]| {
            format!(
                r#"<line class="{class}" x1="{}" y1="{}" x2="{}" y2="{}"/>"#,
                x(x1),
                y(y1),
                x(x2),
                y(y2)
            )
        };
        let text = |anchor: &str, across: f64, up: f64, text: &str| {
            format!(
                r#"<text text-anchor="{anchor}" x="{}" y="{}">{}</text>"#,
                x(across),
                y(up),
                escaped(text)
            )
        };
        let mut shapes = text("end", -0.01, -0.07, age_label);
        shapes.extend(self.shares().map(|(place, label)| {
            line("grid", [0.0, place, 1.0, place]) + &text("end", -0.01, place - 0.015, &label)
        }));
        shapes.extend(self.ages().map(|(place, label)| {
            line("grid", [place, 0.0, place, 1.0]) + &text("middle", place, -0.07, &label)
        }));
        let [[x1, y1], [x2, y2]] = [self.up.start, self.up.end].map(|height| {
            let log_age = (height / self.law.shape + self.law.scale.ln())
                .clamp(self.across.start, self.across.end);
            [
                share_of(&self.across, log_age),
                share_of(&self.up, self.fitted(log_age)),
            ]
        });
        shapes += &line("plan", [x1, y1, x2, y2]);
        shapes.extend(self.points.iter().map(|[log_age, height]| {
            format!(
                r#"<circle class="point" r="3" cx="{}" cy="{}"/>"#,
                x(share_of(&self.across, *log_age)),
                y(share_of(&self.up, *height))
            )
        }));
        format!(
            r#"<svg viewBox="0 -10 900 345" role="img"><title>Probability plot</title>{shapes}</svg>"#
        )
    }
}
