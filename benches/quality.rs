//! Prints the tables of `docs/quality.md`. Those on public graphs need `SOFTMATCH_DATA`.
//!
//! Arguments choose among the tables: `families`, `real`, `parts`, `stages` and `qaplib`.

#[path = "../tests/quality/draws.rs"]
mod draws;

use draws::*;
use softmatch::{Graph, Refine, Relax, Settings, align};

const DRAWS: u64 = 3;

/// Makes the pair of one draw from its seed.
type Row = (String, Box<dyn Fn(u64) -> Draw>);

fn noisy(name: &str, remove: f64, add: f64, graph: impl Fn(u64) -> Graph + 'static) -> Row {
    let name = format!("{name}, -{:.0}% +{:.0}%", 100.0 * remove, 100.0 * add);
    (name, Box::new(move |seed| Draw::new(graph(seed), remove, add, seed)))
}

fn public(name: &'static str, noise: f64) -> Row {
    let path =
        if name.contains('.') { format!("graphs/{name}") } else { format!("pairs/{name}/a.txt") };
    noisy(name, noise, noise, move |_| real(&path))
}

fn families() -> Vec<Row> {
    vec![
        noisy("random, degree 4", 0.05, 0.05, |seed| random(1000, 4.0, seed)),
        noisy("random, degree 10", 0.05, 0.05, |seed| random(1000, 10.0, seed)),
        noisy("small world, degree 6", 0.05, 0.0, |seed| small_world(1000, 6, seed)),
        noisy("small world, degree 6", 0.05, 0.05, |seed| small_world(1000, 6, seed)),
        noisy("small world, degree 10", 0.05, 0.05, |seed| small_world(1000, 10, seed)),
        noisy("geometric, degree 10", 0.05, 0.0, |seed| geometric(1000, 10.0, seed)),
        noisy("geometric, degree 10", 0.05, 0.05, |seed| geometric(1000, 10.0, seed)),
        noisy("20 blocks", 0.1, 0.1, |seed| blocks(1000, 20, seed)),
        noisy("power law, 4 edges a vertex", 0.2, 0.2, |seed| power_law(1000, 4, seed)),
    ]
}

fn real_graphs() -> Vec<Row> {
    let names = "terrorist.gml lesmis polbooks netscience celegans voles yeast arenas euroroad polblogs chameleon yeast.el japanesebook flights";
    names
        .split(' ')
        .map(|name| public(name, 0.1))
        .chain(["euroroad", "yeast.el"].map(|name| public(name, 0.05)))
        .collect()
}

fn parts() -> Vec<Row> {
    let part = |name| -> Row {
        let (name, whole) = public(name, 0.02);
        (format!("80% of {name}"), Box::new(move |seed| whole(seed).keep(0.8, seed)))
    };
    ["celegans", "voles", "arenas"].map(part).into()
}

/// Means over the draws, and the worst draw's distance from the planted matching.
fn print_draws(rows: Vec<Row>, verdicts: &mut Vec<(f64, bool)>) {
    println!(
        "\n| Pair | Edge correctness | Planted | Worst difference | Accuracy |\n|---|---|---|---|---|"
    );
    for (name, make) in rows {
        let (mut sums, mut worst) = ([0.0; 3], f64::INFINITY);
        for draw in (1..=DRAWS).map(make) {
            let found = align(&draw.a, &draw.b, &Settings::default()).unwrap();
            let figures = [found.metrics.edge_correctness, draw.planted(), draw.accuracy(&found)];
            sums.iter_mut().zip(figures).for_each(|(sum, figure)| *sum += figure / DRAWS as f64);
            worst = worst.min(figures[0] - figures[1]);
            verdicts.extend(draw.verdicts(&found));
        }
        println!("| {name} | {:.3} | {:.3} | {worst:+.3} | {:.3} |", sums[0], sums[1], sums[2]);
    }
}

fn print_stages() {
    println!(
        "\n| Pair | NWDA | and FW-NC | and annealing | and repair | All but NWDA | Planted |\n|---|---|---|---|---|---|---|"
    );
    let methods = [Refine::None, Refine::FrankWolfe, Refine::Anneal, Refine::Auto]
        .map(|refine| (Relax::Auto, refine));
    let public = ["celegans", "yeast", "arenas", "euroroad"].map(|name| public(name, 0.1));
    for (name, make) in families().into_iter().step_by(2).chain(public) {
        let draw = make(1);
        print!("| {name} |");
        for method in methods.into_iter().chain([(Relax::None, Refine::Auto)]) {
            let mut settings = Settings::default();
            (settings.relax, settings.refine) = method;
            print!(
                " {:.3} |",
                align(&draw.a, &draw.b, &settings).unwrap().metrics.edge_correctness
            );
        }
        println!(" {:.3} |", draw.planted());
    }
}

fn print_qaplib() {
    let mut excesses = Vec::new();
    for (name, a, b, cost) in qaplib() {
        excesses.push(100.0 * (cost(&align(&a, &b, &Settings::default()).unwrap()) - 1.0));
        println!("{name:10} {:.2}% above the best known cost", excesses[excesses.len() - 1]);
    }
    excesses.sort_by(f64::total_cmp);
    let count = excesses.len();
    let median = (excesses[count / 2] + excesses[(count - 1) / 2]) / 2.0;
    println!("mean {:.2}%, median {median:.2}%", excesses.iter().sum::<f64>() / count as f64);
}

fn main() {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let has_data = std::env::var_os("SOFTMATCH_DATA").is_some();
    let by_default = |table: &str| has_data || table == "families";
    let wanted = |table: &str| {
        if chosen.is_empty() { by_default(table) } else { chosen.iter().any(|word| word == table) }
    };
    let mut verdicts = Vec::new();
    for (table, rows) in [("families", families()), ("real", real_graphs()), ("parts", parts())] {
        if wanted(table) {
            print_draws(rows, &mut verdicts);
        }
    }
    if !verdicts.is_empty() {
        let (error, right) = calibration(&verdicts);
        println!(
            "\n{} matches: calibration error {error:.3}; {:.1}% right at confidence 0.9 or more",
            verdicts.len(),
            100.0 * right
        );
    }
    if wanted("stages") {
        print_stages();
    }
    if wanted("qaplib") {
        print_qaplib();
    }
}
