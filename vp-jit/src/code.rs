//! The compiled code of one image, shared by every MCU, copy and test that runs it.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, RwLock};
use std::time::{Duration, Instant};

use fsvp_core::cortex_m::System;
use fsvp_core::isa::timing::Waits;
use fsvp_core::{Flash, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::backend::{Backend, Order, region_signature};
use crate::background;
use crate::counters::Meanings;
use crate::emit::{self, Target};
use crate::heat::Heat;
use crate::profile::Profile;
use crate::region::{Evidence, Region};
use crate::settings::{Optimisation, Settings};

// These bound the memory that any firmware can make the compiler take. The first two are for all twins together.
const MOST_REGIONS: usize = 20_000;
const MOST_OPS: usize = 300_000;
const MOST_VERSIONS: u32 = 4;
const MOST_TWINS: usize = 12;
const MARGIN: u32 = 1 << 16;
/// With this many instructions to a fork, the optimiser finds little and runs the host out of registers.
const STRAIGHT: usize = 64;
/// A thread that has not started by then has found no free core. Waking an idle one can take a millisecond.
const LONGEST_START: Duration = Duration::from_millis(4);

pub struct Code {
    pub(crate) flash: Arc<Flash>,
    pub(crate) sram: Span,
    pub(crate) settings: Settings,
    /// It is made with the first region.
    pub(crate) trampoline: OnceLock<usize>,
    pub(crate) heat: Heat,
    pub(crate) guard: Guard,
    twins: Mutex<Vec<(Kind, Option<Arc<Code>>)>>,
    size: Arc<Size>,
    /// Apart, so that its writes do not slow the threads that read the rest.
    compiler: Box<Mutex<Compiler>>,
    /// From the choice of a region until it is published.
    is_busy: AtomicBool,
    regions: RwLock<Vec<Arc<Compiled>>>,
    /// The length of `regions`, for a look without the lock.
    published: AtomicUsize,
}

/// What sets of regions for one image differ in. A core runs and compiles only the set for its present state.
pub(crate) type Kind = (Guard, Waits);

/// What code checks at an access, besides its range. A run pays only for the checks that it needs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Guard {
    /// All of [`System::protection`].
    Rights,
    /// Whether it writes to a byte that a debugger watches.
    Writes,
    Nothing,
}

pub(crate) struct Compiled {
    pub entry: u32,
    pub address: usize,
    pub meanings: Meanings,
    /// It is valid only while these pages of flash are as in the image.
    pub pages: BTreeSet<usize>,
    /// The addresses of its instructions. It may not run while one has a breakpoint.
    pub instructions: Box<[u32]>,
    pub sequels: Vec<u32>,
}

#[derive(Default)]
struct Size {
    regions: AtomicUsize,
    ops: AtomicUsize,
}

struct Compiler {
    backend: Backend,
    profile: Profile,
    common: FxHashSet<(u32, bool)>,
    /// How many regions were made for each entry.
    entries: FxHashMap<u32, u32>,
    covered: FxHashSet<u32>,
    counters: usize,
    /// With when it was chosen.
    chosen: Option<(Region, Instant)>,
}

pub(crate) enum Outcome {
    /// The region is published, or soon will be.
    Accepted,
    /// Another is being compiled, or the caller has yet to see it. Interpreting on beats waiting.
    Busy,
    Refused,
}

impl Code {
    /// Fails, with the reason, if Cranelift cannot make code for this host.
    pub fn new(flash: Arc<Flash>, sram: Span) -> Result<Arc<Code>, String> {
        Code::with(Settings::default(), flash, sram)
    }

    /// As [`new`](Self::new), with the number of runs after which a block is compiled.
    pub fn compiling_after(hot: u32, flash: Arc<Flash>, sram: Span) -> Result<Arc<Code>, String> {
        Code::with(Settings::default().compiling_after(hot), flash, sram)
    }

    pub fn with(settings: Settings, flash: Arc<Flash>, sram: Span) -> Result<Arc<Code>, String> {
        Code::make(settings, flash, sram, Guard::Nothing, Arc::default())
    }

    /// For the same image, with a guard or with slow flash.
    pub(crate) fn twin(&self, kind: Kind) -> Option<Arc<Code>> {
        let mut twins = self.twins.lock().unwrap_or_else(PoisonError::into_inner);
        if twins.len() < MOST_TWINS && twins.iter().all(|twin| twin.0 != kind) {
            twins
                .push((kind, Code::make(self.settings, self.flash.clone(), self.sram, kind.0, self.size.clone()).ok()));
        }
        twins.iter().find(|twin| twin.0 == kind)?.1.clone()
    }

    fn make(
        settings: Settings,
        flash: Arc<Flash>,
        sram: Span,
        guard: Guard,
        size: Arc<Size>,
    ) -> Result<Arc<Code>, String> {
        if [flash.span(), sram].iter().any(|span| span.base % 32 != 0 || span.size < 64) {
            return Err("it needs memories of at least 64 bytes that start at a multiple of 32".into());
        }
        // An access adds its offset on the host, where the sum does not wrap around.
        if sram.base < MARGIN || sram.base.checked_add(sram.size).is_none_or(|end| end > MARGIN.wrapping_neg()) {
            return Err("it needs an SRAM that is not at either end of the address space".into());
        }
        let backend = Backend::new()?;
        if settings.uses(Optimisation::Background) {
            background::start();
        }
        let (profile, common, entries, covered, counters, chosen) = Default::default();
        let compiler = Mutex::new(Compiler { backend, profile, common, entries, covered, counters, chosen }).into();
        Ok(Arc::new(Code {
            flash,
            sram,
            settings,
            trampoline: OnceLock::new(),
            heat: Heat::new(),
            guard,
            twins: Default::default(),
            size,
            compiler,
            is_busy: false.into(),
            regions: RwLock::default(),
            published: 0.into(),
        }))
    }

    /// How many regions have been compiled.
    #[inline]
    pub fn regions(&self) -> usize {
        self.published.load(Ordering::Acquire)
    }

    pub(crate) fn regions_from(&self, first: usize) -> Vec<Arc<Compiled>> {
        self.regions.read().unwrap_or_else(PoisonError::into_inner)[first..].to_vec()
    }

    #[inline]
    pub(crate) fn is_busy(&self) -> bool {
        self.is_busy.load(Ordering::Relaxed)
    }

    /// Has the region at `entry` compiled, anew if there is one. The caller knows of the first `known` regions.
    pub(crate) fn compile(self: &Arc<Self>, entry: u32, system: &System, seen: &mut Profile, known: usize) -> Outcome {
        if self.is_busy.swap(true, Ordering::Acquire) {
            return Outcome::Busy;
        }
        let outcome = if self.regions() == known { self.choose(entry, system, seen) } else { Outcome::Busy };
        let (code, is_aside) = (self.clone(), self.settings.uses(Optimisation::Background));
        let work = move || code.finish(&mut code.compiler());
        match outcome {
            Outcome::Accepted if is_aside && background::offer(work) => {}
            Outcome::Accepted => self.finish(&mut self.compiler()),
            Outcome::Busy | Outcome::Refused => self.is_busy.store(false, Ordering::Release),
        }
        outcome
    }

    /// Compiles the chosen region here, if its thread is late.
    #[cold]
    pub(crate) fn take_over(&self) {
        if let Ok(mut compiler) = self.compiler.try_lock()
            && compiler.chosen.as_ref().is_some_and(|(_, since)| since.elapsed() > LONGEST_START)
        {
            self.finish(&mut compiler);
        }
    }

    fn compiler(&self) -> MutexGuard<'_, Compiler> {
        self.compiler.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn choose(&self, entry: u32, system: &System, seen: &mut Profile) -> Outcome {
        let Compiler { profile, common, entries, covered, chosen, .. } = &mut *self.compiler();
        let versions = entries.get(&entry).copied().unwrap_or(0);
        let [regions, ops] = [&self.size.regions, &self.size.ops].map(|count| count.load(Ordering::Relaxed));
        if regions >= MOST_REGIONS || ops >= MOST_OPS || versions == MOST_VERSIONS {
            return Outcome::Refused;
        }
        profile.absorb(seen);
        let is_entry = &|pc| versions == 0 && entries.contains_key(&pc);
        let is_covered = &|pc| versions == 0 && covered.contains(&pc);
        let evidence = Evidence { system, profile, settings: self.settings, common, is_entry, is_covered };
        let Some(region) = Region::explore(entry, evidence) else { return Outcome::Refused };
        entries.insert(entry, versions + 1);
        covered.extend(
            region.blocks.iter().filter(|block| !block.is_inlined).flat_map(|block| &block.ops).map(|op| op.pc),
        );
        self.size.regions.fetch_add(1, Ordering::Relaxed);
        self.size.ops.fetch_add(region.size(), Ordering::Relaxed);
        *chosen = Some((region, Instant::now()));
        Outcome::Accepted
    }

    /// Compiles and publishes the chosen region, if there is one.
    fn finish(&self, Compiler { backend, counters, chosen, .. }: &mut Compiler) {
        let Some((region, _)) = chosen.take() else { return };
        if let Some(compiled) = self.translate(region, backend, *counters) {
            *counters = compiled.meanings.end();
            compiled.instructions.iter().for_each(|&pc| self.heat.clear(pc));
            self.regions.write().unwrap_or_else(PoisonError::into_inner).push(Arc::new(compiled));
            self.published.fetch_add(1, Ordering::Release);
        }
        self.is_busy.store(false, Ordering::Release);
    }

    fn translate(&self, region: Region, backend: &mut Backend, first_counter: usize) -> Option<Compiled> {
        if self.trampoline.get().is_none() {
            self.trampoline.set(backend.trampoline().ok()?).ok()?;
        }
        let (entry, mut meanings) = (region.blocks[0].ops[0].pc, Meanings::starting_at(first_counter));
        let target = Target {
            flash: &self.flash,
            sram: self.sram,
            guard: self.guard,
            settings: self.settings,
            host: backend.host,
            number: self.regions() as u16,
        };
        let is_straight = region.size() >= STRAIGHT * region.ops().filter(|op| op.forks()).count().max(1);
        let order = if is_straight { Order::AsEmitted } else { Order::Optimised };
        let result = backend.compile(region_signature(), order, |b| emit::region(b, &region, target, &mut meanings));
        debug_assert!(result.is_ok(), "the region at {entry:#x} does not compile: {result:?}");
        Some(Compiled {
            entry,
            address: result.ok()?,
            meanings: meanings.shrunk(),
            pages: region.ops().flat_map(|op| op.pages(&self.flash)).collect(),
            instructions: region.ops().map(|op| op.pc).collect(),
            sequels: region.sequels,
        })
    }
}
