//! Block formats: narrow elements, times a scale that a block of them shares.

use std::fmt;
use std::sync::LazyLock;

use sumbench_core::engine::{Name, power_of_two, unknown};
use sumbench_core::{Format, NameError, OptionSpec, Options, Overflow};

/// The MX formats of the Open Compute Project, each with the format of its elements.
const MX: [(&str, &str); 5] = [
    ("mxfp8-e4m3", "e4m3"),
    ("mxfp8-e5m2", "e5m2"),
    ("mxfp6-e3m2", "e3m2"),
    ("mxfp6-e2m3", "e2m3"),
    ("mxfp4", "e2m1"),
];
/// An MX scale is a power of two, whose exponent lies within this of 0.
const MX_EXPONENT: i32 = 127;
const RULES: [(&str, Rule); 4] =
    [("floor", Rule::Floor), ("ceil", Rule::Ceil), ("even", Rule::Even), ("rceil", Rule::Rceil)];

const NVFP4: &str = "nvfp4";
const NVFP4_ELEMENT: &str = "e2m1";
/// Between these global scales, every step of `nvfp4` stays within the normal range of fp32.
const GLOBAL_SCALES: [f64; 2] = [power_of_two(-119), power_of_two(117)];
static E4M3: LazyLock<Format> = LazyLock::new(|| saturating("e4m3"));

/// A format such as `mxfp4` or `nvfp4`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlockFormat {
    name: &'static str,
    element: Format,
    scaling: Scaling,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Scaling {
    PowerOfTwo(Rule),
    /// An e4m3 number for each block, times a global one. The global scale is `named` in the
    /// format, or else `fitted` to an array, or else 1.
    TwoLevel {
        named: Option<f32>,
        fitted: Option<f32>,
    },
}

/// How the exponent of an MX scale follows from a block's largest magnitude.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Rule {
    Floor,
    Ceil,
    Even,
    Rceil,
}

fn names() -> impl Iterator<Item = &'static str> {
    MX.into_iter().map(|(name, _)| name).chain([NVFP4])
}

impl BlockFormat {
    /// `None` if `text` does not look like the name of a block format.
    pub(super) fn parse(text: &str) -> Result<Option<Self>, NameError> {
        let name = Name::parse(text)?;
        if name.base == NVFP4 {
            const GLOBAL: [OptionSpec; 1] =
                [OptionSpec::real("global", "", 1.0, GLOBAL_SCALES[0], GLOBAL_SCALES[1])];
            let (options, ..) = Options::resolve(&GLOBAL, &name)?;
            let named = (!name.settings.is_empty()).then(|| options.real("global") as f32);
            let scaling = Scaling::TwoLevel { named, fitted: None };
            return Ok(Some(Self { name: NVFP4, element: saturating(NVFP4_ELEMENT), scaling }));
        }
        let Some(&(base, element)) = MX.iter().find(|(base, _)| *base == name.base) else {
            let is_meant = ["mx", "nv"].iter().any(|start| name.base.starts_with(start));
            return if is_meant {
                Err(unknown("block format", &name.base, &Vec::from_iter(names())))
            } else {
                Ok(None)
            };
        };
        const SCALE: [OptionSpec; 1] =
            [OptionSpec::choice("scale", "", &[RULES[0].0, RULES[1].0, RULES[2].0, RULES[3].0])];
        let (options, ..) = Options::resolve(&SCALE, &name)?;
        let rule = RULES.iter().find(|(rule, _)| *rule == options.choice("scale"));
        let scaling = Scaling::PowerOfTwo(rule.expect("the option is one of the rules").1);
        Ok(Some(Self { name: base, element: saturating(element), scaling }))
    }

    /// Every block format, with its default options.
    #[doc(hidden)]
    pub fn named() -> impl Iterator<Item = Self> {
        names().filter_map(|name| Self::parse(name).ok()?)
    }

    /// The name of the elements' format, without its rule for overflow.
    #[doc(hidden)]
    pub fn element_name(&self) -> String {
        let mx = MX.into_iter().find(|&(name, _)| name == self.name);
        mx.map_or(NVFP4_ELEMENT, |(_, element)| element).to_owned()
    }

    /// The numbers that share a scale.
    #[doc(hidden)]
    pub fn block_len(&self) -> usize {
        if matches!(self.scaling, Scaling::PowerOfTwo(_)) { 32 } else { 16 }
    }

    /// The format of the elements. It saturates.
    pub(crate) fn element(&self) -> Format {
        self.element
    }

    /// A format that has every element times every scale.
    pub(super) fn values(&self) -> Format {
        let Self { element, scaling: Scaling::PowerOfTwo(_), .. } = self else {
            return Format::FP32;
        };
        let exponents = (element.emin() - MX_EXPONENT, element.emax() + MX_EXPONENT);
        let largest = element.largest() * power_of_two(MX_EXPONENT);
        Format::from_parts(element.precision(), exponents, largest, Overflow::Nan, true)
    }

    /// The same format for an array whose largest finite magnitude is `peak`, unless its global
    /// scale is settled already.
    pub(crate) fn fitted(mut self, peak: impl FnOnce() -> Option<f64>) -> Self {
        if let Scaling::TwoLevel { named: None, fitted: fitted @ None } = &mut self.scaling {
            let largest = (self.element.largest() * E4M3.largest()) as f32;
            let [least, most] = GLOBAL_SCALES.map(|scale| scale as f32);
            *fitted = peak().map(|peak| (peak as f32 / largest).clamp(least, most));
        }
        self
    }

    /// Appends the scale of each number of a row, or of a stretch that starts a block.
    #[inline(always)]
    pub(crate) fn push_scales(&self, numbers: &[f64], scales: &mut Vec<f64>) {
        for block in numbers.chunks(self.block_len()) {
            scales.extend(std::iter::repeat_n(self.scale(peak_of(block)), block.len()));
        }
    }

    /// The scale of a block whose largest magnitude is `peak`. NaN if that is not finite.
    #[inline]
    pub(crate) fn scale(&self, peak: f64) -> f64 {
        match self.scaling {
            Scaling::PowerOfTwo(rule) if peak.is_finite() => {
                let exponent = self.exponent(rule, peak) - self.element.emax();
                power_of_two(exponent.clamp(-MX_EXPONENT, MX_EXPONENT))
            }
            Scaling::TwoLevel { .. } if (peak as f32).is_finite() => {
                let scale = peak as f32 / self.element.largest() as f32 / self.global();
                E4M3.nearest(f64::from(scale).clamp(power_of_two(E4M3.emin()), E4M3.largest()))
            }
            _ => f64::NAN,
        }
    }

    /// The exponent that `rule` takes `peak` to have.
    #[inline]
    fn exponent(&self, rule: Rule, peak: f64) -> i32 {
        const FRACTION: u64 = (1 << 52) - 1;
        // What is added to the fraction carries into the exponent from the rule's threshold on.
        let carry = match rule {
            Rule::Floor => 0,
            Rule::Ceil => FRACTION,
            Rule::Even => 1 << (52 - self.element.precision()),
            Rule::Rceil => FRACTION - (self.element.largest().to_bits() & FRACTION),
        };
        ((peak.to_bits() + carry) >> 52) as i32 - 1023
    }

    /// Divides each number by its scale, which leaves what is rounded to an element.
    #[inline(always)]
    pub(crate) fn divide(&self, numbers: &mut [f64], scales: &[f64]) {
        let pairs = numbers.iter_mut().zip(scales);
        if let Scaling::PowerOfTwo(_) = self.scaling {
            return pairs.for_each(|(x, &scale)| *x /= scale);
        }
        let inverse = 1.0 / self.global();
        pairs.for_each(|(x, &scale)| *x = f64::from(*x as f32 * (inverse / scale as f32)));
    }

    /// Multiplies each element by its scale.
    #[inline(always)]
    pub(crate) fn multiply(&self, elements: &mut [f64], scales: &[f64]) {
        let pairs = elements.iter_mut().zip(scales);
        if let Scaling::PowerOfTwo(_) = self.scaling {
            return pairs.for_each(|(x, &scale)| *x *= scale);
        }
        let global = self.global();
        pairs.for_each(|(x, &scale)| *x = f64::from(*x as f32 * (global * scale as f32)));
    }

    fn global(&self) -> f32 {
        match self.scaling {
            Scaling::TwoLevel { named, fitted } => named.or(fitted).unwrap_or(1.0),
            Scaling::PowerOfTwo(_) => 1.0,
        }
    }
}

/// The largest magnitude among `numbers`. NaN counts as the largest of all.
#[inline(always)]
pub(crate) fn peak_of<'a>(numbers: impl IntoIterator<Item = &'a f64>) -> f64 {
    f64::from_bits(numbers.into_iter().fold(0, |peak, x| x.abs().to_bits().max(peak)))
}

/// The largest magnitude among the `numbers` that are finite in fp32.
pub(crate) fn finite_peak_of(numbers: impl IntoIterator<Item = f64>) -> f64 {
    let sizes = numbers.into_iter().map(|x| (x as f32).abs());
    sizes.filter(|size| size.is_finite()).fold(0.0, f32::max).into()
}

fn saturating(name: &str) -> Format {
    format!("{name}:overflow=saturate").parse().expect("it is a named format")
}

impl fmt::Display for BlockFormat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name)?;
        match self.scaling {
            Scaling::PowerOfTwo(Rule::Floor) | Scaling::TwoLevel { named: None, .. } => Ok(()),
            Scaling::PowerOfTwo(rule) => write!(f, ":scale={}", RULES[rule as usize].0),
            Scaling::TwoLevel { named: Some(global), .. } => write!(f, ":global={global}"),
        }
    }
}
