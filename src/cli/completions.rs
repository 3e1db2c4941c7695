//! `rhetor completions`: prints a script that completes the program's options in a shell.

use clap_complete::Shell;

use super::failure::Outcome;
use super::messages;

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell that will run the script
    shell: Shell,
}

pub fn run(arguments: &Arguments, program: clap::Command) -> Outcome {
    messages::print(&script(arguments.shell, program))
}

pub fn script(shell: Shell, mut program: clap::Command) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program, "rhetor", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}
