//! What every strategy may spend. A `Work` is a whole allowance. A plain number `k` is one `k`-th
//! of the work that is left.

use crate::analysis::logic::Work;

/// The first attempt at a verdict. If a budget in it runs out, the next has `GROWTH` times more.
pub const VERDICT: Work = Work::units(6000);
pub const GROWTH: u64 = 4;
/// Added to it for each slice.
pub const SLICE: Work = Work::units(150);

/// Running a `decide` that is not linear on random vectors, before it goes to the solver.
pub const DRAWN_VECTORS: Work = Work::units(100);
pub const OWN_DECIDE: u64 = 2;
/// Whether a right Λ exists, once the file's own is known to be wrong. It never grows.
pub const SOLVABILITY_OF_REFUTED: Work = Work::units(1500);
/// Making its counterexample small.
pub const SHRINKING: Work = Work::units(100);
pub const GUESS: u64 = 3;
/// The first stage of synthesis, which only a short Λ ends.
pub const SHORT_CASES: Work = Work::units(300);
/// What lists and cases, and what vectors that may have no decision, may take before the shapes are tried.
pub const CASES_BEFORE_SHAPES: Work = Work::units(300);
pub const SUSPECTS_BEFORE_SHAPES: Work = Work::units(200);
/// And the whole search, with its proofs.
pub const SEARCH_BEFORE_SHAPES: Work = Work::units(600);
/// In each round, while a shape fits.
pub const SUSPECTS_BESIDE_SHAPES: Work = Work::units(60);
pub const LEARNING_A_GUARD: u64 = 2;
pub const PROOF_OF_A_PROPOSAL: u64 = 2;
pub const SUSPECT_VECTOR: u64 = 4;
pub const POLISH: Work = Work::units(1000);
pub const WITNESSES: u64 = 4;

/// For all sizes: the proof by regions, the small sizes, the large ones, and any one of those.
pub const REGIONS: Work = Work::units(6000);
pub const GRID: Work = Work::units(8000);
pub const LARGE_SAMPLES: Work = Work::units(3000);
pub const SAMPLE_SIZE: Work = Work::units(1500);

/// The search for each kind of repair, and the check of what it finds. They never grow.
pub const REPAIR: Work = Work::units(1200);
/// Each rule, for whether it excludes anything and whether `decide` keeps it.
pub const RULE: Work = Work::units(500);
/// Each answer of a program under test; and each further one, once the solver has given up on some.
pub const ANSWER: Work = Work::units(1500);
pub const HASTY_ANSWER: Work = Work::units(40);
