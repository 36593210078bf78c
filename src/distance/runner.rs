//! Whether the runs of a batch take place on a GPU, and what happens when it fails.

#[cfg(feature = "gpu")]
use std::sync::Arc;

use super::DistanceSettings;
use crate::backend::edits::Plan;
#[cfg(feature = "gpu")]
use crate::backend::gpu::{Adapter, Gpu};
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::settings::Backend;
use crate::solve::excuse;

/// A lane is far slower than a core, so `auto` takes a GPU only for this many pairs that need runs.
const LEAST_PAIRS: usize = 512;

/// For each plan, the matching of each run.
type Runs = Vec<Vec<Vec<u16>>>;

pub struct Runner<'a> {
    backend: Backend,
    /// Whether the GPU is for every batch.
    pub is_asked: bool,
    /// Whether `auto` has yet to look for a GPU.
    may_look: bool,
    #[cfg(feature = "gpu")]
    gpu: Option<Arc<Gpu>>,
    adapter: Option<String>,
    notes: &'a mut Vec<String>,
}

impl<'a> Runner<'a> {
    /// Opens the GPU if `settings` ask for one.
    pub fn new(settings: &DistanceSettings, notes: &'a mut Vec<String>) -> Result<Self> {
        let backend = settings.backend;
        let is_asked =
            backend == Backend::Gpu || (backend == Backend::Auto && settings.adapter.is_some());
        let mut runner = Self {
            backend,
            is_asked,
            may_look: backend == Backend::Auto && !is_asked,
            #[cfg(feature = "gpu")]
            gpu: None,
            adapter: None,
            notes,
        };
        if is_asked {
            runner.open(settings.adapter.as_deref()).or_else(|error| runner.retreat(error))?;
        }
        Ok(runner)
    }

    /// The name of the GPU on which any runs took place.
    pub fn adapter(&self) -> Option<String> {
        self.adapter.clone()
    }

    /// Whether a GPU takes a batch in which about this many `pairs` need runs.
    pub fn takes(&mut self, pairs: usize) -> Result<bool> {
        if pairs < LEAST_PAIRS && !self.is_asked {
            return Ok(false);
        }
        if std::mem::take(&mut self.may_look) {
            self.look().or_else(|error| self.retreat(error))?;
        }
        Ok(self.is_open())
    }

    /// Leaves the rest of the job to the CPU, unless it insists on the GPU.
    pub fn retreat(&mut self, error: Error) -> Result<()> {
        if error.kind() == ErrorKind::Input {
            return Err(error);
        }
        self.notes.push(format!("chose the CPU, because {}", excuse(error, self.backend)?));
        self.close();
        Ok(())
    }
}

#[cfg(feature = "gpu")]
impl Runner<'_> {
    fn open(&mut self, name: Option<&str>) -> Result<()> {
        self.gpu = Some(Adapter::choose(name)?.gpu()?);
        self.notes.extend(Adapter::hint());
        Ok(())
    }

    /// Its reads are as scattered as those of sparse growth.
    fn look(&mut self) -> Result<()> {
        let paying = Adapter::hardware().filter(|adapter| adapter.pays(|speeds| speeds.sparse));
        self.gpu = paying.map(|adapter| adapter.gpu()).transpose()?;
        Adapter::hint().map_or(Ok(()), |hint| Err(Error::device(hint)))
    }

    fn is_open(&self) -> bool {
        self.gpu.is_some()
    }

    fn close(&mut self) {
        self.gpu = None;
    }

    /// `None` after a stop.
    pub fn anneal(&mut self, plans: &[&Plan], control: &Control<'_>) -> Result<Option<Runs>> {
        let gpu = self.gpu.as_ref().ok_or_else(|| Error::device("no GPU is open"))?;
        let runs = gpu.anneal(plans, control)?;
        if !plans.is_empty() {
            self.adapter = crate::backend::Device::adapter(&**gpu);
        }
        Ok(runs)
    }
}

#[cfg(not(feature = "gpu"))]
impl Runner<'_> {
    fn open(&mut self, _: Option<&str>) -> Result<()> {
        Err(Error::device("this build lacks the feature `gpu`"))
    }

    fn look(&mut self) -> Result<()> {
        Ok(())
    }

    fn is_open(&self) -> bool {
        false
    }

    fn close(&mut self) {}

    pub fn anneal(&mut self, _: &[&Plan], _: &Control<'_>) -> Result<Option<Runs>> {
        self.open(None).map(|()| None)
    }
}
