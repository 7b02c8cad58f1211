//! Choosing vector instructions at run time.

/// The instructions that a loop is compiled for. Loops are plain scalar code that the compiler
/// vectorises, without fusing or reordering, so every level gives the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SimdLevel {
    /// What every CPU of the target has: SSE2 on x86-64, NEON on AArch64.
    Portable,
    /// x86-64-v3.
    Avx2,
    /// AVX-512, as in Ice Lake and Zen 4.
    Avx512,
}

impl SimdLevel {
    /// Every level, in the order of their numbers at the plugin boundary.
    pub const ALL: [Self; 3] = [Self::Portable, Self::Avx2, Self::Avx512];

    /// The highest level that this CPU has.
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            let cpu = fearless_simd::Level::new();
            if cpu.as_avx512().is_some() {
                return Self::Avx512;
            } else if cpu.as_avx2().is_some() {
                return Self::Avx2;
            }
        }
        Self::Portable
    }

    /// The levels that this CPU has.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|&level| level <= Self::best())
    }

    /// The doubles in one vector. Rows of several trials are padded to a multiple of this.
    pub fn vector_lanes(self) -> usize {
        if self.min(Self::best()) == Self::Avx512 { 8 } else { 4 }
    }

    /// This level as the token that `fearless_simd`'s vector types need.
    pub fn token(self) -> fearless_simd::Level {
        let cpu = fearless_simd::Level::new();
        match self {
            Self::Portable => fearless_simd::Level::baseline(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => cpu.as_avx2().map_or(cpu, fearless_simd::Level::Avx2),
            _ => cpu,
        }
    }

    /// Runs `work` compiled for this level, or for the best below it that the CPU has. Only code
    /// that is inlined into `work` is compiled that way, so mark the closure and its callees
    /// `#[inline(always)]`.
    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        match self.try_run(work) {
            Ok(result) => result,
            Err(work) => work(),
        }
    }

    /// [`Self::run`], but hands `work` back on an x86-64 without AVX2. Those are rare, so a large
    /// loop saves its build time by having a plainer one for them.
    #[inline(always)]
    pub fn try_run<R, Work: FnOnce() -> R>(self, work: Work) -> Result<R, Work> {
        #[cfg(target_arch = "x86_64")]
        {
            use fearless_simd::Simd;
            let cpu = fearless_simd::Level::new();
            if let Some(avx512) = cpu.as_avx512().filter(|_| self >= Self::Avx512) {
                Ok(avx512.vectorize(work))
            } else if let Some(avx2) = cpu.as_avx2().filter(|_| self >= Self::Avx2) {
                Ok(avx2.vectorize(work))
            } else {
                Err(work)
            }
        }
        #[cfg(not(target_arch = "x86_64"))]
        Ok(work())
    }
}
