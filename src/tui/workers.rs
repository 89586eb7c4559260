//! The threads that do the dashboard's slow work.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::{self, JoinHandle};

use crossbeam_channel::{Receiver, Sender, bounded};

use super::study::{Study, study};
use super::work::{self, Answer, Chore, Work};
use crate::run::sweep::Point;
use crate::support::priority::{self, Priority};

/// Far more chores and answers than a person can have waiting.
const QUEUE_LENGTH: usize = 64;

/// Counts the jobs of one kind, so that each halts once a later one has been given.
#[derive(Default)]
struct Generations(Arc<AtomicU64>);

impl Generations {
    /// Halts the job under way, and returns the halt of the next.
    fn next(&self) -> impl Fn() -> bool + Send + Sync + use<> {
        let latest = self.0.clone();
        let own = latest.fetch_add(1, Ordering::Relaxed) + 1;
        move || latest.load(Ordering::Relaxed) != own
    }
}

fn in_background<T>(work: impl FnOnce() -> T + Send + 'static) {
    thread::spawn(move || {
        priority::lower(Priority::Background);
        work();
    });
}

pub struct Workers {
    answers: Sender<Answer>,
    chores: Sender<Chore>,
    chore_thread: JoinHandle<()>,
    studies: Generations,
    sweeps: Generations,
    comparisons: Generations,
    threads: usize,
}

impl Workers {
    pub fn start(threads: usize) -> (Self, Receiver<Answer>) {
        let (answers, inbox) = bounded::<Answer>(QUEUE_LENGTH);
        let (chores, queue) = bounded::<Chore>(QUEUE_LENGTH);
        // Explanations and simulations share this pool.
        rayon::spawn_broadcast(|_| priority::lower(Priority::Background));
        let chore_answers = answers.clone();
        let chore_thread = thread::spawn(move || {
            priority::lower(Priority::Background);
            for chore in queue {
                let _ = chore_answers.send(work::do_chore(chore));
            }
        });
        let workers = Self {
            answers,
            chores,
            chore_thread,
            studies: Generations::default(),
            sweeps: Generations::default(),
            comparisons: Generations::default(),
            threads,
        };
        (workers, inbox)
    }

    pub fn give(&mut self, work: Work) {
        let answers = self.answers.clone();
        let answer = move |answer: Answer| drop(answers.send(answer));
        match work {
            Work::Chore(chore) => drop(self.chores.try_send(chore)),
            Work::Study(model, request) => {
                let halt = self.studies.next();
                // The user waits for the first answer, which has the plan's figures.
                let report = move |study: Study| {
                    answer(Answer::Studied(study.into()));
                    priority::lower(Priority::Background);
                };
                thread::spawn(move || {
                    priority::lower(Priority::Awaited);
                    study(&model, &request, &halt, &report)
                });
            }
            Work::StopStudy => drop(self.studies.next()),
            Work::Sweep(number, sweep) => {
                let halt = self.sweeps.next();
                let threads = self.threads;
                in_background(move || {
                    sweep.solve(threads, &halt, &|point| {
                        answer(Answer::Point(number, point.into()))
                    })
                });
            }
            Work::StopSweep => drop(self.sweeps.next()),
            Work::Comparison(number, comparison) => {
                let halt = self.comparisons.next();
                let threads = self.threads;
                let report = move |run: Point| answer(Answer::Compared(number, run.into()));
                in_background(move || comparison.into_sweep().solve(threads, &halt, &report));
            }
            Work::StopComparison => drop(self.comparisons.next()),
        }
    }

    /// Waits for the chores, so that no save is cut short. The inbox must be gone by now.
    pub fn finish(self) {
        drop(self.chores);
        let _ = self.chore_thread.join();
    }
}
