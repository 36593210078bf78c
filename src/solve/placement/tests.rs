use super::*;
use crate::backend::batch::Batch;
use crate::backend::{Shape, Workspace};
use crate::context::Context;
use crate::control::Control;
use crate::graph::{Csr, Side};
use crate::problem::examples::{plain, random_problem};
use crate::random;
use crate::settings::{Refine, Relax};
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
    gpu: Option<Arc<dyn Device + '_>>,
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
fn assert_fault(gpu: Arc<dyn Device + '_>, backend: Backend, control: &Control<'_>, cause: &str) {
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
    impl Device for Full {
        fn adapter(&self) -> Option<String> {
            Some("full".into())
        }
        fn workspace<'a>(
            &'a self,
            _: Shape,
            _: f64,
            _: &Control<'_>,
        ) -> Result<Box<dyn Workspace + 'a>> {
            Err(Error::device("the GPU is out of memory"))
        }
        fn triangles(
            &self,
            _: &Csr,
            _: &Control<'_>,
        ) -> Result<(Vec<f32>, crate::alignment::Traffic)> {
            Err(Error::device("the GPU is out of memory"))
        }
        fn batch<'a>(&'a self, _: Shape, _: &Control<'_>) -> Result<Box<dyn Batch + 'a>> {
            Err(Error::device("the GPU is out of memory"))
        }
    }
    for backend in [Backend::Gpu, Backend::Auto] {
        assert_fault(Arc::new(Full), backend, &Control::unlimited(), "out of memory");
    }
}

#[cfg(feature = "gpu")]
mod on_an_adapter {
    use super::*;
    use crate::backend::Capacity;
    use crate::backend::batch::Sweep;
    use crate::backend::batch::cases::Case;
    use crate::backend::gpu::tests::{adapter, fragile};
    use crate::backend::gpu::{Kind, Speeds};
    use crate::control::{Observer, Progress};

    /// The sweeps that show two cycles of 5,000 vertices to be hard.
    const HARD: usize = 450;

    fn on(backend: Backend, size: u32, mode: Mode) -> Result<Option<String>> {
        let settings = Settings { backend, ..Settings::default() };
        let gpu = choose(&cycles(size), mode, &settings, &mut Journal::new());
        gpu.map(|gpu| gpu.and_then(|gpu| gpu.adapter()))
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
            assert_fault(Arc::new(gpu), backend, &Control::new(&observer, None), "was lost");
        }
    }

    /// What `auto` has for a job of `size`, if the adapter is of this kind and was so timed.
    fn standby(
        kind: Kind,
        speeds: Option<Speeds>,
        size: u32,
        settings: &Settings,
    ) -> impl Device + use<> {
        let standby = standby::Standby::new(load::Load::of(&cycles(size), settings));
        let mut adapter = adapter();
        (adapter.kind, adapter.speeds) = (kind, speeds);
        standby.adapter.get_or_init(|| Some(adapter));
        standby
    }

    /// Whether a dense workspace, or else a batch, of `size` opens the GPU.
    fn opens(device: &impl Device, size: usize, is_dense: bool) -> bool {
        let (shape, control) = (Shape { rows: size, columns: size }, &Control::unlimited());
        if is_dense {
            device.workspace(shape, 0.0, control).map(drop).unwrap();
        } else {
            device.batch(shape, control).map(drop).unwrap();
        }
        device.adapter().is_some()
    }

    #[test]
    fn auto_opens_a_card_only_for_much_work_in_large_steps() {
        let auto = Settings::default();
        let long = Settings { relax: Relax::Nwda, iters: Some(1 << 30), ..auto.clone() };
        let on_host =
            Settings { relax: Relax::Spectral, refine: Refine::FrankWolfe, ..auto.clone() };
        let card = |settings| standby(Kind::Discrete, None, 5000, settings);
        let (usual, named) = (card(&auto), card(&long));
        assert!(
            !opens(&usual, 1000, true) && !opens(&usual, 5000, false) && usual.notes().is_empty()
        );
        assert!(!opens(&named, 100, true) && opens(&named, 800, true));
        assert!(!opens(&card(&on_host), 800, true));

        let (busy, shape) = (card(&auto), Shape { rows: 100, columns: 100 });
        busy.workspace(shape, 1e9, &Control::unlimited()).map(drop).unwrap();
        assert!(busy.notes().concat().ends_with("for propagation"), "{:?}", busy.notes());
    }

    /// Whether the replicas of a job of 5,000 rows are on the GPU after so many `sweeps`.
    fn moves(device: &impl Device, sweeps: usize) -> bool {
        let (case, control) = (Case::new(5000, 5000), &Control::unlimited());
        let (mut batch, none) =
            (device.batch(case.score.shape, control).unwrap(), case.pairs(|_| false));
        batch.load(case.target()).unwrap();
        batch.plant(std::slice::from_ref(&none), &none).unwrap();
        for _ in 0..sweeps {
            batch.sweep(&Sweep { stirs: true, proposing: 0.0, ..Sweep::PLAIN }).unwrap();
        }
        batch.census().unwrap();
        batch.plant(&[case.pairs(|i| i < 9)], &none).unwrap();
        assert_eq!(batch.census().unwrap().pairs, [9; 16]);
        batch.take_traffic().dispatches > 0
    }

    #[test]
    fn auto_moves_a_pair_to_a_card_once_it_has_proved_hard() {
        let card = standby(Kind::Discrete, None, 5000, &Settings::default());
        assert!(!moves(&card, 20) && card.adapter().is_none());
        assert!(moves(&card, HARD) && card.notes().concat().ends_with("for the replicas"));
        // From then on it has the dense steps too.
        assert!(opens(&card, 1000, true) && card.notes().concat().ends_with("dense steps"));
    }

    #[test]
    fn auto_leaves_a_gpu_alone_unless_it_pays_and_says_why() {
        let timed = |sparse| Some(Speeds { dense: 9.0, sparse, propagation: 9.0 });
        let cases = [
            (Kind::Integrated, None, false, "`softmatch bench` times it"),
            (Kind::Integrated, timed(1.1), false, "not find"),
            (Kind::Integrated, timed(2.0), true, "chose the GPU"),
            (Kind::Discrete, timed(0.5), false, "not find"),
        ];
        for (kind, speeds, is_used, phrase) in cases {
            let device = standby(kind, speeds, 5000, &Settings::default());
            assert_eq!(moves(&device, HARD), is_used, "{kind}, {speeds:?}");
            let notes = device.notes().concat();
            assert!(notes.contains(phrase), "{notes}");
            let speed = if speeds.is_some() { 8.0 } else { 1.0 };
            assert_eq!(device.capacity().speed, speed, "{kind}, {speeds:?}");
        }
    }

    #[test]
    fn auto_gives_dense_steps_to_an_apple_gpu_that_was_never_timed() {
        let mut apple = adapter();
        (apple.kind, apple.name, apple.speeds) = (Kind::Integrated, "Apple M2".into(), None);
        assert!(apple.pays(|speeds| speeds.dense) && !apple.pays(|speeds| speeds.sparse));
    }

    #[test]
    fn propagation_is_sized_for_a_card_only_if_it_goes_there() {
        let slow = Speeds { dense: 9.0, sparse: 9.0, propagation: 0.5 };
        let device = standby(Kind::Discrete, Some(slow), 5000, &Settings::default());
        assert_eq!(device.capacity(), Capacity::HOST);
        let device = standby(Kind::Discrete, None, 5000, &Settings::default());
        assert!(device.capacity().memory.is_some());
    }

    #[test]
    fn a_part_that_the_card_cannot_hold_stays_on_the_cpu() {
        let card = standby(Kind::Discrete, None, 5000, &Settings::default());
        // No adapter addresses so many columns.
        let shape = Shape { rows: 2, columns: 70_000 };
        card.workspace(shape, 1e10, &Control::unlimited()).map(drop).unwrap();
        let notes = card.notes().concat();
        assert!(card.adapter().is_none() && notes.starts_with("chose the CPU"), "{notes}");
    }

    #[test]
    fn a_job_beyond_the_adapter_is_refused_with_its_size_unless_it_is_sparse() {
        let error = on(Backend::Gpu, 100_000, Mode::Dense).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TooLarge);
        assert!(error.to_string().contains("needs 112."), "{error}");
        assert!(on(Backend::Gpu, 100_000, Mode::Sparse).unwrap().is_some());
    }
}
