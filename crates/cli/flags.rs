//! Flags that several commands share.

use clap::{Args, value_parser};

use crate::terminal::tell;

#[derive(Args)]
pub struct Changes {
    /// Change a key of the model file; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub assignments: Vec<String>,
}

#[derive(Args)]
pub struct Threads {
    /// Threads to use [default: one for each core]
    #[arg(long = "threads", value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub count: Option<u16>,
}

impl Threads {
    /// Sizes the pool that every job shares.
    pub fn start(&self) {
        let Some(count) = self.count else { return };
        if let Err(cause) = rayon::ThreadPoolBuilder::new().num_threads(count.into()).build_global()
        {
            tell("error", &format!("--threads {count}: {cause}\n  remedy: ask for fewer"));
            std::process::exit(1);
        }
    }
}
