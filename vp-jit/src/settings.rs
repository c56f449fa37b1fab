//! What can be chosen about compiling. None of it changes a result.

/// Compiling an instruction costs about as much as interpreting it this often.
const HOT: u32 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// The number of runs after which a block is compiled.
    pub hot: u32,
    off: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimisation {
    Inlining,
    Chaining,
    Unrolling,
    LoopRegisters,
    LazyFlags,
    Selects,
    PathCounters,
    SparseChecks,
    SharedRanges,
    Literals,
    DirectCalls,
    WaitSkipping,
    Background,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { hot: HOT, off: 0 }
    }
}

impl Settings {
    /// The core then waits for the compiler, so what runs as compiled code does not depend on the host's speed.
    pub fn compiling_after(self, hot: u32) -> Settings {
        Settings { hot, ..self.without(Optimisation::Background) }
    }

    pub fn without(self, optimisation: Optimisation) -> Settings {
        Settings { off: self.off | 1 << optimisation as u16, ..self }
    }

    pub(crate) fn uses(self, optimisation: Optimisation) -> bool {
        self.off >> optimisation as u16 & 1 == 0
    }
}

impl Optimisation {
    /// Each with its name, and what it does.
    pub const ALL: [(Optimisation, &str, &str); 13] = [
        (Self::Inlining, "inlining", "Compiles a function into its caller"),
        (Self::Chaining, "chaining", "Jumps from one compiled region straight to the next"),
        (Self::Unrolling, "unrolling", "Compiles several rounds of a small loop in a row"),
        (Self::LoopRegisters, "loop-registers", "Keeps a loop's registers in the host's"),
        (Self::LazyFlags, "lazy-flags", "Works a flag out only when it is read"),
        (Self::Selects, "selects", "Needs no host branch for an IT block or a short branch forward"),
        (Self::PathCounters, "path-counters", "Counts a whole path with one counter"),
        (Self::SparseChecks, "sparse-checks", "Checks the budget of cycles once for many blocks"),
        (Self::SharedRanges, "shared-ranges", "Checks the range of neighbouring accesses once"),
        (Self::Literals, "literals", "Takes a constant in flash for one"),
        (Self::DirectCalls, "direct-calls", "Reaches devices and system instructions without the interpreter"),
        (Self::WaitSkipping, "wait-skipping", "Skips the rounds of a loop that only waits"),
        (Self::Background, "background", "Compiles on a second thread, while the interpreter goes on"),
    ];
}
