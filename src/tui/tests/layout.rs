use super::*;

#[test]
fn every_digit_leads_to_its_pane_and_tab_goes_through_five_views() {
    let mut desk = Desk::example("oil-terminal");
    desk.iterate(3);
    for digit in "234567890".chars() {
        for (columns, rows) in [(60, 18), (80, 24), (160, 48)] {
            let screen = desk.press(&digit.to_string()).screen(columns, rows);
            assert!(screen.contains(&format!("┌ ▶ {digit} ")), "{screen}");
        }
    }
    desk.press("1");
    let mut tab = || {
        desk.app.handle(Event::Key(KeyCode::Tab.into()));
        desk.app.places.pane.key()
    };
    assert_eq!([(); 5].map(|()| tab()), ['2', '4', '5', '7', '1']);
}

#[test]
fn a_large_screen_has_no_tall_stretch_of_nothing() {
    for name in ["oil-terminal", "water-works", "station", "ieee-rts"] {
        let mut desk = Desk::example(name);
        desk.iterate(2);
        for digit in "12479".chars() {
            let screen = desk.press(&digit.to_string()).screen(150, 44);
            let is_bare = |row: &&str| row.chars().all(|symbol| " │".contains(symbol));
            assert!(screen.lines().filter(is_bare).count() <= 4, "{screen}");
        }
    }
}

#[test]
fn a_tall_narrow_plant_stands_beside_the_other_panes() {
    let shares_a_row = |name: &str, columns: u16| {
        let screen = Desk::example(name)
            .iterate(1)
            .press("9")
            .screen(columns, 48);
        let row = screen.lines().find(|row| row.contains("9 Plant")).unwrap();
        row.contains("Capacity at the end")
    };
    assert!(shares_a_row("ieee-rts", 160));
    assert!(!shares_a_row("ieee-rts", 100));
    assert!(!shares_a_row("water-works", 160));
}

#[test]
fn only_a_tall_pheromone_map_stands_beside_the_chart() {
    let shares_a_row = |name: &str| {
        let screen = Desk::example(name).iterate(1).press("5").screen(160, 48);
        screen.lines().nth(2).unwrap().contains("6 Pheromone")
    };
    assert!(shares_a_row("ieee-rts") && !shares_a_row("water-works"));
}

#[test]
fn a_figure_that_never_varies_has_no_histogram() {
    let screen = Desk::example("ieee-rts")
        .iterate(1)
        .press("4")
        .screen(160, 48);
    assert!(screen.contains("Volume by mission") && screen.contains("Cost: 0 in 9"));
    assert!(!screen.contains("Cost by mission"), "{screen}");
}

#[test]
fn no_gauge_is_empty_for_want_of_a_limit() {
    let mut desk = Desk::example("water-works");
    let screen = desk.press("tbudget=none\n").iterate(1).screen(160, 48);
    let bars: Vec<&str> = screen.lines().nth(3).unwrap().split("││").collect();
    assert_eq!(bars.len(), 6);
    assert!(
        bars.iter()
            .all(|bar| bar.contains(|part| ('█'..='▏').contains(&part))),
        "{screen}"
    );
    assert!(!Desk::example("ieee-rts").screen(160, 48).contains("Cost"));
    // Four weeks of the three clarifiers' or raw pumps' 3,600 an hour.
    assert!(screen.contains("at most 2419200"), "{screen}");
}

#[test]
fn a_gauge_shades_what_goes_beyond_its_scale() {
    // The best plan's shortfall is 22.15, and that of no repairs 16.83.
    let screen = Desk::example("oil-terminal").iterate(5).screen(160, 48);
    assert!(screen.contains("│███████████▍▓▓▓ 22.15 kt│"), "{screen}");
}

#[test]
fn only_a_bound_that_says_something_is_shown() {
    let mut desk = Desk::example("plant-60");
    let snapshot = Arc::make_mut(desk.iterate(2).app.run.snapshot.as_mut().unwrap());
    snapshot.best.reliability = 0.9;
    snapshot.bound = Some(0.92);
    desk.shows("no plan beats 0.92 ·");
    Arc::make_mut(desk.app.run.snapshot.as_mut().unwrap()).bound = Some(0.9995);
    desk.shows("feasible, not proved ·");
    assert!(!desk.screen(160, 48).contains("bound"));
}

#[test]
fn what_has_failed_is_red_wherever_it_stands() {
    let mut desk = Desk::example("oil-terminal");
    for digit in ["1", "7", "9"] {
        let frame = desk.press(digit).frame(160, 48);
        let crosses = frame.content.iter().filter(|cell| cell.symbol() == "×");
        let colours: Vec<Color> = crosses.map(|cell| cell.fg).collect();
        assert!(
            colours.len() >= 3 && colours.iter().all(|colour| *colour == Color::Red),
            "{digit}"
        );
    }
}
