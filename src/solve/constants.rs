//! Every number that tunes the search and the posterior, with its reason. Counts of bytes are in
//! [`plan`](super::plan), and the order of the methods is in [`portfolio`](super::portfolio).

// Sizes, in rows.

/// Up to here, a round of repair takes a millisecond, so more are tried.
pub const TINY: usize = 600;
/// Up to here, any dense method takes about a second on the CPU.
pub const SMALL: usize = 1500;
/// Up to here, a matching is worth repairing even if it seems no more than chance.
pub const MEDIUM: usize = 3000;
/// Up to here, one method cannot keep several threads busy, so replicas run side by side. Beyond it,
/// a matching that is nearly flawless is not worth repairing.
pub const ABREAST: usize = 5000;

// The profile.

/// A hub has this many times the median degree: far beyond the tail of a random graph.
pub const HUB_FACTOR: f32 = 6.0;
/// A graph is a star if vertices that are joined to this share of all have this share of its edges.
pub const STAR: f32 = 0.8;
/// Degrees say little if their variance is below this share of a random graph's.
pub const EVEN_DEGREES: f32 = 0.3;
/// Paths are long from this many times `ln n` steps, which no random graph reaches.
pub const LONG_PATHS: f32 = 1.5;

// The search.

/// The rows of the dense cores. Each costs about four times the one before, or more.
pub const CORES: [usize; 4] = [160, 300, 1100, 2500];
/// From this many times the CPU's speed, a device repays annealing the whole.
pub const FAST_DEVICE: f64 = 3.0;
/// The methods in a row that may fail to better a matching. One may fail by bad luck.
pub const PATIENCE: usize = 2;
/// A method has bettered it if the evidence grows by this share; less is the noise of polishing.
pub const PROGRESS: f64 = 0.03;
/// If repair adds this share to the conserved arcs, or a restart to the evidence, more may be locked in wrong.
pub const LOCKED_IN: f64 = 0.1;
/// The most vertices of a graph that is sought as a pattern, and how much harder once all has failed.
pub const MOST_PATTERN: usize = 300;
pub const PATTERN_EFFORT: f64 = 30.0;

// The methods.

/// The columns with the likeliest features, or the best similarity, that a row considers.
pub const ALIKE: usize = 8;
/// With fewer arcs than this at a row, a core has nothing to match by.
pub const LEAST_CORE_DEGREE: usize = 3;
/// Fewer settled rows than this tell too little to fit the model again.
pub const LEAST_FIT: usize = 50;
/// The rows for which lookalikes are sought at first, the most rounds, and those that may gain little.
pub const LOOKALIKE_ROWS: usize = 250;
pub const LOOKALIKE_ROUNDS: [usize; 2] = [16, 3];
/// The largest ratio of a lookalike's mismatch to the next best: at first, and as a last resort.
pub const LOOKALIKE_RATIOS: [f32; 2] = [0.75, 0.9];
/// The most paths of two edges that are counted for cycles: some seconds' work.
pub const MOST_PATHS: usize = 1 << 30;
/// The most messages of propagation on the CPU: on the whole, and where there is less to gain.
pub const MOST_MESSAGES: [f64; 2] = [2.6e8, 3e7];
/// With more than this share of all pairs joined, or of edges on triangles, a message meets its echo.
pub const ECHO: [f64; 2] = [0.25, 0.3];
/// The survival that propagation presumes. More freezes the beliefs by chance before a faint signal
/// has grown, so the second is only for graphs so thin that the first leaves them timid.
pub const PRESUMED_SURVIVALS: [f32; 2] = [0.65, 0.9];
/// The mean top belief of a row below which beliefs are timid, and say nothing of a matching.
pub const FAINT_BELIEFS: [f32; 2] = [0.5, 0.1];
/// From this share of lost edges, beliefs tell more true pairs than a chain does.
pub const HEAVY_NOISE: f64 = 0.12;
/// From this strength of evidence, a matching stands without beliefs, and one with hubs stands alone.
pub const STRONG: f64 = 2.0;

// A replica.

/// With more weak pairs than this share, a matching may mix true pairs with false ones.
pub const MIXED: f64 = 0.3;
/// Where more than this share of the arcs is lost, one conserved arc is no reason for a pair.
pub const HEAVY_LOSS: f32 = 0.7;
/// So many pairs may be the same in two matchings by their degrees alone.
pub const LEAST_REPEATED: usize = 10;
/// With fewer weak or unmatched rows than this share, a matching is flawless.
pub const FLAWLESS: f64 = 0.004;
/// If no more than this share of the rows lack a partner, repair takes all to have one.
pub const MOST_UNMATCHED: f64 = 0.25;

// Large-neighbourhood search.

/// The most rows of a dense region, and its steps of convex descent: a tenth of a second.
pub const MOST_REGION: usize = 1000;
pub const DESCENT_STEPS: usize = 64;
/// A round has paid if it gains this share of what the lost arcs are worth.
pub const WORTHWHILE: f64 = 0.01;
/// This share of the conserved arcs counts as lost too, so that the last few do not keep it going.
pub const IRREDUCIBLE: f64 = 0.03;
/// Where hubs or density tie the graph together: the most rounds, and the arcs that all may cover.
/// Later rounds gain under 0.5%.
pub const BRIEF_ROUNDS: usize = 10;
pub const BRIEF_ARCS: usize = 400_000;
/// The most rounds in a row that may fail to pay. A patchwork often yields only to the seventh.
pub const MOST_IDLE_ROUNDS: usize = 7;

// The pool.

/// With more lost arcs and weak pairs than these shares, a search may have locked in wrong patches.
pub const LOSSY: f32 = 0.07;
pub const DOUBTFUL: f64 = 0.01;
/// The nats by which a restart's random field sways a pair: enough to break ties another way.
pub const RANDOM_FIELD: f32 = 0.3;
/// Restarts go on while two more dispute this share of the pairs on which all had agreed.
pub const NEW_DOUBT: f32 = 0.03;
/// The most restarts, and the paths of two arcs that all together may cover, which bounds their time.
pub const MOST_RESTARTS: usize = 8;
pub const RESTART_PATHS: usize = 12_000_000;
/// The most rounds of repair that a restart gets. Without any, it is too poor to have an equal say.
pub const RESTART_ROUNDS: usize = 3;
/// The share of the incumbent's pairs, the best, from half of which a restart may grow.
pub const NUCLEUS: f32 = 0.1;
/// The most rivals that are sought, and the serious ones that suggest many more.
pub const MOST_RIVALS: usize = 5;
pub const MANY_RIVALS: usize = 4;
/// The promise of a rival from which its best rows are tried alone, its core is polished, it is
/// grown, another is sought, and it is repaired. Each step costs more than the one before.
pub const PROMISES: [f32; 5] = [0.05, 0.1, 0.25, 0.35, 0.45];
/// A row that earns this share in a rival does nearly as well there.
pub const NEARLY: f32 = 0.7;

// The odds between modes.

/// The lead of a large piece counts in units of so many spreads. Half of that holds at so many rows.
pub const LEAD_SPREADS: f32 = 2.5;
pub const HALF_TEMPERED: f32 = 30.0;
/// Two searches for equally good matchings also differ by this share of what those conserve, beside
/// what the restarts show.
pub const SEARCH_ERROR: f32 = 0.03;
/// In a dense table whole blocks of weights err together, and a search orders like modules to suit
/// that. So it may gain this share more, for each share of the weights' variance that is noise.
pub const BLOCK_ERROR: f32 = 0.4;
/// How much faster than the lead the odds grow: a long one is ever harder to put down to luck.
pub const STEEPNESS: f32 = 0.7;
/// What the nats of arcs to seeds count for at least: they are no result of the search.
pub const SEED_TEMPER: f32 = 0.4;
/// The odds on unseen modes that differ at any row, for each serious one that differs at all rows.
pub const UNSEEN: f32 = 0.15;
/// A ring or a grid that has a second reading has at least so many more: a square has eight in all.
pub const LATTICE_IMAGES: f32 = 6.0;
/// A piece of this share of the rows is a mode. Restarts and chains see to the smaller ones.
pub const LARGE_PIECE: f32 = 0.05;
/// A mode with this chance is serious, one with these odds changes no figure that a user reads, and
/// two whose log-odds are within this of even are tied.
pub const SERIOUS: f32 = 0.12;
pub const NEGLIGIBLE_ODDS: f32 = 0.01;
pub const TIED: f32 = 0.5;
/// The strength of evidence at which two graphs are as likely related as not, and the strength that is
/// worth a nat of those odds. Unrelated graphs stay well below it, and significance begins at 1.
pub const EVEN_STRENGTH: f32 = 0.8;
pub const STRENGTH_SPREAD: f32 = 0.0625;
/// The chance that they are related if only the agreement of two methods says so. It makes no match sure.
pub const REPEATED: f32 = 0.85;

// The posterior.

/// The work of the chains and their links, without doubt and from the full doubt on. Both grow with
/// the square of the doubt, so that an easy pair pays next to nothing; the work by so much for each arc too.
pub const CHAIN_WORK: [f32; 2] = [4e7, 1.5e9];
pub const CHAIN_LINKS: [f32; 2] = [3e5, 6e6];
pub const FULL_DOUBT: f32 = 0.25;
pub const ARC_WORK: f32 = 50.0;
/// The most epochs, beyond which the replicas err more than the chains do.
pub const EPOCHS: usize = 8;
/// The share of the work that the chain of a rival gets.
pub const SIDE_CHAIN: f32 = 0.1;
/// What a nat between two pairs counts for at most. Real edges are less independent than the model's.
pub const TEMPER: f32 = 0.7;
/// The same beside positions, whose scatter is fitted to a best matching and not to samples.
pub const PLACED_TEMPER: f32 = 0.55;
/// The chains hold together while a pair counts for this many times the nats that name a column.
pub const COHESION: f32 = 1.5;
/// A sibling conserves all but this share of what the partner does.
pub const SIBLING_REACH: f32 = 0.5;
/// The squared nats against a lead that halve it: those of one arc, and so many for each nat of the lead.
pub const DISSENT: [f32; 2] = [12.0, 0.5];
/// The columns that are remembered for a row.
pub const WIDTH: usize = 24;
/// With more weak pairs than this share, so many short chains fit the model first.
pub const WEAK: f64 = 0.2;
pub const REFITS: usize = 4;
/// The share of the beliefs in the marginals. They are a little too timid, and one chain too sure.
pub const BELIEFS: f32 = 0.75;
/// Beliefs hear more of the relations than a chain does, and less of all else. They repay that where
/// relations add so many nats to a conserved arc: as if they halved its chance by luck.
pub const TELLING_RELATIONS: f32 = 0.7;
/// A pair is a witness if it is likelier than this, so that no vertex has two.
pub const WITNESS: f32 = 0.501;
/// The decoys of a row that count, and the share of them whose leads are small.
pub const DECOYS: usize = 3;
pub const SMALL_LEADS: f32 = 0.8;
/// However alike the vertices are, the chains leave at least this share of the strangers alone.
pub const LEAST_ALONE: f32 = 0.05;
/// This share of the vertices, those of most arcs, would show their partners if they had any.
pub const TELLING_SHARE: f32 = 0.2;
/// The graphs are related if this share of the rows, and two more, are expected to be right.
pub const RELATED_SHARE: f32 = 0.1;
/// A symmetry that moves this share of the edges' ends is one of the whole, and gets a warning.
pub const SWEEPING: f32 = 0.8;
/// The edges contradict a seed if another partner gains this many times the nats that name one.
pub const CONTRADICTION: f32 = 3.0;
/// The vertices that a warning names.
pub const DECIDERS: usize = 3;
/// The time that a solve which was cut short still spends on the posterior.
pub const GRACE_MILLISECONDS: u64 = 250;

// The decision.

/// The nats that one more expected true pair outweighs. The likelihood thus decides only where the
/// sampled chances are too close to tell.
pub const PAIR_NATS: f32 = 100.0;
