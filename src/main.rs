//! The `antmend` command.

fn main() -> std::process::ExitCode {
    antmend::main()
}
