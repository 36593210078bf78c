//! The record of a solve: what each stage cost, and what the caller should be told.

use std::time::Instant;

use crate::alignment::{Stage, Traffic};

/// Time is booked to one stage at a time, from one call of [`Journal::enter`] to the next.
pub struct Journal {
    stages: Vec<Stage>,
    current: usize,
    since: Instant,
    /// Whether the current stage is running for the first time, and so draws its curve.
    drawing: bool,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// The time inside operations of the backend.
    pub kernel_seconds: f64,
}

impl Journal {
    pub fn new() -> Self {
        Self {
            stages: vec![Stage { name: "prepare", ..Stage::default() }],
            current: 0,
            since: Instant::now(),
            drawing: false,
            notes: Vec::new(),
            warnings: Vec::new(),
            kernel_seconds: 0.0,
        }
    }

    /// Ends the current stage and begins `name`, whose curve will show `measure`.
    pub fn enter(&mut self, name: &'static str, measure: &'static str) {
        self.book_time();
        let known = self.stages.iter().position(|stage| stage.name == name);
        self.drawing = known.is_none();
        self.current = known.unwrap_or_else(|| {
            self.stages.push(Stage { name, measure, ..Stage::default() });
            self.stages.len() - 1
        });
    }

    /// The name of the current stage.
    pub fn stage(&self) -> &'static str {
        self.stages[self.current].name
    }

    /// The steps that the current stage has taken.
    #[cfg(test)]
    pub fn steps(&self) -> usize {
        self.stages[self.current].steps
    }

    /// Counts a step of the current stage, which ended at `value`.
    pub fn step(&mut self, value: f64) {
        let stage = &mut self.stages[self.current];
        stage.steps += 1;
        if self.drawing {
            stage.curve.push((stage.steps, value));
        }
    }

    /// Books a device's work to the current stage.
    pub fn add_traffic(&mut self, traffic: Traffic) {
        let total = &mut self.stages[self.current].traffic;
        total.dispatches += traffic.dispatches;
        total.submits += traffic.submits;
        total.waits += traffic.waits;
        total.bytes_to_device += traffic.bytes_to_device;
        total.bytes_from_device += traffic.bytes_from_device;
    }

    fn book_time(&mut self) {
        let since = std::mem::replace(&mut self.since, Instant::now());
        self.stages[self.current].seconds += (self.since - since).as_secs_f64();
    }

    /// Ends the last stage, and gives up all of them.
    pub fn take_stages(&mut self) -> Vec<Stage> {
        self.book_time();
        std::mem::take(&mut self.stages)
    }
}
