//! How long each phase took.

use std::fmt;
use std::time::{Duration, Instant};

use indexmap::IndexMap;

use crate::fault;

#[derive(Default)]
pub struct Timings {
    phases: IndexMap<&'static str, Duration>,
}

impl Timings {
    /// Runs a phase under its name, which a fault in it also reports.
    pub fn phase<T>(&mut self, name: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = fault::within("phase", name, work);
        self.add(name, start.elapsed());
        result
    }

    pub fn add(&mut self, name: &'static str, time: Duration) {
        *self.phases.entry(name).or_default() += time;
    }
}

impl fmt::Display for Timings {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let total = self.phases.values().sum();
        for (name, time) in self.phases.iter().chain([(&"total", &total)]) {
            writeln!(formatter, "{name:<20} {:>9.2} ms", time.as_secs_f64() * 1e3)?;
        }
        Ok(())
    }
}
