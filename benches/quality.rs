//! Prints the tables of `docs/quality.md`. Those on public graphs need `SOFTMATCH_DATA`.
//!
//! Arguments choose among the tables: `families`, `real`, `parts`, `observed` and `qaplib`.

#[path = "../tests/quality/draws.rs"]
mod draws;

#[path = "../tests/quality/observed.rs"]
mod observed;

use draws::*;
use observed::*;
use softmatch::{Graph, Settings, align};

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

type Maker<'a> = &'a dyn Fn(u64) -> Observed;

/// Families of pairs in which both graphs are noisy, and whether their confidences hold.
fn print_observed() {
    let graph = |seed: u64| match seed % 4 {
        0 => power_law(600, 5, seed),
        1 => random(500, 12.0, seed),
        2 => geometric(500, 14.0, seed),
        _ => small_world(400, 10, seed),
    };
    let share = |least: f64, seed: u64| least + 0.1 * (seed % 3) as f64;
    let plain = |whole: Graph, seed| Observed::new(&whole, 0.9, 1.0, seed);
    let block = |seed: u64| communities(8, 30, share(0.3, seed), seed);
    let families: [(&str, u64, Maker<'_>); 8] = [
        ("Each keeps 70 to 90% of the edges", 12, &|seed| {
            Observed::new(&graph(seed), share(0.7, seed), 1.0, seed)
        }),
        ("Each keeps 60 to 80% of the vertices", 12, &|seed| {
            Observed::new(&graph(seed), 0.95, share(0.6, seed), seed)
        }),
        ("Mirrored plans", 24, &|seed| plain(mirrored(60 + 2 * seed as usize, 8.0, seed), seed)),
        ("Rings", 4, &|seed| plain(ring(100 + 30 * seed as usize), seed)),
        ("Grids", 4, &|seed| plain(grid(10 + 2 * seed as usize), seed)),
        ("Communities, related", 6, &|seed| plain(block(seed), seed)),
        ("Communities, unrelated", 6, &|seed| {
            Observed::of([&block(seed), &block(seed + 99)], 1.0, 1.0, seed)
        }),
        ("Correlations of like modules", 4, &|seed| correlations(16, 100 << seed, seed)),
    ];
    println!(
        "\n| Family | Draws | Accuracy | Mean confidence | Sure and right | Honest |\n|---|---|---|---|---|---|"
    );
    for (name, draws, make) in families {
        let verdicts =
            |pair: Observed| pair.verdicts(&align(&pair.a, &pair.b, &Settings::default()).unwrap());
        let grade = Grade::of(&(1..=draws).map(make).flat_map(verdicts).collect::<Vec<_>>());
        let (Grade { accuracy, claimed, sure, sure_and_right }, is_honest) =
            (&grade, grade.is_honest());
        println!(
            "| {name} | {draws} | {accuracy:.2} | {claimed:.2} | {sure_and_right} of {sure} | {is_honest} |"
        );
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
    let by_default = |table: &str| has_data || ["families", "observed"].contains(&table);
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
            "\n{} matches: calibration error {error:.3}; {} of confidence 0.9 or more, {:.1}% of them right",
            verdicts.len(),
            Grade::of(&verdicts).sure,
            100.0 * right
        );
    }
    if wanted("observed") {
        print_observed();
    }
    if wanted("qaplib") {
        print_qaplib();
    }
}
