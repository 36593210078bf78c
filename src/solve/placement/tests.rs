use super::*;
use crate::backend::Workspace;
use crate::backend::sparse::{Balance, SparseKernels};
use crate::context::Context;
use crate::control::Control;
use crate::graph::{Csr, Side};
use crate::problem::examples::{plain, random_problem};
use crate::random;
use crate::solve::dense::{Start, solve_as_published};

/// A cycle of `size` vertices against itself.
fn cycles(size: u32) -> Problem {
    let arcs = (0..size).flat_map(|i| [(i, (i + 1) % size, 1.0), ((i + 1) % size, i, 1.0)]);
    let out = Csr::from_entries(size as usize, arcs, f32::max);
    let side = Side::new(out, vec![0.0; size as usize], false);
    plain(side.clone(), side)
}

/// A matching, and the adapter that found it.
type Placed = (Vec<u32>, Option<String>);

/// Runs a short solve, and returns its notes too.
fn solve_on(
    gpu: Option<Box<dyn Device + '_>>,
    backend: Backend,
    control: &Control<'_>,
) -> (Result<Placed>, String) {
    let problem = random_problem(9, 11, false, &mut random::stream(0, "problem"));
    let (relax, refine) = (Relax::Nwda, Refine::None);
    let settings = &Settings { relax, refine, iters: Some(40), ..Settings::default() };
    let mut journal = Journal::new();
    let outcome = run(gpu, backend, &mut journal, |device, journal| {
        let mut context =
            Context { device, control, settings, rng: random::stream(0, ""), journal };
        Ok(solve_as_published(&mut context, &problem, Start::Relaxation(&problem))?.0)
    });
    (outcome, journal.notes.concat())
}

/// Asserts what a fault that mentions `cause` does under `backend`.
fn assert_fault(gpu: Box<dyn Device + '_>, backend: Backend, control: &Control<'_>, cause: &str) {
    let (outcome, notes) = solve_on(Some(gpu), backend, control);
    if backend == Backend::Gpu {
        let error = outcome.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Device);
        assert!(error.to_string().contains(cause), "{error}");
    } else {
        let (on_cpu, _) = solve_on(None, Backend::Cpu, &Control::unlimited());
        assert_eq!(outcome.unwrap(), on_cpu.unwrap());
        assert!(notes.contains("moved the job to the CPU") && notes.contains(cause), "{notes}");
    }
}

#[test]
fn a_device_without_memory_fails_under_gpu_and_gives_way_under_auto() {
    struct Full;
    impl SparseKernels for Full {
        fn balance(&self, _: &Balance<'_>) -> Result<(Vec<f32>, crate::alignment::Traffic)> {
            Err(Error::device("the GPU is out of memory"))
        }
    }
    impl Device for Full {
        fn adapter(&self) -> Option<String> {
            Some("full".into())
        }
        fn workspace<'a>(&'a self, _: Shape, _: &Control<'_>) -> Result<Box<dyn Workspace + 'a>> {
            Err(Error::device("the GPU is out of memory"))
        }
    }
    for backend in [Backend::Gpu, Backend::Auto] {
        assert_fault(Box::new(Full), backend, &Control::unlimited(), "out of memory");
    }
}

#[test]
fn only_much_work_in_large_steps_repays_a_gpu() {
    let repays = |size: u32, mode: Mode, settings: &Settings| {
        let problem = cycles(size);
        let (steps, work) = device_work(&problem, demand(&problem, mode), settings);
        repays(steps, work)
    };
    let auto = Settings::default();
    assert!(!repays(1000, Mode::Dense, &auto) && repays(6000, Mode::Dense, &auto));
    assert!(!repays(100_000, Mode::Sparse, &auto));
    let long = Settings { relax: Relax::Nwda, iters: Some(1 << 30), ..auto.clone() };
    assert!(!repays(100, Mode::Dense, &long) && repays(1000, Mode::Dense, &long));
    let on_host = Settings { relax: Relax::Spectral, refine: Refine::FrankWolfe, ..auto };
    assert!(!repays(6000, Mode::Dense, &on_host));
}

#[cfg(feature = "gpu")]
mod on_an_adapter {
    use super::*;
    use crate::backend::gpu::{Adapter, Kind, tests::fragile};
    use crate::control::{Observer, Progress};

    fn on(backend: Backend, size: u32, mode: Mode) -> (Result<Option<String>>, String) {
        let (settings, mut notes) = (Settings { backend, ..Settings::default() }, Vec::new());
        let gpu = choose(&cycles(size), mode, &settings, &mut notes);
        (gpu.map(|gpu| gpu.and_then(|gpu| gpu.adapter())), notes.concat())
    }

    #[test]
    fn a_device_destroyed_in_mid_solve_fails_under_gpu_and_gives_way_under_auto() {
        struct Saboteur<F>(F);
        impl<F: Fn() + Sync> Observer for Saboteur<F> {
            fn progress(&self, _: Progress) {
                self.0();
            }
        }
        for backend in [Backend::Gpu, Backend::Auto] {
            let (gpu, destroy) = fragile();
            let observer = Saboteur(destroy);
            assert_fault(Box::new(gpu), backend, &Control::new(&observer, None), "was lost");
        }
    }

    #[test]
    fn auto_takes_only_hardware() {
        let best = Adapter::choose(None).unwrap();
        let hardware = (best.kind != Kind::Software).then_some(best.name);
        assert_eq!(on(Backend::Auto, 6000, Mode::Dense).0.unwrap(), hardware);
    }

    #[test]
    fn a_job_beyond_the_adapter_is_refused_with_its_size_unless_it_is_sparse() {
        let error = on(Backend::Gpu, 100_000, Mode::Dense).0.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TooLarge);
        assert!(error.to_string().contains("needs 112."), "{error}");
        assert!(on(Backend::Gpu, 100_000, Mode::Sparse).0.unwrap().is_some());
    }
}
