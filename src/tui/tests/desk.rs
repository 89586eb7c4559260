use super::*;

/// The dashboard with its run and workers on the test's own thread, so that every screen repeats.
pub struct Desk {
    pub app: App,
    pub run: Run,
    /// An attached run that has been set aside.
    pub attached: Option<Run>,
    pub ending: Option<Ending>,
}

impl Desk {
    pub fn of(document: Document) -> Self {
        let run =
            Run::for_dashboard(document.scenario.clone().into(), document.into(), None).unwrap();
        Self {
            app: App::of_run(&run, Access::Own, Theme::default()),
            run,
            attached: None,
            ending: None,
        }
    }

    pub fn example(name: &str) -> Self {
        Self::of(Document::example(name).unwrap())
    }

    pub fn iterate(&mut self, count: u64) -> &mut Self {
        let until = self.run.state.search.iteration + count;
        while self.run.state.search.iteration < until {
            self.run.advance(NEVER);
        }
        let mut snapshot = self.run.snapshot(Phase::Running);
        let history = &mut snapshot.history;
        let earlier = history
            .earlier
            .iter_mut()
            .flat_map(|run| &mut run.improvements);
        earlier
            .chain(&mut history.improvements)
            .for_each(|improvement| improvement.seconds = 0.25);
        self.app.handle(Event::Update(Update {
            scenario: self.run.state.scenario.clone(),
            snapshot: snapshot.into(),
        }));
        self.settle()
    }

    pub fn effects(&mut self) -> Vec<Effect> {
        self.app.follow_search();
        self.app.ask_for_study();
        self.app.take_effects()
    }

    pub fn settle(&mut self) -> &mut Self {
        for effect in self.effects() {
            match effect {
                Effect::End(ending) => self.ending = Some(ending),
                Effect::Send(Command::Tune(settings)) => self.run.tune(settings),
                Effect::Start(run, _) if self.app.set_aside.is_some() => {
                    self.attached
                        .get_or_insert(std::mem::replace(&mut self.run, *run));
                }
                Effect::Start(run, _) => self.run = *run,
                Effect::Return => self.run = self.attached.take().unwrap(),
                Effect::Send(Command::Restart) => self.run.restart(),
                Effect::Send(Command::Load {
                    scenario, start, ..
                }) => self.run.load(scenario, start.as_ref()),
                Effect::Work(work) => perform(work)
                    .into_iter()
                    .for_each(|answer| self.app.handle(Event::Answer(answer))),
                _ => continue,
            }
            self.iterate(0);
        }
        self
    }

    /// Types keys; a line end is Enter, and arrows stand for themselves.
    pub fn press(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            let named = [
                ('\n', KeyCode::Enter),
                ('\x1b', KeyCode::Esc),
                ('↑', KeyCode::Up),
                ('↓', KeyCode::Down),
                ('←', KeyCode::Left),
                ('→', KeyCode::Right),
                ('⤓', KeyCode::End),
            ];
            let code = named
                .iter()
                .find(|(symbol, _)| *symbol == key)
                .map_or(KeyCode::Char(key), |(_, code)| *code);
            self.app.handle(Event::Key(code.into()));
            self.settle();
        }
        self
    }

    pub fn frame(&self, columns: u16, rows: u16) -> Buffer {
        let mut frame = Buffer::empty(Rect::new(0, 0, columns, rows));
        view::draw(&self.app, &mut frame);
        frame
    }

    pub fn screen(&self, columns: u16, rows: u16) -> String {
        let frame = self.frame(columns, rows);
        let row = |cells: &[ratatui::buffer::Cell]| {
            let mut text = String::new();
            cells
                .iter()
                .enumerate()
                .for_each(|(x, cell)| text += if width(&text) > x { "" } else { cell.symbol() });
            text.trim_end().to_owned()
        };
        frame
            .content
            .chunks(columns.max(1).into())
            .map(row)
            .collect::<Vec<_>>()
            .join("\n")
    }

    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen(80, 24);
        assert!(screen.contains(text), "no `{text}` in\n{screen}");
        self
    }

    /// For a notice with a path in it, whose length decides where its rows break.
    #[track_caller]
    pub fn tells(&mut self, text: &str) -> &mut Self {
        let notice = &self.app.overlay.notice.as_ref().unwrap().text;
        assert!(notice.contains(text), "no `{text}` in {notice}");
        self
    }

    /// What the file holds after "save as".
    pub fn saved(&mut self) -> crate::scenario::Scenario {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("saved.ron");
        self.press(&format!("S{}\n", path.display()));
        Document::open(&path).unwrap().scenario
    }

    pub fn best(&self) -> String {
        Names::of(self.app.scenario()).plan_text(&self.app.run.snapshot.as_ref().unwrap().best.plan)
    }
}

pub fn perform(work: Work) -> Vec<Answer> {
    match work {
        Work::Chore(chore) => vec![work::do_chore(chore)],
        Work::Study(model, request) => {
            let answers = RefCell::new(Vec::new());
            study(&model, &request, NEVER, &|study| {
                answers.borrow_mut().push(Answer::Studied(study.into()))
            })
            .unwrap();
            answers.into_inner()
        }
        Work::Sweep(number, sweep) => {
            let (answers, inbox) = crossbeam_channel::unbounded();
            sweep
                .solve(2, NEVER, &|point| {
                    answers.send(Answer::Point(number, point.into())).unwrap()
                })
                .unwrap();
            inbox.try_iter().collect()
        }
        Work::Comparison(number, comparison) => {
            let (answers, inbox) = crossbeam_channel::unbounded();
            let report = |run: crate::run::sweep::Point| {
                answers.send(Answer::Compared(number, run.into())).unwrap()
            };
            comparison.into_sweep().solve(2, NEVER, &report).unwrap();
            inbox.try_iter().collect()
        }
        Work::StopStudy | Work::StopSweep | Work::StopComparison => Vec::new(),
    }
}
