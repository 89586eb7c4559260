//! `antmend man`: one page that holds every command, made from the same definitions as `--help`.

use std::io;

use clap::{Arg, Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::args::Cli;

/// Terms, each with its meaning.
type Glossary = &'static [(&'static str, &'static str)];

const EXIT_STATUS: Glossary = &[
    (
        "0",
        "Done. Also for evaluate on a plan that breaks a constraint, and for a sweep with \
         infeasible points.",
    ),
    ("1", "A failure, such as a full disk."),
    (
        "2",
        "Bad input or usage, or a run that cannot be reached or stopped.",
    ),
    ("3", "No feasible plan was found, or none exists."),
];

const ENVIRONMENT: Glossary = &[
    (
        "VISUAL, EDITOR",
        "The editor that the dashboard opens a scenario in; by default vi.",
    ),
    ("NO_COLOR", "Turns colours off, unless it is empty."),
    (
        "LC_ALL, LC_CTYPE, LANG",
        "Outside a UTF-8 locale, a terminal gets ASCII only.",
    ),
    (
        "TERM",
        "The kind of terminal. The dashboard does not open on a dumb one.",
    ),
    (
        "TMPDIR",
        "Where a run makes the folder of its socket. If that fails, it tries /tmp and /var/tmp.",
    ),
    (
        "XDG_STATE_HOME",
        "Where a dashboard keeps its run; by default ~/.local/state.",
    ),
];

const FILES: Glossary = &[
    ("RUN", "The checkpoint that --checkpoint names."),
    (
        "RUN.lock",
        "Locked for as long as a process holds the run. It names the socket that viewers attach \
         to.",
    ),
    (
        "$XDG_STATE_HOME/antmend",
        "The runs and unsaved edits of dashboards that are open or were cut off.",
    ),
];

const EXAMPLES: Glossary = &[
    (
        "antmend new > plant.ron",
        "Start a scenario. Its comments explain the format.",
    ),
    (
        "antmend plant.ron",
        "Open it in the dashboard, where ? lists the keys.",
    ),
    (
        "antmend solve plant.ron --explain --report plan.html",
        "Find the best plan, and write a report.",
    ),
    (
        "antmend evaluate oil-terminal --plan P4:2,P9:3",
        "Judge a plan: P4 to state 2, and then P9 to state 3.",
    ),
    (
        "antmend sweep oil-terminal --duration 3:8:0.5 --budget 550,750",
        "Solve 11 durations at each of two budgets.",
    ),
    (
        "antmend import units.csv --duration 5 --demand 60 -o plant.ron",
        "Make a scenario from a table of units.",
    ),
    (
        "antmend solve plant.ron --time-limit 36000 --checkpoint RUN --detach",
        "Search overnight. attach, status, stop and resume then take RUN.",
    ),
];

pub fn page() -> io::Result<Vec<u8>> {
    let mut cli = Cli::command().disable_help_subcommand(true);
    cli.build();
    let man = Man::new(cli.clone());
    let mut page = Vec::new();
    man.render_title(&mut page)?;
    // Hyphenation would split flags, and justification would spread them.
    page.extend(b".nh\n.ad l\n.ds AD l\n");
    man.render_name_section(&mut page)?;
    synopsis(&cli).to_writer(&mut page)?;
    man.render_description_section(&mut page)?;
    operands(&cli).to_writer(&mut page)?;
    commands(&cli).to_writer(&mut page)?;
    page.extend(b".SH \"DASHBOARD OPTIONS\"\n");
    page.extend(options(&cli)?.bytes());
    for command in cli.get_subcommands() {
        introduction(command).to_writer(&mut page)?;
        page.extend(options(command)?.bytes());
    }
    for (heading, terms) in [
        ("EXIT STATUS", EXIT_STATUS),
        ("ENVIRONMENT", ENVIRONMENT),
        ("FILES", FILES),
        ("EXAMPLES", EXAMPLES),
    ] {
        let mut section = Roff::new();
        section.control("SH", [heading]);
        for (term, meaning) in terms {
            define(&mut section, term, meaning);
        }
        section.to_writer(&mut page)?;
    }
    Ok(page)
}

fn define(roff: &mut Roff, term: &str, meaning: &str) {
    roff.control("TP", [])
        .text([bold(term)])
        .text([roman(meaning)]);
}

/// The forms of a command, as its `--help` gives them.
fn usage(roff: &mut Roff, command: &Command) {
    let usage = command.clone().render_usage().to_string();
    for form in usage.trim_start_matches("Usage:").lines() {
        roff.text([bold(form.trim())]).control("br", []);
    }
}

fn synopsis(cli: &Command) -> Roff {
    let mut roff = Roff::new();
    roff.control("SH", ["SYNOPSIS"]);
    usage(&mut roff, cli);
    roff
}

/// The notes that end `--help`, but for the exit codes, which have a section of their own.
fn operands(cli: &Command) -> Roff {
    let mut roff = Roff::new();
    let notes = cli
        .get_after_help()
        .map(ToString::to_string)
        .unwrap_or_default();
    for paragraph in notes
        .split("\n\n")
        .filter(|paragraph| !paragraph.starts_with("Exit codes"))
    {
        roff.control("PP", []).text([roman(paragraph)]);
    }
    roff
}

fn commands(cli: &Command) -> Roff {
    let mut roff = Roff::new();
    roff.control("SH", ["COMMANDS"])
        .text([roman("Each has a section below.")]);
    for command in cli.get_subcommands() {
        let about = command
            .get_about()
            .map(ToString::to_string)
            .unwrap_or_default();
        define(&mut roff, command.get_name(), &about);
    }
    roff
}

fn introduction(command: &Command) -> Roff {
    let mut roff = Roff::new();
    roff.control(
        "SH",
        [format!("ANTMEND {}", command.get_name().to_uppercase()).as_str()],
    );
    usage(&mut roff, command);
    let about = command.get_long_about().or(command.get_about());
    for text in about.into_iter().chain(command.get_after_help()) {
        for paragraph in text.to_string().split("\n\n") {
            roff.control("PP", []).text([roman(paragraph)]);
        }
    }
    roff
}

/// clap_mangen leaves a flag's other names out.
fn with_aliases(flag: Arg) -> Arg {
    let Some(aliases) = flag
        .get_visible_aliases()
        .filter(|aliases| !aliases.is_empty())
    else {
        return flag;
    };
    let help = flag
        .get_long_help()
        .or(flag.get_help())
        .map(ToString::to_string)
        .unwrap_or_default();
    let help = format!("{help} [also --{}]", aliases.join(", --"));
    flag.long_help(help)
}

/// A command's groups of options, as subsections.
fn options(command: &Command) -> io::Result<String> {
    let mut sections = Vec::new();
    Man::new(command.clone().mut_args(with_aliases)).render_options_section(&mut sections)?;
    Ok(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS "))
}
