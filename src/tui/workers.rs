//! The threads that do the dashboard's slow work.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::{self, JoinHandle};

use crossbeam_channel::{Receiver, Sender, bounded};

use super::work::{self, Answer, Chore, Work};
use crate::model::Model;

/// Counts the jobs of one kind. A job halts once a later one has been given.
#[derive(Default)]
struct Turns(Arc<AtomicU64>);

impl Turns {
    fn next(&self) -> impl Fn() -> bool + Send + Sync + use<> {
        let (turns, own) = (self.0.clone(), self.0.fetch_add(1, Ordering::Relaxed) + 1);
        move || turns.load(Ordering::Relaxed) != own
    }
}

pub struct Workers {
    answers: Sender<Answer>,
    chores: Sender<Chore>,
    chore_thread: JoinHandle<()>,
    studies: Turns,
    sweeps: Turns,
    /// Kept from one study to the next, since building it is most of a short study.
    model: Option<Arc<Model>>,
    threads: usize,
}

impl Workers {
    pub fn start(threads: usize) -> (Self, Receiver<Answer>) {
        let ((answers, inbox), (chores, queue)) = (bounded(64), bounded::<Chore>(64));
        let chore_answers = answers.clone();
        let chore_thread =
            thread::spawn(move || queue.iter().for_each(|chore| drop(chore_answers.send(work::do_chore(chore)))));
        (
            Self {
                answers,
                chores,
                chore_thread,
                studies: Turns::default(),
                sweeps: Turns::default(),
                model: None,
                threads,
            },
            inbox,
        )
    }

    pub fn give(&mut self, work: Work) {
        let answers = self.answers.clone();
        let answer = move |answer: Answer| drop(answers.send(answer));
        match work {
            Work::Chore(chore) => drop(self.chores.try_send(chore)),
            Work::Study(scenario, plan, is_deep) => {
                self.model.take_if(|model| !model.scenario.same_problem(&scenario));
                let model = self.model.get_or_insert_with(|| Model::new(scenario).into()).clone();
                let halt = self.studies.next();
                thread::spawn(move || work::study(&model, &plan, is_deep, &halt, &answer));
            }
            Work::Sweep(sweep) => {
                let (halt, threads) = (self.sweeps.next(), self.threads);
                if let Some((number, sweep)) = sweep {
                    thread::spawn(move || {
                        sweep.solve(threads, &halt, &|point| answer(Answer::Point(number, point.into())))
                    });
                }
            }
        }
    }

    /// Waits for the chores, so that no save is cut short. The inbox must be gone by now.
    pub fn finish(self) {
        drop(self.chores);
        let _ = self.chore_thread.join();
    }
}
