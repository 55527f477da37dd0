//! Standard output, standard error and the progress bar.

use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use dustfit_driver::Progress;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Text from a user's file must not steer the terminal.
fn harmless(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() && c != '\n' { char::REPLACEMENT_CHARACTER } else { c })
        .collect()
}

/// Prints the result. A reader that has gone, as `head` does, is no error.
pub fn print(text: &str) -> io::Result<()> {
    let mut output = io::stdout().lock();
    match writeln!(output, "{}", harmless(text)).and_then(|()| output.flush()) {
        Err(cause) if cause.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

/// A message on standard error. If that is closed, there is nowhere left to say so.
pub fn tell(kind: &str, message: &str) {
    let _ = writeln!(io::stderr(), "{kind}: {}", harmless(message));
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell("warning", warning));
}

pub fn note(notes: &[String]) {
    notes.iter().for_each(|note| tell("note", note));
}

pub fn wrote(paths: &[PathBuf]) {
    paths.iter().for_each(|path| tell("wrote", &path.display().to_string()));
}

/// A bar on standard error, shown only at a terminal, and cleared when it is dropped.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new(things: &str) -> Self {
        let template = format!("{{wide_bar}} {{pos}}/{{len}} {things}, {{eta}} left");
        let style = ProgressStyle::with_template(&template).expect("the template is well formed");
        Self(ProgressBar::hidden().with_style(style))
    }

    /// Lets Ctrl-C and SIGTERM stop the job tidily. A second signal ends the program at once.
    pub fn catching_interrupts(self) -> Self {
        // Without the handler a signal still stops the program; it only leaves a temporary file.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(1);
            }
        });
        self
    }
}

impl Progress for Bar {
    fn begin(&self, steps: u64) {
        self.0.set_length(steps);
        if steps > 1 {
            self.0.set_draw_target(ProgressDrawTarget::stderr());
        }
    }

    fn advance(&self) {
        self.0.inc(1);
    }

    fn is_cancelled(&self) -> bool {
        INTERRUPTED.load(Ordering::Relaxed)
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
